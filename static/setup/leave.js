// Goes back to the recruiting site by itself, but only once: whoever returns wants this page.
import { find, pause } from "./dom.js";

const address = find("#leave").getAttribute("href") ?? "";
const key = `qoelab-left ${location.pathname} ${address}`;

function isFirstVisit() {
  try {
    const isFirst = localStorage.getItem(key) === null;
    localStorage.setItem(key, "");
    return isFirst;
  } catch {
    return true;
  }
}

if (isFirstVisit()) pause(3000).then(() => location.assign(address));
