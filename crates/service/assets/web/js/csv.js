// Tables that the page writes itself, by the same rules as the service's CSV.

import { unlessStale } from "./dialog.js";
import { download } from "./dom.js";

/** @typedef {string | number | boolean | null | undefined} Cell */

/** Text that a spreadsheet would run as a formula, even in quotes. */
const FORMULA = /^([\t\r\n]|\s*[=+\-@])/;
const NEEDS_QUOTES = /[",\r\n]/;

/**
 * @param {string} label
 * @param {string} name The file's.
 * @param {Record<string, Cell>[]} rows The first one's keys are the columns.
 */
export function csvButton(label, name, rows) {
  return unlessStale(label, () => download(name, new Blob([csvOf(rows)], { type: "text/csv" })));
}

/**
 * @param {Record<string, Cell>[]} rows
 * @param {string[]} [columns]
 */
export function csvOf(rows, columns = Object.keys(rows[0])) {
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  return lines.map((cells) => `${cells.map(written).join(",")}\r\n`).join("");
}

/** @param {Cell} cell */
function written(cell) {
  if (typeof cell !== "string") return String(cell ?? "");
  const text = FORMULA.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
