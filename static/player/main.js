import { find, randomKey } from "./dom.js";
import { withStorage } from "./outbox.js";
import { showForGood } from "./screens.js";
import { Session } from "./session.js";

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
// The menu would offer controls and a download.
find("#stage", HTMLElement).addEventListener("contextmenu", (event) => event.preventDefault());
for (const button of document.querySelectorAll("button.reload")) {
  button.addEventListener("click", () => location.reload());
}
new Session(url, claim(url)).run().catch((error) => {
  console.error(error);
  showForGood("crashed");
});
