import { find, randomKey } from "./dom.js";
import { SessionGone } from "./network.js";
import { withStorage } from "./outbox.js";
import { showForGood } from "./screens.js";
import { Session } from "./session.js";
import { allowSound, soundTone } from "./tones.js";

/**
 * The newest tab runs the session; an older one stops.
 * @param {string} url
 */
function claim(url) {
  const key = `qoelab:tab:${url}`;
  const takenOver = new AbortController();
  withStorage((storage) => storage.setItem(key, randomKey()));
  window.addEventListener("storage", (event) => {
    if (event.key !== key) return;
    takenOver.abort();
    showForGood("elsewhere");
  });
  return takenOver.signal;
}

const url = document.body.dataset.session ?? "";
document.addEventListener("submit", (event) => event.preventDefault());
// A key that is held down must not press through one screen after another.
document.addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter") event.preventDefault();
});
document.querySelector("#try-tone")?.addEventListener("click", () => {
  allowSound();
  soundTone(0.1);
});
// The menu would offer controls and a download.
find("#stage", HTMLElement).addEventListener("contextmenu", (event) => event.preventDefault());
for (const button of document.querySelectorAll("button.reload")) {
  button.addEventListener("click", () => location.reload());
}
new Session(url, claim(url)).run().catch((error) => {
  if (error instanceof SessionGone) return showForGood("gone");
  console.error(error);
  showForGood("crashed");
});
