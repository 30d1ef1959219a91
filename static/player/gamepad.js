// The standard layout's numbers.
const [CONFIRM, LEFT, RIGHT] = [0, 14, 15];
const DEAD_ZONE = 0.2;

/**
 * Some devices report an axis that rests at one end. A stick counts once it has been in the middle.
 * @type {Set<string>}
 */
const seenAtRest = new Set();

/** How hard the gamepads push, from -1 (left) to 1, and whether one's main button is down. */
export function readGamepads() {
  let [push, confirm] = [0, false];
  // Some browsers have no gamepads on plain HTTP.
  for (const pad of navigator.getGamepads?.() ?? []) {
    if (!pad) continue;
    const stick = pad.axes[0] ?? 0;
    const beyond = (Math.abs(stick) - DEAD_ZONE) / (1 - DEAD_ZONE);
    if (beyond <= 0) seenAtRest.add(pad.id);
    else if (seenAtRest.has(pad.id)) push += Math.sign(stick) * beyond;
    push += Number(Boolean(pad.buttons[RIGHT]?.pressed)) - Number(Boolean(pad.buttons[LEFT]?.pressed));
    confirm ||= Boolean(pad.buttons[CONFIRM]?.pressed);
  }
  return { push: Math.max(-1, Math.min(1, push)), confirm };
}
