import { Categories } from "./categories.js";
import { find } from "./dom.js";
import { Slider } from "./slider.js";
import { promptOf } from "./words.js";

/** @import { Answer, Question } from "./types.js" */

/**
 * One question on screen.
 *
 * In a form with a submit button, a choice can be changed until it is submitted. In one without,
 * which is for questions during playback, a click or a digit answers at once.
 */
export class QuestionForm {
  #form;
  #onAnswer;
  #listening = new AbortController();
  /** @type {Answer | null} */
  #choice = null;

  /**
   * @param {HTMLFormElement} form
   * @param {Question} question
   * @param {(answer: Answer) => void} onAnswer Called once at most.
   */
  constructor(form, question, onAnswer) {
    this.#form = form;
    this.#onAnswer = onAnswer;
    const { signal } = this.#listening;
    const shownAt = performance.now();
    const submit = form.querySelector("button[type=submit]");
    const besideTrace = !submit && !find("#throughout", HTMLElement).hidden;
    const scale =
      question.scale === "continuous"
        ? new Slider(question, signal, besideTrace)
        : new Categories(question, signal);
    scale.onMove = () => {
      const response_ms = Math.min(Math.round(performance.now() - shownAt), 2 ** 31 - 1);
      this.#choice = { score: /** @type {number} */ (scale.value), response_ms };
      submit?.removeAttribute("disabled");
    };
    if (!submit) scale.onRelease = () => this.#answer();
    if (scale instanceof Slider) scale.onConfirm = () => this.#answer();
    submit?.setAttribute("disabled", "");
    find(".prompt", HTMLElement, form).textContent = promptOf(question);
    find(".scale", HTMLElement, form).replaceChildren(scale.element);
    form.dataset.question = String(question.index);
    form.hidden = false;
    form.addEventListener("submit", () => this.#answer(), { signal });
    document.addEventListener("keydown", (event) => this.#onKey(event), { signal });
  }

  /** Take the question away. A choice that was made counts as its answer. */
  close() {
    if (this.#listening.signal.aborted) return;
    this.#listening.abort();
    this.#form.hidden = true;
    if (this.#choice) this.#onAnswer(this.#choice);
  }

  #answer() {
    if (this.#choice) this.close();
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.key !== "Enter" || event.defaultPrevented) return;
    event.preventDefault();
    if (!event.repeat) this.#answer();
  }
}
