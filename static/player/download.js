import { backOff } from "./network.js";

/** @import { Clip, Media } from "./types.js" */

// A slow download may take as long as it likes; only a silent one is cut off and resumed.
const SILENCE_MS = 15_000;

/** One trial's clips, fetched whole into memory, one at a time. */
export class Download {
  received = 0;
  /** Tries in a row that brought nothing. */
  failures = 0;
  #cancelled = false;
  #request = new AbortController();

  /**
   * @param {Media} media
   * @param {Promise<unknown>} [after] Another download, which this one must not slow down.
   */
  constructor(media, after) {
    this.position = media.position;
    this.total = media.clips.reduce((sum, clip) => sum + clip.bytes, 0);
    this.clips = this.#fetchAll(media.clips, after);
  }

  cancel() {
    this.#cancelled = true;
    this.#request.abort();
  }

  /**
   * @param {Clip[]} clips
   * @param {Promise<unknown>} [after]
   */
  async #fetchAll(clips, after) {
    // Waiting must not keep the other trial's bytes alive.
    await after?.then(() => {});
    const fetched = [];
    for (const clip of clips) fetched.push(await this.#fetchClip(clip));
    return fetched;
  }

  /** @param {Clip} clip */
  async #fetchClip(clip) {
    const data = new Uint8Array(clip.bytes);
    const start = this.received;
    while (this.received - start < clip.bytes && !this.#cancelled) {
      try {
        await this.#fetchRest(clip.url, data, this.received - start);
      } catch {
        await backOff(this.failures++);
      }
    }
    return data;
  }

  /**
   * @param {string} url
   * @param {Uint8Array} data
   * @param {number} offset
   */
  async #fetchRest(url, data, offset) {
    const request = (this.#request = new AbortController());
    const abortIfSilent = () => setTimeout(() => request.abort(), SILENCE_MS);
    let timer = abortIfSilent();
    try {
      const headers = { Range: `bytes=${offset}-` };
      const response = await fetch(url, { headers, signal: request.signal });
      const isClip = response.headers.get("Content-Type")?.startsWith("video/");
      if (!response.ok || !isClip || !response.body) throw new Error(`HTTP ${response.status}`);
      if (response.status !== 206) {
        // A proxy ignored the range and sends the clip from its start.
        this.received -= offset;
        offset = 0;
      }
      const reader = response.body.getReader();
      for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
        data.set(chunk.value, offset);
        offset += chunk.value.length;
        this.received += chunk.value.length;
        this.failures = 0;
        clearTimeout(timer);
        timer = abortIfSilent();
      }
      if (offset < data.length) throw new Error("The clip ended early");
    } finally {
      clearTimeout(timer);
    }
  }
}

/** Holds the current trial and the next, and nothing else. */
export class Preloader {
  /** @type {Download[]} */
  #held = [];

  /**
   * @param {Media} current
   * @param {Media | null} next
   * @returns {Download} The current trial's.
   */
  hold(current, next) {
    /** @param {Media} media */
    const held = (media) => this.#held.find((download) => download.position === media.position);
    const first = held(current) ?? new Download(current);
    const keep = next ? [first, held(next) ?? new Download(next, first.clips)] : [first];
    for (const download of this.#held) if (!keep.includes(download)) download.cancel();
    this.#held = keep;
    return first;
  }
}
