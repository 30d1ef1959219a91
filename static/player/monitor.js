/** Watches one playback and writes its record. */
export class Monitor {
  #video;
  #stalls = 0;
  #stalledMs = 0;
  /** @type {number | null} */
  #stalledSince = null;
  #focusLosses = 0;
  #fullscreenExits = 0;
  #wasFullscreen = Boolean(document.fullscreenElement);

  /**
   * @param {HTMLVideoElement} video
   * @param {AbortSignal} signal Ends the watch.
   */
  constructor(video, signal) {
    this.#video = video;
    // A media key can pause the video; to the viewer that is a stall like any other.
    for (const type of ["waiting", "pause"]) {
      video.addEventListener(type, () => this.#beginStall(), { signal });
    }
    video.addEventListener("playing", () => this.#endStall(), { signal });
    window.addEventListener("blur", () => this.#focusLosses++, { signal });
    document.addEventListener(
      "fullscreenchange",
      () => (this.#fullscreenExits += document.fullscreenElement ? 0 : 1),
      { signal },
    );
  }

  record() {
    this.#endStall();
    const quality = this.#video.getVideoPlaybackQuality?.();
    const shown = this.#video.getBoundingClientRect();
    /** @param {number} cssPixels */
    const devicePixels = (cssPixels) => Math.round(cssPixels * devicePixelRatio);
    // Zoom changes the pixel ratio but not `screen`, so a full window is the better measure.
    const display = document.fullscreenElement ? { width: innerWidth, height: innerHeight } : screen;
    return {
      played_s: this.#video.currentTime,
      total_frames: quality?.totalVideoFrames ?? null,
      dropped_frames: quality?.droppedVideoFrames ?? null,
      stalls: this.#stalls,
      stalled_ms: Math.round(this.#stalledMs),
      shown_width: devicePixels(shown.width),
      shown_height: devicePixels(shown.height),
      screen_width: devicePixels(display.width),
      screen_height: devicePixels(display.height),
      pixel_ratio: devicePixelRatio,
      fullscreen: this.#wasFullscreen,
      fullscreen_exits: this.#fullscreenExits,
      focus_losses: this.#focusLosses,
    };
  }

  #beginStall() {
    const underWay = this.#video.currentTime > 0 && !this.#video.ended;
    if (underWay && this.#stalledSince === null) {
      this.#stalls++;
      this.#stalledSince = performance.now();
    }
  }

  #endStall() {
    if (this.#stalledSince !== null) this.#stalledMs += performance.now() - this.#stalledSince;
    this.#stalledSince = null;
  }
}
