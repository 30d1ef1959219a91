import { randomKey } from "./dom.js";
import { backOff, requestJson } from "./network.js";

/** @typedef {{url: string, body: object, at: number}} Message */

// The 1 is the version of the stored format.
const PREFIX = "qoelab:outbox:1:";
const REFUSED = "qoelab:refused:1:";

/**
 * Messages for the server, kept in localStorage until it confirms them, and sent in order.
 * The server takes the same message twice without harm, so any doubt is settled by resending.
 */
export class Outbox {
  /** @type {Map<string, Message>} */
  #waiting = new Map();
  /** @type {Promise<void> | null} */
  #sending = null;
  #prefix;
  #sequence = 0;

  /** @param {string} session */
  constructor(session) {
    this.#prefix = `${PREFIX}${session}:`;
    withStorage((storage) => {
      const keys = Object.keys(storage).filter((key) => key.startsWith(this.#prefix));
      for (const key of keys.sort()) {
        this.#sequence = parseInt(key.slice(this.#prefix.length), 10);
        withStorage(() => this.#waiting.set(key, JSON.parse(storage[key])));
      }
    });
  }

  /**
   * Store a message now, and send it when possible.
   * @param {string} url
   * @param {object} body
   */
  put(url, body) {
    // A key for each message, so that two tabs never overwrite each other's.
    const key = `${this.#prefix}${String(++this.#sequence).padStart(8, "0")}:${randomKey()}`;
    const message = { url, body, at: Date.now() };
    this.#waiting.set(key, message);
    withStorage((storage) => storage.setItem(key, JSON.stringify(message)));
    void this.flush();
  }

  /** Resolves when the server has answered every message. */
  async flush() {
    while (this.#waiting.size) {
      this.#sending ??= this.#sendAll().finally(() => (this.#sending = null));
      await this.#sending;
    }
  }

  async #sendAll() {
    for (const [key, message] of this.#waiting) {
      const accepted = await deliver(message);
      withStorage((storage) => {
        // What the server refuses stays in the browser, out of the queue's way.
        if (!accepted) storage.setItem(key.replace(PREFIX, REFUSED), JSON.stringify(message));
        storage.removeItem(key);
      });
      this.#waiting.delete(key);
    }
  }
}

/**
 * @param {Message} message
 * @returns {Promise<boolean>} False if the server refuses it for good.
 */
async function deliver({ url, body, at }) {
  for (let failures = 0; ; failures++) {
    const reply = await requestJson(url, { ...body, age_ms: Date.now() - at });
    if (reply?.data?.stored) return true;
    if (reply?.status === 400 || reply?.status === 409) return false;
    await backOff(failures);
  }
}

/**
 * Storage may be blocked or full. The page then still waits for the server before it moves on.
 * @param {(storage: Storage) => void} action
 */
export function withStorage(action) {
  try {
    action(localStorage);
  } catch (error) {
    console.warn("Browser storage is not available", error);
  }
}
