import { next, sleep } from "./dom.js";

/** @import { Media } from "./types.js" */

const SLICE_BYTES = 256 * 1024;
// Removal runs on to the next key frame, and those are 2 s apart.
const KEEP_BEHIND_S = 2.5;

/** @type {typeof MediaSource | undefined} */
const Source = window.MediaSource ?? /** @type {any} */ (window).ManagedMediaSource;

/** @param {string} mime */
export function canPlay(mime) {
  return Boolean(Source?.isTypeSupported(mime));
}

/** Joins a trial's clips into one timeline in the video element. */
export class Feeder {
  #video;
  #source = new /** @type {typeof MediaSource} */ (Source)();
  #url = URL.createObjectURL(this.#source);
  #released = false;

  /** @param {HTMLVideoElement} video */
  constructor(video) {
    this.#video = video;
  }

  /**
   * Resolves when playback can start. If the browser's buffer cannot take the whole trial, the
   * rest is fed from memory as it plays.
   * @param {Media} media
   * @param {Uint8Array<ArrayBuffer>[]} clips
   * @returns {Promise<void>}
   */
  async load(media, clips) {
    this.#video.src = this.#url;
    await next(this.#source, "sourceopen");
    await new Promise((ready, fail) => {
      this.#feed(media, clips, () => ready(null)).then(ready, fail);
    });
    while (this.#video.readyState < HTMLMediaElement.HAVE_METADATA) {
      if (this.#video.error) throw new Error(this.#video.error.message);
      await sleep(10);
    }
  }

  release() {
    this.#released = true;
    this.#video.removeAttribute("src");
    this.#video.load();
    URL.revokeObjectURL(this.#url);
  }

  /**
   * @param {Media} media
   * @param {Uint8Array<ArrayBuffer>[]} clips
   * @param {() => void} onFull
   */
  async #feed(media, clips, onFull) {
    const buffer = this.#source.addSourceBuffer(media.mime);
    for (const [index, data] of clips.entries()) {
      buffer.timestampOffset = media.clips[index].start_s;
      for (let offset = 0; offset < data.length; offset += SLICE_BYTES) {
        while (!(await append(buffer, data.subarray(offset, offset + SLICE_BYTES)))) {
          onFull();
          await sleep(100);
          if (this.#released) return;
          await this.#dropPlayed(buffer);
        }
      }
    }
    this.#source.endOfStream();
  }

  /** @param {SourceBuffer} buffer */
  async #dropPlayed(buffer) {
    const end = this.#video.currentTime - KEEP_BEHIND_S;
    if (buffer.buffered.length && buffer.buffered.start(0) < end) {
      buffer.remove(0, end);
      await next(buffer, "updateend");
    }
  }
}

/**
 * @param {SourceBuffer} buffer
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @returns {Promise<boolean>} False if the buffer is full.
 */
async function append(buffer, bytes) {
  try {
    buffer.appendBuffer(bytes);
  } catch (error) {
    if (error instanceof DOMException && error.name === "QuotaExceededError") return false;
    throw error;
  }
  await next(buffer, "updateend");
  return true;
}
