// The pieces that views are laid out from.

import { button, h } from "./dom.js";

/** @typedef {import("./dom.js").Child} Child */
/** @typedef {{label: string, figure: string, note?: string}} Tile */

/**
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {(path: string[], query: URLSearchParams) => unknown} open Takes the address's rest.
 */

/**
 * @param {string} title
 * @param {Child} lead
 * @param {Child} [buttons]
 */
export function heading(title, lead, buttons) {
  const words = h("div", "", h("h1", { tabindex: -1 }, title), h("p", "lead", lead));
  return h("div", "heading", words, buttons);
}

/**
 * @param {string} title
 * @param {Child} lead
 * @param {...Child} children
 */
export function section(title, lead, ...children) {
  const header = h("header", "", h("h2", "", title), lead && h("p", "muted", lead));
  return h("section", "section", header, ...children);
}

/**
 * @param {string} title
 * @param {string} caption
 * @param {...Child} children
 */
export function titledCard(title, caption, ...children) {
  return h("div", "card", h("h3", "", title), caption && h("p", "caption", caption), ...children);
}

/**
 * A card that folds down to its title and a few words.
 * @param {string} title
 * @param {Child} gist
 * @param {...Child} children
 */
export function foldingCard(title, gist, ...children) {
  const summary = h("summary", "", h("h2", "", title), gist);
  return h("details", "card folding", summary, h("div", "stack", ...children));
}

/**
 * Makes room for a report, but never takes away fields that the user is working in.
 * @param {HTMLDetailsElement} card
 */
export function foldUnlessInUse(card) {
  if (!card.contains(document.activeElement)) card.open = false;
}

/**
 * @param {string} summary
 * @param {...Child} children
 */
export function fold(summary, ...children) {
  return h("details", "fold", h("summary", "", summary), h("div", "stack", ...children));
}

/**
 * Opens the folds that hold a setting, so that none bears on the figures unseen.
 * @param {Element} root
 */
export function unfoldSettings(root) {
  for (const element of root.querySelectorAll("details")) {
    const found = element.querySelectorAll("input, select, textarea");
    const controls = /** @type {HTMLInputElement[]} */ ([...found]);
    element.open ||= controls.some((one) => (one.type === "checkbox" ? one.checked : one.value));
  }
}

/** @param {...Child} fields */
export function row(...fields) {
  return h("div", "row", ...fields);
}

/** @param {...Child} buttons */
export function actions(...buttons) {
  return h("div", "actions", ...buttons);
}

export function printButton() {
  return button("Print", () => print());
}

/**
 * @param {string} text
 * @param {"good" | "warning"} [tone]
 */
export function badge(text, tone) {
  return h("span", tone ? `badge ${tone}` : "badge", text);
}

/** @param {Tile[]} figures */
export function tiles(figures) {
  return h("dl", "tiles card", figures.map(tile));
}

/** @param {Tile} tile */
function tile({ label, figure, note }) {
  const parts = [h("dt", "", label), h("dd", "figure", figure), note && h("dd", "muted", note)];
  return h("div", "", parts);
}

/** @param {Record<string, string>} figures By their labels. */
export function definitions(figures) {
  const entries = Object.entries(figures).map(([label, figure]) =>
    h("div", "", h("dt", "", label), h("dd", "", figure)),
  );
  return h("dl", "", entries);
}

/** @param {Child[]} items */
export function bullets(items) {
  const lines = items.filter(Boolean).map((item) => h("li", "", item));
  return lines.length > 0 && h("ul", "bullets", lines);
}

/**
 * @param {"good" | "warning" | "error"} tone
 * @param {string} title
 * @param {...Child} children
 */
export function notice(tone, title, ...children) {
  return h("div", `notice ${tone}`, h("strong", "", title), ...children);
}

/**
 * @param {string} title
 * @param {Child[]} items Nothing is shown without any.
 */
export function warnings(title, items) {
  return items.length > 0 && notice("warning", title, bullets(items));
}

/**
 * A table whose first `textColumns` columns are text, and the rest figures.
 * @param {string} label
 * @param {Child[]} head
 * @param {Child[][]} rows
 * @param {number} [textColumns]
 */
export function table(label, head, rows, textColumns = 1) {
  const classes = head.map((_, i) => (i < textColumns ? null : "figure"));
  const titles = head.map((title, i) => h("th", { scope: "col", class: classes[i] }, title));
  const body = rows.map(([name, ...rest]) => {
    const cells = rest.map((content, i) => h("td", { class: classes[i + 1] }, content));
    return h("tr", "", h("th", { scope: "row" }, name), cells);
  });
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
