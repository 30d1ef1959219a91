/** The upload form of the Sources page. */

import { Refusal, Uploader } from "./upload.js";

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} kind
 */
function find(parent, selector, kind) {
  const element = parent.querySelector(selector);
  if (!(element instanceof kind)) throw new Error(`The page has no ${selector}`);
  return element;
}

const form = find(document, "#upload", HTMLFormElement);
const input = find(form, "#files", HTMLInputElement);
const token = find(form, "[name=csrfmiddlewaretoken]", HTMLInputElement).value;
const uploader = new Uploader(form.dataset.url ?? "", token);
// One file at a time, so that the first is usable while the others wait.
let queue = Promise.resolve();
let unfinished = 0;

/** @param {File} file */
function add(file) {
  const template = find(form, "#upload-row", HTMLTemplateElement);
  const row = find(document.importNode(template.content, true), "li", HTMLLIElement);
  const bar = find(row, "progress", HTMLProgressElement);
  const state = find(row, "[data-state]", HTMLElement);
  find(row, "[data-name]", HTMLElement).textContent = file.name;
  bar.ariaLabel = `Upload of ${file.name}`;
  state.textContent = "waiting";
  find(form, "#uploads", HTMLElement).append(row);
  unfinished += 1;
  queue = queue.then(async () => {
    try {
      await uploader.upload(file, (sent, isWaiting) => {
        bar.value = sent / file.size || 0;
        state.textContent = isWaiting
          ? "no connection; trying again"
          : `${Math.floor(100 * bar.value)}%`;
      });
      row.remove();
    } catch (error) {
      row.classList.add("failed");
      bar.hidden = true;
      state.textContent = error instanceof Refusal ? error.message : String(error);
    }
    unfinished -= 1;
    find(document, "#library", HTMLElement).dispatchEvent(new Event("uploaded"));
  });
}

input.addEventListener("change", () => {
  [...(input.files ?? [])].forEach(add);
  input.value = "";
});
form.addEventListener("dragover", (event) => {
  event.preventDefault();
  form.classList.add("over");
});
form.addEventListener("dragleave", () => form.classList.remove("over"));
form.addEventListener("drop", (event) => {
  event.preventDefault();
  form.classList.remove("over");
  [...(event.dataTransfer?.files ?? [])].forEach(add);
});
window.addEventListener("beforeunload", (event) => {
  if (unfinished) event.preventDefault();
});
