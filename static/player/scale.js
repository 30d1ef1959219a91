import { find } from "./dom.js";

/** @import { Answer, Question } from "./types.js" */

// After a 1, a 0 within this time makes 10.
const SECOND_DIGIT_MS = 800;
// The second half of a double click must not answer the question that has just appeared.
const SETTLE_MS = 200;
/** @type {Record<string, number>} */
const STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

/**
 * A category scale, answered by mouse, touch or keys. Nothing is preselected.
 *
 * In a form with a submit button, a choice can be changed until it is submitted. In one without,
 * which is for questions during playback, a click or a digit answers at once.
 */
export class Scale {
  #form;
  #question;
  #onAnswer;
  #submit;
  #buttons;
  #listening = new AbortController();
  #shownAt = performance.now();
  /** @type {Answer | null} */
  #choice = null;
  #typedOneAt = -Infinity;
  #timer = 0;

  /**
   * @param {HTMLFormElement} form
   * @param {Question} question
   * @param {(answer: Answer) => void} onAnswer Called once at most.
   */
  constructor(form, question, onAnswer) {
    this.#form = form;
    this.#question = question;
    this.#onAnswer = onAnswer;
    this.#submit = form.querySelector("button[type=submit]");
    this.#submit?.setAttribute("disabled", "");
    this.#buttons = question.options.map((option) => this.#button(option.score, option.label));
    find(".prompt", HTMLElement, form).textContent = question.prompt;
    find(".options", HTMLElement, form).replaceChildren(...this.#buttons);
    form.dataset.question = String(question.index);
    form.hidden = false;
    const { signal } = this.#listening;
    form.addEventListener("submit", () => this.#answer(), { signal });
    document.addEventListener("keydown", (event) => this.#onKey(event), { signal });
  }

  /** Take the question away. A choice that was made counts as its answer. */
  close() {
    if (this.#listening.signal.aborted) return;
    this.#listening.abort();
    clearTimeout(this.#timer);
    this.#form.hidden = true;
    if (this.#choice) this.#onAnswer(this.#choice);
  }

  /**
   * @param {number} score
   * @param {string} label
   */
  #button(score, label) {
    const template = find("#option", HTMLTemplateElement).content;
    const button = /** @type {HTMLButtonElement} */ (
      find("button", HTMLButtonElement, template).cloneNode(true)
    );
    button.value = String(score);
    find(".score", HTMLElement, button).textContent = String(score);
    find(".label", HTMLElement, button).textContent = label;
    button.addEventListener(
      "click",
      () => {
        if (!this.#submit && performance.now() - this.#shownAt < SETTLE_MS) return;
        this.#choose(score);
        if (!this.#submit) this.#answer();
      },
      { signal: this.#listening.signal },
    );
    return button;
  }

  /** @param {number} score */
  #choose(score) {
    clearTimeout(this.#timer);
    const response_ms = Math.min(Math.round(performance.now() - this.#shownAt), 2 ** 31 - 1);
    this.#choice = { score, response_ms };
    for (const button of this.#buttons) {
      const chosen = button.value === String(score);
      button.setAttribute("aria-checked", String(chosen));
      if (chosen) button.focus({ preventScroll: true });
    }
    this.#submit?.removeAttribute("disabled");
  }

  #answer() {
    if (this.#choice) this.close();
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    // `code` finds the digits on layouts where they need Shift.
    const digit = /^\d$/.exec(event.key)?.[0] ?? /^Digit(\d)$/.exec(event.code)?.[1];
    if (event.key in STEPS) {
      this.#step(STEPS[event.key]);
    } else if (digit) {
      if (!event.repeat) this.#type(Number(digit));
    } else if (event.key === "Enter") {
      const focused = this.#buttons.find((button) => button === document.activeElement);
      if (focused && focused.value !== String(this.#choice?.score)) focused.click();
      else if (!event.repeat) this.#answer();
    } else {
      return;
    }
    event.preventDefault();
  }

  /** @param {number} step */
  #step(step) {
    const { options } = this.#question;
    const from = options.findIndex((option) => option.score === this.#choice?.score);
    const to = from < 0 ? (step > 0 ? 0 : options.length - 1) : from + step;
    if (options[to]) this.#choose(options[to].score);
  }

  /** @param {number} digit */
  #type(digit) {
    const scores = this.#question.options.map((option) => option.score);
    const follows1 = performance.now() - this.#typedOneAt < SECOND_DIGIT_MS;
    const score = digit === 0 && follows1 ? 10 : digit;
    const mayBecome10 = score === 1 && scores.includes(10);
    this.#typedOneAt = mayBecome10 ? performance.now() : -Infinity;
    if (!scores.includes(score)) return;
    this.#choose(score);
    if (this.#submit) return;
    if (mayBecome10) this.#timer = setTimeout(() => this.#answer(), SECOND_DIGIT_MS);
    else this.#answer();
  }
}
