import { find } from "./dom.js";
import { Monitor } from "./monitor.js";
import { Scale } from "./scale.js";

/** @import { Attempt } from "./attempt.js" */
/** @import { Question } from "./types.js" */
/** @typedef {"ended" | "interrupted" | "refused" | "failed"} Outcome */

const FROZEN_MS = 15_000;

/**
 * Play what the video element holds, ask the questions that fall due, and report the playback.
 * Call it straight from a click, if there is one: some browsers play only then.
 * @param {HTMLVideoElement} video
 * @param {Attempt} attempt
 * @param {AbortSignal} interruption
 * @returns {Promise<Outcome>}
 */
export function play(video, attempt, interruption) {
  return new Promise((resolve) => {
    const playing = new AbortController();
    const { signal } = playing;
    const monitor = new Monitor(video, signal);
    const prompts = new Prompts(attempt);

    /**
     * @param {Outcome} outcome
     * @param {string} [error]
     */
    function finish(outcome, error = "") {
      if (signal.aborted) return;
      playing.abort();
      prompts.close();
      attempt.reportPlayback({ outcome, error: error.slice(0, 300), ...monitor.record() });
      video.pause();
      resolve(outcome);
    }

    function start() {
      video.play().catch((error) => {
        // An AbortError only means that a pause overtook this call.
        if (error.name === "AbortError") return;
        const refused = error.name === "NotAllowedError" && video.currentTime === 0;
        finish(refused ? "refused" : "failed", String(error));
      });
    }

    let [lastTime, lastMoved] = [0, performance.now()];
    function follow() {
      if (signal.aborted) return;
      const time = video.currentTime;
      if (time !== lastTime) [lastTime, lastMoved] = [time, performance.now()];
      if (performance.now() - lastMoved > FROZEN_MS) return finish("failed", "The video froze");
      if (time > 0) prompts.update(time);
      requestAnimationFrame(follow);
    }

    /** @type {[EventTarget, string, () => void][]} */
    const listeners = [
      [video, "ended", () => finish("ended")],
      [video, "error", () => finish("failed", video.error?.message)],
      [video, "pause", () => void (video.ended || start())],
      [video, "seeking", () => finish("interrupted", "The position was changed")],
      [document, "visibilitychange", () => finish("interrupted", "The page was hidden")],
      [window, "pagehide", () => finish("interrupted", "The page was left")],
      [interruption, "abort", () => finish("interrupted", "Another tab took over")],
    ];
    for (const [target, type, listener] of listeners) {
      target.addEventListener(type, listener, { signal });
    }
    attempt.start();
    start();
    follow();
  });
}

/** Shows each in-playback question while its window is open. */
class Prompts {
  #attempt;
  #form = find("#during", HTMLFormElement);
  /** @type {{question: Question, scale: Scale} | null} */
  #shown = null;

  /** @param {Attempt} attempt */
  constructor(attempt) {
    this.#attempt = attempt;
  }

  /** @param {number} time */
  update(time) {
    const due = this.#attempt.openQuestions.find(
      ({ opens_s, closes_s }) => opens_s !== null && opens_s <= time && time < (closes_s ?? 0),
    );
    if (due === this.#shown?.question) return;
    this.close();
    if (!due) return;
    const scale = new Scale(this.#form, due, (answer) => this.#attempt.vote(due, answer, true));
    this.#shown = { question: due, scale };
  }

  close() {
    this.#shown?.scale.close();
    this.#shown = null;
  }
}
