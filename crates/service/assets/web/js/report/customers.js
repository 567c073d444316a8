// A table of customers to sort, search and download. Only one page of it is ever in the document.

import { button, fill, h } from "../dom.js";
import { number } from "../format.js";
import { actions, table } from "../parts.js";
import { downloadButton } from "./downloads.js";

/** @typedef {import("./frame.js").Context} Context */

/**
 * @template Row
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: Row) => string | number} value
 * @property {"text" | "count" | "signed"} [kind] Money by default. Text comes first.
 */

/**
 * @template Row
 * @typedef {object} Layout
 * @property {string} label
 * @property {Column<Row>[]} columns
 * @property {string} downloadLabel
 */

const PAGE = 15;
const collator = new Intl.Collator("en", { numeric: true });

/**
 * It outlives each answer, so that its order and its search hold while the figures change.
 * @template {{customer: string}} Row
 */
export class CustomerTable {
  #layout;
  #body = h("div", "stack");
  /** @type {Column<Row> | null} Until one is chosen, rows are in the service's order. */
  #sortedBy = null;
  #isRising = false;
  #search = "";
  /** @type {Row[]} */
  #all = [];
  /** @type {Row[]} Those that match the search, in order. */
  #rows = [];
  /** @type {import("../format.js").Money | undefined} */
  #money;

  /** @param {Layout<Row>} layout */
  constructor(layout) {
    this.#layout = layout;
  }

  /**
   * @param {Row[]} customers
   * @param {Context} context
   * @param {() => File} csv
   */
  of(customers, { money }, csv) {
    this.#all = customers;
    this.#money = money;
    this.#arrange();
    const save = downloadButton(this.#layout.downloadLabel, csv);
    const tools = h("div", "toolbar screen-only", this.#finder(), actions(save));
    return h("div", "card stack customers", tools, this.#body);
  }

  #finder() {
    const label = "Find a customer";
    const attributes = { type: "search", placeholder: label, "aria-label": label };
    const finder = h("input", { ...attributes, value: this.#search });
    finder.addEventListener("input", () => {
      this.#search = finder.value;
      this.#arrange();
    });
    return finder;
  }

  /** @param {Column<Row>} column */
  #sortBy(column) {
    this.#isRising = column === this.#sortedBy ? !this.#isRising : column.kind === "text";
    this.#sortedBy = column;
    this.#arrange();
  }

  #arrange() {
    const search = this.#search.toLowerCase();
    this.#rows = this.#all.filter((row) => row.customer.toLowerCase().includes(search));
    if (this.#sortedBy) {
      const { value } = this.#sortedBy;
      const sign = this.#isRising ? 1 : -1;
      this.#rows.sort((a, b) => sign * compare(value(a), value(b)));
    }
    this.#draw(0);
  }

  /** @param {number} first */
  #draw(first) {
    const { label, columns } = this.#layout;
    const shown = this.#rows.slice(first, first + PAGE);
    const head = columns.map((column) => button(column.title, () => this.#sortBy(column), "sort"));
    const cells = shown.map((row) => columns.map((column) => this.#cell(row, column)));
    const textColumns = columns.filter((column) => column.kind === "text").length;
    const element = table(label, head, cells, textColumns);
    const sorted = this.#sortedBy && head[columns.indexOf(this.#sortedBy)].parentElement;
    sorted?.setAttribute("aria-sort", this.#isRising ? "ascending" : "descending");

    const last = first + shown.length;
    const place = `${number(first + 1)} to ${number(last)} of ${number(this.#rows.length)}`;
    const pager = h(
      "div",
      "toolbar",
      h("p", "muted", shown.length > 0 ? place : "No customer has that name"),
      actions(this.#turn("Previous", first - PAGE), this.#turn("Next", first + PAGE)),
    );
    fill(this.#body, element, pager);
  }

  /**
   * @param {Row} row
   * @param {Column<Row>} column
   */
  #cell(row, { value, kind }) {
    const content = value(row);
    if (typeof content === "string") return content;
    return kind === "count" ? number(content) : this.#money?.cents(content, kind === "signed");
  }

  /**
   * A button that cannot be pressed keeps the focus, so that the keyboard does not lose its place.
   * @param {string} label
   * @param {number} first
   */
  #turn(label, first) {
    const isPossible = first >= 0 && first < this.#rows.length;
    const element = button(label, () => isPossible && this.#draw(first));
    element.ariaDisabled = String(!isPossible);
    return element;
  }
}

/**
 * @param {string | number} a
 * @param {string | number} b
 */
function compare(a, b) {
  return typeof a === "number" ? a - Number(b) : collator.compare(a, String(b));
}
