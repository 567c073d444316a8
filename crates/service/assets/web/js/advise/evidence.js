// A price test's reading, which advice takes as evidence: from a file, or from the Price test view.

import { button, fill, h } from "../dom.js";
import { notice } from "../parts.js";
import { FileField } from "./files.js";

/**
 * @typedef {object} Handover A reading, and the seller that it is about.
 * @property {File} evidence
 * @property {File[]} usage
 * @property {File[]} prices
 * @property {number | undefined} margin
 * @property {string | undefined} currency
 * @property {Api["ReadOptions"]} readOptions
 */

const EVIDENCE = {
  pointer: "/evidence",
  label: "Price test reading",
  prompt: "Drop a saved reading",
  hint: "Optional. The JSON from Price test, which narrows the elasticity.",
};

/** @type {Handover | undefined} */
let waiting;

/**
 * Opens the Advise view, which then takes the handover.
 * @param {Handover} handover
 */
export function adviseWith(handover) {
  waiting = handover;
  location.hash = "#/advise";
}

export function takeHandover() {
  const handover = waiting;
  waiting = undefined;
  return handover;
}

export class Evidence {
  /** Says above a report that a reading went into it. */
  notice = h("div", "stack");
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    this.field = new FileField(EVIDENCE, onChange);
  }

  /** @param {import("../api.js").Call | null} call The request behind the report on show. */
  tellOf(call) {
    const file = call?.parts?.find(({ name }) => name === "evidence")?.content;
    if (!(file instanceof File)) return fill(this.notice);
    const words = `The elasticities behind these figures take in what ${file.name} measured. `;
    const remove = button("Advise without it", () => this.#remove(), "link");
    fill(this.notice, notice("good", "A price test is in use", h("p", "", words, remove)));
  }

  #remove() {
    this.field.show([]);
    this.#onChange();
  }
}
