// The reports that the same files can give, as a row of buttons.

import { fill, h } from "../dom.js";

/** @typedef {"audit" | "advice" | "prices"} Step */

/** @type {Record<Step, string>} */
const LABELS = { audit: "Audit", advice: "Advice", prices: "Try new prices" };

export class Steps {
  element = h("div", { class: "tabs", role: "group", "aria-label": "Reports", hidden: true });
  /** @type {Step} */
  current = "advice";
  /** @type {Step[]} */
  #offered = [];
  #onChoose;

  /** @param {(step: Step) => void} onChoose */
  constructor(onChoose) {
    this.#onChoose = onChoose;
  }

  /**
   * Goes back to the first step, and hides the row until that has a report.
   * @param {boolean} sellsSubscriptions
   */
  reset(sellsSubscriptions) {
    this.#offered = sellsSubscriptions ? ["audit", "advice", "prices"] : ["advice", "prices"];
    this.element.hidden = true;
    this.show(this.#offered[0]);
  }

  /** @param {Step} step */
  show(step) {
    this.current = step;
    const buttons = this.#offered.map((one) => this.#button(one));
    fill(this.element, buttons);
  }

  /** @param {Step} step */
  #button(step) {
    const attributes = {
      type: "button",
      "aria-pressed": String(step === this.current),
      onclick: () => this.#onChoose(step),
    };
    return h("button", attributes, LABELS[step]);
  }
}
