// Ticking two entries of a list, to compare them.

import { button, h } from "../dom.js";

/** @template Entry */
export class Ticks {
  /** @type {Set<Entry>} In the order of ticking. */
  #ticked = new Set();

  /** @param {(first: Entry, second: Entry) => string} linkTo */
  constructor(linkTo) {
    const compare = () => {
      const [first, second] = this.#ticked;
      location.assign(linkTo(first, second));
    };
    this.button = button("Compare two", compare, "primary");
    this.button.disabled = true;
  }

  /**
   * An entry's first cell: its box, and beside it a link and a line about it.
   * @param {Entry} entry
   * @param {{name: string, href: string, about?: string | null}} words
   */
  cell(entry, { name, href, about }) {
    const onchange = () => this.#toggle(entry);
    const box = h("input", { type: "checkbox", "aria-label": `Compare ${name}`, onchange });
    const words = h("span", "", h("a", { href }, name), h("p", "muted", about));
    return h("span", "ticked", box, words);
  }

  /** @param {Entry} entry */
  #toggle(entry) {
    if (!this.#ticked.delete(entry)) this.#ticked.add(entry);
    this.button.disabled = this.#ticked.size !== 2;
  }
}
