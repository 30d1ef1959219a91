// A card gives the screen's scale; the place where a dot enters the blind spot gives the distance.
import { find, pressed } from "./dom.js";

// The short side of an ID-1 card, which fits across a phone.
const CARD_MM = 53.98;
const ROUNDS = 5;
const DOT_MM_PER_S = 20;

export async function distance() {
  const cssPerMm = await measureCard();
  find("#card-step").hidden = true;
  find("#spot-step").hidden = false;
  const pixels_per_mm = (cssPerMm * devicePixelRatio).toFixed(3);
  const offsets = [];
  while (offsets.length < ROUNDS) {
    find("#round").textContent = `${offsets.length + 1} / ${ROUNDS}`;
    const offset = await vanishingPoint(cssPerMm);
    if (offset === null) return { pixels_per_mm, offset_mm: "" };
    offsets.push(offset);
  }
  const median = offsets.sort((a, b) => a - b)[Math.floor(ROUNDS / 2)];
  return { pixels_per_mm, offset_mm: median.toFixed(1) };
}

async function measureCard() {
  const slider = /** @type {HTMLInputElement} */ (find("#card-size"));
  slider.max = String(Math.min(700, find("#card-step").clientWidth));
  const resize = () => (find("#card").style.width = `${slider.value}px`);
  slider.addEventListener("input", resize);
  resize();
  await pressed([find("#card-fits")]);
  return slider.valueAsNumber / CARD_MM;
}

/**
 * How far from the square the dot was, in millimetres; null if it never vanished.
 * @param {number} cssPerMm
 */
async function vanishingPoint(cssPerMm) {
  const [dot, vanished] = [find("#dot"), find("#vanished")];
  const firstMm = 15;
  const began = performance.now();
  let offsetMm = firstMm;
  let frame = requestAnimationFrame(function move() {
    const roomMm = Math.max(1, (find("#track").clientWidth - 40) / cssPerMm - firstMm);
    offsetMm = firstMm + ((((performance.now() - began) / 1000) * DOT_MM_PER_S) % roomMm);
    dot.style.translate = `${-offsetMm * cssPerMm}px`;
    frame = requestAnimationFrame(move);
  });
  const answer = await pressed([vanished, find("#never")], { " ": vanished });
  cancelAnimationFrame(frame);
  return answer === vanished ? offsetMm : null;
}
