/** @typedef {Record<string, string | number | boolean>} Measured */

/**
 * @param {string} selector
 * @returns {HTMLElement}
 */
export function find(selector) {
  const element = document.querySelector(selector);
  if (!(element instanceof HTMLElement)) throw new Error(`The page has no ${selector}.`);
  return element;
}

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * The first of these buttons to be pressed, by pointer or by its key.
 * @param {HTMLElement[]} buttons
 * @param {Record<string, HTMLElement>} keys
 * @returns {Promise<HTMLElement>}
 */
export function pressed(buttons, keys = {}) {
  const listening = new AbortController();
  const { signal } = listening;
  return new Promise((resolve) => {
    const choose = (/** @type {HTMLElement} */ button) => {
      listening.abort();
      resolve(button);
    };
    for (const button of buttons) button.addEventListener("click", () => choose(button), { signal });
    const onKey = (/** @type {KeyboardEvent} */ event) => {
      const isOnAButton = buttons.some((button) => button === event.target);
      if (!(event.key in keys) || (event.key === " " && isOnAButton)) return;
      event.preventDefault();
      if (!event.repeat) choose(keys[event.key]);
    };
    addEventListener("keydown", onKey, { signal });
  });
}
