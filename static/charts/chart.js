/** <live-chart> holds a figure's picture, and swaps it for the interactive chart when in view. */

import { showTip } from "./tip.js";

/** @typedef {{ finalize(): void }} Drawn */
/** @typedef {(place: HTMLElement, spec: object, options: object) => Promise<Drawn>} Embed */

const OPTIONS = {
  ast: true, // interpret expressions: the page's policy forbids eval
  actions: false,
  defaultStyle: false,
  renderer: "svg",
  tooltip: showTip,
};

const watcher = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting || !(target instanceof LiveChart)) continue;
      watcher.unobserve(target);
      target.draw().catch((error) => console.warn("The chart stays a picture:", error));
    }
  },
  { rootMargin: "200px" },
);

class LiveChart extends HTMLElement {
  /** @type {Drawn | undefined} */
  #drawn;

  connectedCallback() {
    watcher.observe(this);
  }

  disconnectedCallback() {
    watcher.unobserve(this);
    this.#drawn?.finalize();
  }

  async draw() {
    const { spec = "", library = "" } = this.dataset;
    const [response] = await Promise.all([fetch(spec), import(library)]);
    if (!response.ok) throw new Error(`${spec}: ${response.status}`);
    /** @type {Embed} */
    const embed = Reflect.get(window, "vegaEmbed");
    const place = document.createElement("div");
    this.#drawn = await embed(place, await response.json(), OPTIONS);
    place.ariaHidden = "true"; // the label and the table speak for it
    this.replaceChildren(place);
    this.dataset.live = "";
  }
}

customElements.define("live-chart", LiveChart);
