// The pieces that views are laid out from.

import { h } from "./dom.js";

/** @typedef {import("./dom.js").Child} Child */

/**
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {(path: string[], query: URLSearchParams) => unknown} open Called with the rest of the address.
 */

/**
 * @param {string} title
 * @param {Child} lead
 * @param {Child} [actions]
 */
export function heading(title, lead, actions) {
  return h("div", "heading", h("div", "", h("h1", { tabindex: -1 }, title), h("p", "lead", lead)), actions);
}

/**
 * @param {string} title
 * @param {Child} lead
 * @param {...Child} children
 */
export function section(title, lead, ...children) {
  return h("section", "section", h("header", "", h("h2", "", title), lead && h("p", "muted", lead)), ...children);
}

/**
 * @param {string} summary
 * @param {...Child} children
 */
export function fold(summary, ...children) {
  return h("details", "fold", h("summary", "", summary), h("div", "stack", ...children));
}

/** @param {...Child} fields */
export const row = (...fields) => h("div", "row", ...fields);

/** @param {[label: string, figure: string, note?: string][]} figures */
export function tiles(figures) {
  const tile = (/** @type {(typeof figures)[0]} */ [label, figure, note]) =>
    h("div", "", h("dt", "", label), h("dd", "figure", figure), note && h("dd", "muted", note));
  return h("dl", "tiles card", figures.map(tile));
}

/** @param {Child[]} items */
export function bullets(items) {
  const lines = items.filter(Boolean).map((item) => h("li", "", item));
  return lines.length > 0 && h("ul", "bullets", lines);
}

/**
 * @param {string} title
 * @param {Child[]} items Nothing is shown without any.
 */
export function warnings(title, items) {
  return items.length > 0 && h("div", "notice warning", h("strong", "", title), bullets(items));
}

/**
 * A table whose first `textColumns` columns are text, and the rest figures.
 * @param {string} label
 * @param {Child[]} head
 * @param {Child[][]} rows
 * @param {number} [textColumns]
 */
export function table(label, head, rows, textColumns = 1) {
  const kind = (/** @type {number} */ i) => (i < textColumns ? null : "figure");
  /** @type {(content: Child, i: number) => HTMLElement} */
  const cell = (content, i) => (i === 0 ? h("th", { scope: "row" }, content) : h("td", { class: kind(i) }, content));
  const titles = head.map((title, i) => h("th", { scope: "col", class: kind(i) }, title));
  const body = rows.map((cells) => h("tr", "", cells.map(cell)));
  // It can take the focus so that the keyboard can scroll it on a narrow screen.
  return h(
    "div",
    { class: "scroller", tabindex: 0, role: "group", "aria-label": label },
    h("table", "", h("thead", "", h("tr", "", titles)), h("tbody", "", body)),
  );
}

/**
 * @param {string} title
 * @param {...Child} children
 */
export function emptyState(title, ...children) {
  return h("div", "card empty", h("h2", "", title), ...children);
}

/** Stands in for results that are on their way. */
export function skeleton() {
  return h("div", { class: "skeleton", "aria-hidden": "true" }, h("div"), h("div"), h("div"));
}
