// The checks of device, screen and connection.
import { pause } from "./dom.js";

// The shorter side, in CSS pixels, from which a touch device counts as a tablet.
const TABLET_SIDE = 600;
const DOWNLOAD_LIMIT_MS = 8000;

export async function device() {
  const agent = navigator.userAgent;
  // An iPad calls itself a Macintosh, and "desktop site" hides the name of any phone.
  const isMobile =
    /Android|iPhone|iPad|Mobile/.test(agent) ||
    (navigator.maxTouchPoints > 1 && agent.includes("Macintosh")) ||
    (!agent.includes("Windows") && matchMedia("(pointer: coarse) and (hover: none)").matches);
  if (!isMobile) return { type: "desktop" };
  return { type: Math.min(screen.width, screen.height) < TABLET_SIDE ? "phone" : "tablet" };
}

/**
 * In Chrome, zoom changes devicePixelRatio but not screen.width, so their product is too large.
 * The window's size does follow the zoom, and in full screen it is the screen's.
 */
export async function screenSize() {
  let { width, height } = screen;
  if (document.fullscreenEnabled) {
    await document.documentElement.requestFullscreen({ navigationUI: "hide" });
    do {
      [width, height] = [innerWidth, innerHeight];
      await pause(500);
    } while (width !== innerWidth || height !== innerHeight);
    // innerWidth is rounded, which at 110% zoom would turn 1920 pixels into 1919.
    const filler = document.body.appendChild(document.createElement("div"));
    Object.assign(filler.style, { position: "fixed", width: "100vw", height: "100vh" });
    ({ width, height } = filler.getBoundingClientRect());
    filler.remove();
    await document.exitFullscreen().catch(() => {});
  }
  const pixels = (/** @type {number} */ length) => Math.round(length * devicePixelRatio);
  return { width: pixels(width), height: pixels(height) };
}

/** @param {{url: string}} task */
export async function bandwidth({ url }) {
  const stop = new AbortController();
  const response = await fetch(url, { cache: "no-store", signal: stop.signal });
  if (!response.ok || !response.body) throw new Error(`The download gave ${response.status}.`);
  // Timed from the response's head, so that a busy server is not held against the participant.
  const began = performance.now();
  const timer = setTimeout(() => stop.abort(), DOWNLOAD_LIMIT_MS);
  const reader = response.body.getReader();
  let bytes = 0;
  try {
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      bytes += part.value.length;
    }
  } catch (error) {
    if (!stop.signal.aborted) throw error;
  }
  clearTimeout(timer);
  const mbps = (8 * bytes) / Math.max(1, performance.now() - began) / 1000;
  return { mbps: mbps.toFixed(2) };
}
