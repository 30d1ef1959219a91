import { randomKey } from "./dom.js";

/** @import { Outbox } from "./outbox.js" */
/** @import { Answer, Question, Trial } from "./types.js" */

/** One try at a trial: everything it has to tell the server goes through the outbox. */
export class Attempt {
  #outbox;
  #url;
  #questions;

  /**
   * Goes on with the attempt that has been played, if the trial has one.
   * @param {Outbox} outbox
   * @param {string} sessionUrl
   * @param {Trial} trial
   */
  constructor(outbox, sessionUrl, trial) {
    const key = trial.played_attempt ?? randomKey();
    this.#outbox = outbox;
    this.#url = `${sessionUrl}/trials/${trial.position}/attempts/${key}`;
    this.#questions = new Set(trial.questions.filter((question) => !question.answered));
  }

  /** In the order of asking. Those that were missed during playback are among them. */
  get openQuestions() {
    return [...this.#questions];
  }

  start() {
    this.#outbox.put(this.#url, {});
  }

  /** @param {object} record */
  reportPlayback(record) {
    this.#outbox.put(`${this.#url}/playback`, record);
  }

  /**
   * @param {Question} question
   * @param {Answer} answer
   * @param {boolean} duringPlayback
   */
  vote(question, answer, duringPlayback) {
    if (!this.#questions.delete(question)) return;
    const body = { ...answer, during_playback: duringPlayback };
    this.#outbox.put(`${this.#url}/ratings/${question.index}`, body);
  }
}
