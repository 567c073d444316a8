// Runs a view's requests. The latest wins, long work shows progress, and errors reach their fields.

import { Problem } from "./api.js";
import { button, fill, h } from "./dom.js";
import { clearErrors, localErrors, openQuestions, placeErrors } from "./errors.js";
import { percent, sentence } from "./format.js";
import { notice } from "./parts.js";

/** @typedef {import("./api.js").Control & {say: (doing: string) => void}} Job */

const TYPING_PAUSE_MS = 300;

export class Runner {
  /** Where a failure is told. Place it above the results. */
  notices = h("div", { class: "notices", role: "alert" });
  /** Where progress is told. */
  progress = h("div", { class: "progress", role: "status" });
  #root;
  #results;
  /** @type {AbortController | undefined} */
  #running;
  #timer = 0;

  /**
   * @param {HTMLElement} root Holds the fields.
   * @param {HTMLElement} [results] Is marked while it does not answer to the fields.
   */
  constructor(root, results) {
    this.#root = root;
    this.#results = results;
  }

  /**
   * Calls `start` once typing pauses.
   * @param {() => unknown} start
   * @param {number} [pause]
   */
  soon(start, pause = TYPING_PAUSE_MS) {
    this.stop();
    this.#root.ariaBusy = "true";
    this.#results?.classList.add("stale");
    this.#timer = setTimeout(start, pause);
  }

  stop() {
    clearTimeout(this.#timer);
    this.#running?.abort();
    this.#root.ariaBusy = null;
    this.progress.replaceChildren();
  }

  /**
   * Leaves the results up, marked as out of date.
   * @param {string} title
   * @param {import("./dom.js").Child} body
   * @param {"warning" | "error"} [tone]
   */
  hold(title, body, tone = "warning") {
    this.stop();
    const outdated = this.#results?.hasChildNodes();
    this.#results?.classList.add("stale");
    const caveat = outdated && h("p", "muted", "The figures below are from before this change.");
    fill(this.notices, notice(tone, title, body, caveat));
  }

  /**
   * @param {string} doing
   * @param {(job: Job) => Promise<void>} work
   * @param {HTMLElement} [checked] Holds the fields that must be valid for the work to start.
   * @returns {Promise<boolean>} Whether the work finished.
   */
  async run(doing, work, checked = this.#root) {
    this.stop();
    clearErrors(this.#root);
    const questions = openQuestions(checked);
    if (questions.length > 0) {
      this.hold("Is that a fraction or a percentage?", questions);
      return false;
    }
    this.#running = new AbortController();
    const { signal } = this.#running;
    const again = button("Try again", () => this.run(doing, work, checked));
    const { job, clock } = this.#showProgress(doing, signal, () => this.hold("Cancelled", again));
    this.#root.ariaBusy = "true";
    this.#results?.classList.add("stale");
    try {
      const errors = localErrors(checked);
      if (errors.length > 0) throw new Problem("", { errors });
      await work(job);
      signal.throwIfAborted();
      this.stop();
      this.notices.replaceChildren();
      this.#results?.classList.remove("stale");
      return true;
    } catch (error) {
      if (!signal.aborted) this.#showFailure(error, again);
      return false;
    } finally {
      clearInterval(clock);
    }
  }

  /**
   * @param {unknown} error
   * @param {HTMLElement} again The button that tries again.
   */
  #showFailure(error, again) {
    if (error instanceof Problem && error.errors.length > 0) {
      const lines = placeErrors(this.#root, error.errors);
      if (error.isOnlyIncomplete) this.hold("More is needed", lines);
      else this.hold("Something needs changing", lines, "error");
      return;
    }
    if (!(error instanceof Problem)) reportError(error);
    const detail = sentence(error instanceof Error ? error.message : String(error));
    this.hold("That did not work", [h("p", "", detail), again], "error");
  }

  /**
   * @param {string} doing
   * @param {AbortSignal} signal
   * @param {() => void} cancel
   */
  #showProgress(doing, signal, cancel) {
    const label = h("span", "", doing);
    const detail = h("span", { class: "figure", "aria-hidden": "true" });
    const bar = h("progress", { "aria-label": "Progress" });
    const start = Date.now();
    const clock = setInterval(() => {
      const seconds = Math.round((Date.now() - start) / 1000);
      if (!bar.hasAttribute("value")) detail.textContent = `${seconds} s`;
    }, 1000);
    fill(this.progress, h("div", "", label, bar, detail, button("Cancel", cancel, "link")));
    /** @type {Job} */
    const job = {
      signal,
      say: (next) => label.replaceChildren(next),
      onUpload(share) {
        if (share < 1) bar.value = share;
        else bar.removeAttribute("value");
        detail.textContent = share < 1 ? `${percent(Math.floor(100 * share) / 100)} sent` : "";
      },
    };
    return { job, clock };
  }
}
