import { every } from "./dom.js";
import { Monitor } from "./monitor.js";
import { prepare } from "./picture.js";
import { Prompts } from "./prompts.js";
import { Tones } from "./tones.js";
import { TraceRecorder } from "./trace.js";

/** @import { Attempt } from "./attempt.js" */
/** @import { Slider } from "./slider.js" */
/** @import { Media, Outcome, Question } from "./types.js" */

const FOLLOW_MS = 15;
const FROZEN_MS = 15_000;
// How far from its nominal end a video may stop.
const SLACK_S = 0.5;

/**
 * Play what the video element holds, ask the questions that fall due, and report the playback.
 * Call it straight from a click, if there is one: some browsers play only then.
 * @param {HTMLVideoElement} video
 * @param {Media} media
 * @param {Attempt} attempt
 * @param {{question: Question, slider: Slider} | null} throughout
 * @param {AbortSignal} interruption
 * @returns {Promise<Outcome>}
 */
export function play(video, media, attempt, throughout, interruption) {
  return new Promise((resolve) => {
    const playing = new AbortController();
    const { signal } = playing;
    const monitor = new Monitor(video, signal);
    const prompts = new Prompts(attempt);
    const tones = new Tones(media.tones_s);
    const trace = throughout && new TraceRecorder(video, media.duration_s, throughout, signal);

    /**
     * @param {Outcome} outcome
     * @param {string} [error]
     */
    function finish(outcome, error = "") {
      if (signal.aborted) return;
      playing.abort();
      prompts.close();
      tones.update(outcome === "ended" ? Infinity : -Infinity);
      const extras = { tones_missed: tones.missed, traces: trace?.finish() ?? [] };
      attempt.reportPlayback(outcome, error, { ...monitor.record(), ...extras });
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

    function end() {
      // A damaged clip can end the video early without any error.
      const isWhole = video.currentTime > media.duration_s - SLACK_S;
      finish(isWhole ? "ended" : "failed", isWhole ? "" : "The video ended early");
    }

    let [lastTime, lastMoved] = [0, performance.now()];
    function follow() {
      const time = video.currentTime;
      if (time !== lastTime) [lastTime, lastMoved] = [time, performance.now()];
      if (performance.now() - lastMoved > FROZEN_MS) return finish("failed", "The video froze");
      if (time === 0) return;
      // A ready-made stimulus's sound may outlast its picture.
      if (time > media.duration_s + SLACK_S) return finish("ended");
      prompts.update(time);
      tones.update(time);
    }

    /** @param {string} why */
    const interrupt = (why) => () => finish("interrupted", why);
    /** @type {[EventTarget, string, () => unknown][]} */
    const listeners = [
      [video, "ended", end],
      [video, "error", () => finish("failed", video.error?.message)],
      [video, "pause", () => video.ended || start()],
      [video, "seeking", interrupt("The position was changed")],
      [video, "ratechange", () => video.playbackRate === 1 || interrupt("The speed was changed")()],
      [window, "resize", () => prepare(video, media)],
      [document, "visibilitychange", interrupt("The page was hidden")],
      [window, "pagehide", interrupt("The page was left")],
      [interruption, "abort", interrupt("Another tab took over")],
    ];
    for (const [target, type, listener] of listeners) {
      target.addEventListener(type, listener, { signal });
    }
    every(FOLLOW_MS, follow, signal);
    prepare(video, media);
    video.playbackRate = 1;
    attempt.start();
    if (document.hidden) finish("interrupted", "The page was hidden");
    else start();
  });
}
