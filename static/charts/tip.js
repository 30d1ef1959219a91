/** The box that tells a mark's values. Vega's own needs an inline stylesheet, which is forbidden. */

const GAP = 14;
const tip = Object.assign(document.createElement("dl"), { className: "chart-tip", hidden: true });

/**
 * @param {unknown} _handler
 * @param {MouseEvent} event
 * @param {unknown} _item
 * @param {unknown} value
 */
export function showTip(_handler, event, _item, value) {
  tip.hidden = value === null || value === undefined || value === "";
  if (tip.hidden) return;
  const entries = typeof value === "object" ? Object.entries(Object(value)) : [["value", value]];
  tip.replaceChildren(
    ...entries
      .filter(([, text]) => !["", "null", "NaN"].includes(String(text)))
      .flatMap(([name, text]) => [element("dt", name), element("dd", text)]),
  );
  document.body.append(tip);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

/** @type {(tag: string, text: unknown) => HTMLElement} */
const element = (tag, text) => Object.assign(document.createElement(tag), { textContent: `${text}` });

/** @type {(at: number, size: number, room: number) => number} */
const beside = (at, size, room) => (at + GAP + size < room ? at + GAP : Math.max(at - GAP - size, 0));

addEventListener("scroll", () => (tip.hidden = true), { passive: true });
