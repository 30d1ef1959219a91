import { sleep } from "./dom.js";

const TIMEOUT_MS = 10_000;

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
 * @param {object} [body] Makes it a PUT.
 * @returns {Promise<{status: number, data: any} | null>}
 */
export async function requestJson(url, body) {
  try {
    const response = await fetch(url, {
      method: body ? "PUT" : "GET",
      headers: { "Content-Type": "application/json" },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    return { status: response.status, data: await response.json() };
  } catch {
    return null;
  }
}

/**
 * Where the session stands, by the server's database. Tries until it gets an answer.
 * @param {string} url
 * @returns {Promise<import("./types.js").State>}
 */
export async function fetchState(url) {
  for (let failures = 0; ; failures++) {
    const reply = await requestJson(url);
    if (reply?.status === 200 && reply.data?.trial !== undefined) return reply.data;
    await backOff(failures);
  }
}
