// Landolt rings: faint ones for grey steps, small ones for acuity.
import { find, pressed } from "./dom.js";

const SIDES = ["right", "down", "left", "up"];
const KEYS = ["ArrowRight", "ArrowDown", "ArrowLeft", "ArrowUp"];
const PLATE_CSS_PIXELS = 220;
const ARCMINUTE = Math.PI / (180 * 60);

/** @typedef {{ground: number, ink: number, gap: number}} Plate Greys of 255; device pixels. */

/** @param {{rings: number, step: number}} task */
export async function greys({ rings, step }) {
  const gap = Math.round(28 * devicePixelRatio);
  // Near black, in the middle and near white: a screen can lose any of the three.
  const grounds = [16, 128, 239 - step];
  const plates = Array.from({ length: rings }, (_, index) => grounds[index % 3]);
  return { correct: await ask(plates.map((ground) => ({ ground, ink: ground + step, gap }))) };
}

/** @param {{rings: number, decimal: number, cm: number, pixelsPerMm: number}} task */
export async function acuity({ rings, decimal, cm, pixelsPerMm }) {
  // At acuity 1 the gap spans a minute of arc. Whole pixels keep it sharp, and rounding up
  // keeps it fair; the acuity that was really tested is reported.
  const pixelsPerArcminute = Math.tan(ARCMINUTE) * cm * 10 * pixelsPerMm;
  const gap = Math.ceil(pixelsPerArcminute / decimal);
  const correct = await ask(Array(rings).fill({ ground: 255, ink: 0, gap }));
  return { correct, decimal: (pixelsPerArcminute / gap).toFixed(2) };
}

/** @param {Plate[]} plates */
async function ask(plates) {
  const buttons = SIDES.map((side) => find(`.sides [value=${side}]`));
  const keys = Object.fromEntries(KEYS.map((key, side) => [key, buttons[side]]));
  let correct = 0;
  for (const [index, plate] of plates.entries()) {
    const side = Math.floor(Math.random() * SIDES.length);
    draw(plate, side);
    find("#round").textContent = `${index + 1} / ${plates.length}`;
    const answer = await pressed([...buttons, find(".sides [value=none]")], keys);
    if (answer === buttons[side]) correct += 1;
  }
  return correct;
}

/**
 * The ring is five gaps across and one thick.
 * @param {Plate} plate
 * @param {number} side Quarter turns from the right, clockwise.
 */
function draw({ ground, ink, gap }, side) {
  const canvas = /** @type {HTMLCanvasElement} */ (find("#ring"));
  // Size and gap are both odd or both even, so that the gap's edges fall between pixels.
  const size = 5 * gap + 2 * Math.max(gap, Math.round((PLATE_CSS_PIXELS * devicePixelRatio - 5 * gap) / 2));
  canvas.width = canvas.height = size;
  canvas.style.width = canvas.style.height = `${size / devicePixelRatio}px`;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.fillStyle = `rgb(${ground} ${ground} ${ground})`;
  pen.strokeStyle = `rgb(${ink} ${ink} ${ink})`;
  pen.fillRect(0, 0, size, size);
  pen.translate(size / 2, size / 2);
  pen.rotate((side * Math.PI) / 2);
  pen.lineWidth = gap;
  pen.arc(0, 0, 2 * gap, 0, 2 * Math.PI);
  pen.stroke();
  pen.fillRect(0, -gap / 2, 3 * gap, gap);
}
