// Plays the start of the study's hardest clip of each codec, the way the player will.
import { find, pause } from "./dom.js";

const FIRST_BYTES = 8_000_000;
const PLAY_S = 3;
// What starting and noticing the end may take without counting as lateness.
const SLACK_S = 0.3;
const UNSUPPORTED = { supported: false, dropped_percent: 100 };

/** @type {typeof MediaSource | undefined} */
const Source = window.MediaSource ?? /** @type {any} */ (window).ManagedMediaSource;

/** @param {{clips: {url: string, mime: string}[]}} task */
export async function decoding({ clips }) {
  if (!Source || !clips.every(({ mime }) => Source.isTypeSupported(mime))) return UNSUPPORTED;
  const video = /** @type {HTMLVideoElement} */ (find(".covered video"));
  let worst = 0;
  for (const { url, mime } of clips) {
    const response = await fetch(url, { headers: { Range: `bytes=0-${FIRST_BYTES - 1}` } });
    if (!response.ok) throw new Error(`The download gave ${response.status}.`);
    await load(video, new Source(), mime, await response.arrayBuffer());
    if (video.error || !video.buffered.length) return UNSUPPORTED;
    const lost = await lostShare(video);
    if (video.error) return UNSUPPORTED;
    worst = Math.max(worst, lost);
  }
  return { supported: true, dropped_percent: (100 * worst).toFixed(1) };
}

/**
 * @param {HTMLVideoElement} video
 * @param {MediaSource} source
 * @param {string} mime
 * @param {ArrayBuffer} bytes
 */
async function load(video, source, mime, bytes) {
  video.src = URL.createObjectURL(source);
  await once(source, "sourceopen");
  URL.revokeObjectURL(video.src);
  const buffer = source.addSourceBuffer(mime);
  buffer.appendBuffer(bytes);
  await once(buffer, "updateend");
  if (source.readyState === "open") source.endOfStream();
}

/**
 * A slow decoder either drops frames or falls behind the clock. This is the larger share.
 * @param {HTMLVideoElement} video
 */
async function lostShare(video) {
  const length = Math.min(PLAY_S, video.buffered.end(0));
  await video.play().catch((error) => {
    if (!video.error) throw error;
  });
  const began = performance.now();
  const elapsed = () => (performance.now() - began) / 1000;
  while (video.currentTime < length && !video.ended && !video.error && elapsed() < 3 * PLAY_S) {
    if (document.hidden) throw new Error("A hidden page does not decode every frame.");
    await pause(50);
  }
  const late = 1 - (video.currentTime + SLACK_S) / Math.max(elapsed(), SLACK_S);
  const { droppedVideoFrames, totalVideoFrames } = video.getVideoPlaybackQuality();
  video.pause();
  return Math.min(1, Math.max(0, late, droppedVideoFrames / Math.max(1, totalVideoFrames)));
}

/**
 * @param {EventTarget} target
 * @param {string} name
 */
function once(target, name) {
  return new Promise((resolve) => target.addEventListener(name, resolve, { once: true }));
}
