// The standard layout's numbers.
const [CONFIRM, LEFT, RIGHT] = [0, 14, 15];
const DEAD_ZONE = 0.2;

/**
 * The gamepads, for one slider. A control counts only once it has been seen at rest: a stick may
 * still be held from the slider before, and a pedal's axis rests at one end.
 */
export class Gamepads {
  /** @type {Set<string>} */
  #seenAtRest = new Set();

  constructor() {
    this.read();
  }

  /** How hard they push, from -1 (left) to 1, and whether a main button is down. */
  read() {
    let [push, confirm] = [0, false];
    // Some browsers have no gamepads on plain HTTP.
    for (const pad of navigator.getGamepads?.() ?? []) {
      if (!pad) continue;
      /** @param {number} index */
      const button = (index) => this.#fresh(pad, index, pad.buttons[index]?.pressed ? 1 : 0);
      const stick = pad.axes[0] ?? 0;
      const tilt = Math.max(0, Math.abs(stick) - DEAD_ZONE) / (1 - DEAD_ZONE);
      push += Math.sign(stick) * this.#fresh(pad, "stick", tilt) + button(RIGHT) - button(LEFT);
      if (button(CONFIRM)) confirm = true;
    }
    return { push: Math.max(-1, Math.min(1, push)), confirm };
  }

  /**
   * @param {Gamepad} pad
   * @param {string | number} control
   * @param {number} value
   */
  #fresh(pad, control, value) {
    const name = `${pad.index} ${pad.id} ${control}`;
    if (!value) this.#seenAtRest.add(name);
    return this.#seenAtRest.has(name) ? value : 0;
  }
}
