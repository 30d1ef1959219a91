import { sleep } from "./dom.js";

const TIMEOUT_MS = 10_000;
// A long trace on a slow line gets more time.
const SLOWEST_BYTES_A_MS = 10;

/** The server says that there is no such session: it was erased. */
export class SessionGone extends Error {}

/**
 * Wait before trying again: longer each time, and not in step with the rest of the room.
 * @param {number} failures
 */
export function backOff(failures) {
  return sleep(Math.min(250 * 2 ** failures, 3000) * (0.75 + Math.random() / 2));
}

/**
 * One try at a JSON request. Null if no JSON came back, whatever the cause.
 * @param {string} url
 * @param {object} [message] Makes it a PUT.
 * @returns {Promise<any>}
 */
export async function requestJson(url, message) {
  const body = message && JSON.stringify(message);
  let status = 0;
  let data = null;
  try {
    const response = await fetch(url, {
      method: body ? "PUT" : "GET",
      headers: { "Content-Type": "application/json" },
      body,
      signal: AbortSignal.timeout(Math.ceil(TIMEOUT_MS + (body?.length ?? 0) / SLOWEST_BYTES_A_MS)),
    });
    status = response.status;
    data = await response.json();
  } catch {
    // The caller tries again.
  }
  // The waiting screen says so if the server is there, and cannot store.
  document.body.toggleAttribute("data-server-fault", [500, 503, 507].includes(status));
  if (status === 404 && data?.stored === false) throw new SessionGone();
  return data;
}

/**
 * Where the session stands, by the server's database. Tries until it gets an answer.
 * @param {string} url
 * @returns {Promise<import("./types.js").State>}
 */
export async function fetchState(url) {
  for (let failures = 0; ; failures++) {
    const state = await requestJson(url);
    if (state?.trial !== undefined) return state;
    await backOff(failures);
  }
}
