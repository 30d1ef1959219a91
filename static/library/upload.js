/** Sends a file in pieces, and carries on from what the server says it has. */

const PIECE_BYTES = 8 * 1024 * 1024;
const STALLED_AFTER_MS = 60_000;
const LONGEST_WAIT_MS = 15_000;

/** @typedef {{id: number, received_bytes: number}} Entry */
/** @typedef {(sentBytes: number, isWaiting: boolean) => void} Report */

/** The server's last word: sending again will not help. */
export class Refusal extends Error {}

export class Uploader {
  #url;
  #csrfToken;

  /**
   * @param {string} url
   * @param {string} csrfToken
   */
  constructor(url, csrfToken) {
    this.#url = url;
    this.#csrfToken = csrfToken;
  }

  /**
   * @param {File} file
   * @param {Report} report
   */
  async upload(file, report) {
    const wanted = { name: file.name, size_bytes: file.size, key: String(file.lastModified) };
    const request = new Blob([JSON.stringify(wanted)], { type: "application/json" });
    let entry = await this.#persist("POST", this.#url, request, (_, waits) => report(0, waits));
    while (entry.received_bytes < file.size) {
      const offset = entry.received_bytes;
      const url = `${this.#url}/${entry.id}/content?offset=${offset}`;
      const piece = new Blob([await read(file, offset)], { type: "application/octet-stream" });
      entry = await this.#persist("PUT", url, piece, (sent, waits) => report(offset + sent, waits));
    }
  }

  /**
   * @param {string} method
   * @param {string} url
   * @param {Blob} body
   * @param {Report} report
   * @returns {Promise<Entry>}
   */
  async #persist(method, url, body, report) {
    for (let wait = 500; ; wait = Math.min(2 * wait, LONGEST_WAIT_MS)) {
      const { status, response } = await this.#send(method, url, body, report);
      // 409 says where the upload has really got to, as after a lost answer.
      if (response && [200, 201, 409].includes(status)) return response;
      if ((status >= 400 && status < 500 && ![408, 429].includes(status)) || status === 507) {
        throw new Refusal(response?.detail ?? `The server refused it (status ${status}).`);
      }
      report(0, true);
      await new Promise((resolve) => setTimeout(resolve, wait));
    }
  }

  /**
   * XMLHttpRequest, since `fetch` does not report how much it has sent.
   * @param {string} method
   * @param {string} url
   * @param {Blob} body
   * @param {Report} report
   * @returns {Promise<XMLHttpRequest>} With status 0 if the network failed.
   */
  #send(method, url, body, report) {
    return new Promise((resolve) => {
      const request = new XMLHttpRequest();
      const watch = () => setTimeout(() => request.abort(), STALLED_AFTER_MS);
      let watchdog = watch();
      request.upload.onprogress = ({ loaded }) => {
        clearTimeout(watchdog);
        watchdog = watch();
        report(method === "PUT" ? loaded : 0, false);
      };
      request.onloadend = () => {
        clearTimeout(watchdog);
        resolve(request);
      };
      request.open(method, url);
      request.responseType = "json";
      request.setRequestHeader("X-CSRFToken", this.#csrfToken);
      request.send(body);
    });
  }
}

/**
 * Read before sending: a file that has gone would otherwise look like a failing network.
 * @param {File} file
 * @param {number} offset
 */
async function read(file, offset) {
  try {
    return await file.slice(offset, offset + PIECE_BYTES).arrayBuffer();
  } catch {
    throw new Refusal("The file cannot be read. Choose it again.");
  }
}
