import { Attempt } from "./attempt.js";
import { find, next, sleep } from "./dom.js";
import { Preloader } from "./download.js";
import { canPlay, Feeder } from "./feeder.js";
import { fetchState } from "./network.js";
import { Outbox } from "./outbox.js";
import { play } from "./playback.js";
import { Scale } from "./scale.js";
import * as screens from "./screens.js";

/** @import { Download } from "./download.js" */
/** @import { Trial } from "./types.js" */

// Plain grey before each video, so that it does not start under the participant's click.
const GREY_MS = 500;

/** Takes a participant from trial to trial. The server alone says which one is next. */
export class Session {
  #url;
  #outbox;
  #takenOver;
  #preloader = new Preloader();
  #video = find("video", HTMLVideoElement);
  /** The screen to show before the next video, where the server names none. */
  #pendingScreen = /** @type {string | null} */ ("resume");

  /**
   * @param {string} url
   * @param {AbortSignal} takenOver Fires when another tab opens the session.
   */
  constructor(url, takenOver) {
    this.#url = url;
    this.#outbox = new Outbox(url);
    this.#takenOver = takenOver;
  }

  async run() {
    while (!this.#takenOver.aborted) {
      const saved = this.#outbox.flush().then(() => fetchState(this.#url));
      const { trial, next, completion_code } = await screens.waitFor(saved, "saving");
      if (!trial) {
        find("#code", HTMLElement).textContent = completion_code;
        if (document.fullscreenElement) void document.exitFullscreen();
        return screens.show("thanks");
      }
      if (!canPlay(trial.mime)) return screens.show("unsupported");
      const download = this.#preloader.hold(trial, next);
      const attempt = trial.played_attempt ? this.#attempt(trial) : await this.#show(trial, download);
      if (attempt) await this.#ask(trial, attempt);
    }
  }

  /** @param {Trial} trial */
  #attempt(trial) {
    return new Attempt(this.#outbox, this.#url, trial);
  }

  /**
   * @param {Trial} trial
   * @param {Download} download
   * @returns {Promise<Attempt | null>} The attempt, if it played to the end.
   */
  async #show(trial, download) {
    const first = this.#pendingScreen;
    const screen = first === "resume" || first === null ? (trial.interlude ?? first) : first;
    this.#pendingScreen = null;
    if (screen) await screens.confirm(screen, trial.rest_s);
    const clips = await screens.waitForDownload(download);
    const feeder = new Feeder(this.#video);
    try {
      await Promise.all([feeder.load(trial, clips), sleep(GREY_MS)]);
      return await this.#play(trial);
    } catch (error) {
      const attempt = this.#attempt(trial);
      attempt.start();
      attempt.reportPlayback({ outcome: "failed", played_s: 0, error: String(error).slice(0, 300) });
      this.#pendingScreen = "failed";
      return null;
    } finally {
      screens.show("blank");
      feeder.release();
    }
  }

  /** @param {Trial} trial */
  async #play(trial) {
    while (document.hidden || screens.hasLeftFullscreen()) {
      if (document.hidden) await next(document, "visibilitychange");
      await screens.confirm("fullscreen");
      await sleep(GREY_MS);
    }
    this.#video.style.setProperty("--aspect", String(trial.aspect));
    while (!this.#takenOver.aborted) {
      const attempt = this.#attempt(trial);
      screens.show("stage");
      const outcome = await play(this.#video, attempt, this.#takenOver);
      if (outcome === "ended") return attempt;
      if (outcome !== "refused") {
        this.#pendingScreen = outcome;
        break;
      }
      await screens.confirm("refused");
    }
    return null;
  }

  /**
   * @param {Trial} trial
   * @param {Attempt} attempt
   */
  async #ask(trial, attempt) {
    const form = find("#after", HTMLFormElement);
    find("#position", HTMLElement).textContent = `${trial.position} / ${trial.total}`;
    find("#practice", HTMLElement).hidden = !trial.training;
    const open = attempt.openQuestions;
    // What was missed comes last, so that the final segment is rated as promptly as its anchor.
    const missed = open.filter((question) => question.opens_s !== null);
    for (const question of [...open.filter((q) => !missed.includes(q)), ...missed]) {
      find("#missed", HTMLElement).hidden = question.opens_s === null;
      find("#missed-at", HTMLElement).textContent = String(Math.round(question.closes_s ?? 0));
      screens.show("question");
      const answer = await new Promise((resolve) => new Scale(form, question, resolve));
      if (this.#takenOver.aborted) return;
      attempt.vote(question, answer, false);
      await screens.waitFor(this.#outbox.flush(), "saving");
    }
  }
}
