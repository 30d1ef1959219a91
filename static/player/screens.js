import { find, next, sleep } from "./dom.js";

/** @import { Download } from "./download.js" */

// A wait shorter than this passes on the plain grey page, without a flash of text.
const PATIENCE_MS = 600;

let fullscreenWorks = false;
let locked = false;

/**
 * Show one screen of the page, and hide the rest. "blank" has no element.
 * @param {string} name
 */
export function show(name) {
  if (locked) return;
  document.body.dataset.screen = name;
  for (const screen of document.querySelectorAll("main > section")) {
    screen.toggleAttribute("hidden", screen.id !== name);
  }
}

/**
 * Show a screen that no other replaces.
 * @param {string} name
 */
export function showForGood(name) {
  show(name);
  locked = true;
}

/**
 * Show a screen until its button is pressed. That press also asks for full screen.
 * @param {string} name
 * @param {number} [restS] The button is disabled for this long.
 */
export async function confirm(name, restS = 0) {
  show(name);
  const button = find(`#${name} button`, HTMLButtonElement);
  const until = Date.now() + restS * 1000;
  button.disabled = true;
  for (let left = Math.ceil(restS); ; left = Math.ceil((until - Date.now()) / 1000)) {
    const seconds = String(Math.max(left, 0) % 60).padStart(2, "0");
    find("#rest", HTMLElement).textContent = `${Math.floor(Math.max(left, 0) / 60)}:${seconds}`;
    if (left <= 0) break;
    await sleep(200);
  }
  button.disabled = false;
  button.focus({ preventScroll: true });
  await next(button, "click");
  show("blank");
  // The Play button must reach play() within the click, so it waits for nothing.
  if (name !== "refused") await enterFullscreen();
}

/** Whether the participant has left full screen, on a browser that has it. */
export function hasLeftFullscreen() {
  return fullscreenWorks && !document.fullscreenElement;
}

async function enterFullscreen() {
  if (document.fullscreenElement) return;
  try {
    await document.documentElement.requestFullscreen({ navigationUI: "hide" });
    fullscreenWorks = true;
  } catch {
    // iPhones have none. The playback record says so.
    fullscreenWorks = false;
  }
}

/**
 * Wait for something, and say what for if it takes a while.
 * @template T
 * @param {Promise<T>} promise
 * @param {string} name
 * @returns {Promise<T>}
 */
export async function waitFor(promise, name) {
  show("blank");
  const timer = setTimeout(() => show(name), PATIENCE_MS);
  try {
    return await promise;
  } finally {
    clearTimeout(timer);
    show("blank");
  }
}

/** @param {Download} download */
export async function waitForDownload(download) {
  const timer = setInterval(() => {
    find("#loading progress", HTMLProgressElement).value = download.received / download.total;
    find("#retrying", HTMLElement).hidden = download.failures === 0;
  }, 100);
  try {
    return await waitFor(download.clips, "loading");
  } finally {
    clearInterval(timer);
  }
}
