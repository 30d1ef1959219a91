import { copyOf, find, isLeftOver } from "./dom.js";
import { labelsOf, promptOf } from "./words.js";

/** @import { Question } from "./types.js" */

// After a 1, a 0 within this time makes 10.
const SECOND_DIGIT_MS = 800;
/** @type {Record<string, number>} */
const STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

/** A row of scores, chosen by mouse, touch or keys. Nothing is preselected. */
export class Categories {
  element = copyOf("#categories");
  /** @type {number | null} */
  value = null;
  onMove = () => {};
  /** The choice is complete: a click, or a number typed to its end. */
  onRelease = () => {};
  #question;
  /** @type {Map<number, HTMLElement>} */
  #buttons = new Map();
  #typedOneAt = -Infinity;
  #timer = 0;

  /**
   * @param {Question} question
   * @param {AbortSignal} signal Ends the listening.
   */
  constructor(question, signal) {
    this.#question = question;
    this.element.setAttribute("aria-label", promptOf(question));
    const shownAt = performance.now();
    for (let score = question.low; score <= question.high; score++) {
      const button = this.element.appendChild(copyOf("#option"));
      button.setAttribute("value", String(score));
      find(".score", HTMLElement, button).textContent = String(score);
      find(".label", HTMLElement, button).textContent = labelsOf(question)[score] ?? "";
      /** @param {MouseEvent} event */
      const onClick = (event) => {
        if (isLeftOver(event, shownAt)) return;
        this.#choose(score);
        this.onRelease();
      };
      button.addEventListener("click", onClick, { signal });
      this.#buttons.set(score, button);
    }
    document.addEventListener("keydown", (event) => this.#onKey(event), { signal });
    signal.addEventListener("abort", () => clearTimeout(this.#timer));
  }

  /** @param {number} score */
  #choose(score) {
    clearTimeout(this.#timer);
    this.value = score;
    for (const [own, button] of this.#buttons) {
      button.setAttribute("aria-checked", String(own === score));
    }
    this.#buttons.get(score)?.focus({ preventScroll: true });
    this.onMove();
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    // A slider that runs throughout has taken the arrows already.
    if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
    // `code` finds the digits on layouts where they need Shift.
    const digit = /^\d$/.exec(event.key)?.[0] ?? /^Digit(\d)$/.exec(event.code)?.[1];
    const focused = [...this.#buttons].find(([, button]) => button === document.activeElement);
    if (event.key in STEPS) {
      // A key that is still down from before the question chooses nothing.
      if (this.value !== null || !event.repeat) this.#step(STEPS[event.key]);
    } else if (digit) {
      if (!event.repeat) this.#type(Number(digit), event.timeStamp);
    } else if (event.key === "Enter" && !event.repeat && focused && focused[0] !== this.value) {
      focused[1].click();
    } else {
      return;
    }
    event.preventDefault();
  }

  /** @param {number} step */
  #step(step) {
    const { low, high } = this.#question;
    const score = this.value === null ? (step > 0 ? low : high) : this.value + step;
    if (this.#buttons.has(score)) this.#choose(score);
  }

  /**
   * @param {number} digit
   * @param {number} typedAt
   */
  #type(digit, typedAt) {
    const score = digit === 0 && typedAt - this.#typedOneAt < SECOND_DIGIT_MS ? 10 : digit;
    const mayBecome10 = score === 1 && this.#buttons.has(10);
    this.#typedOneAt = mayBecome10 ? typedAt : -Infinity;
    if (!this.#buttons.has(score)) return;
    this.#choose(score);
    if (mayBecome10) this.#timer = setTimeout(() => this.onRelease(), SECOND_DIGIT_MS);
    else this.onRelease();
  }
}
