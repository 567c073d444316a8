// The script of a report's HTML file. It draws the report in place of the file's plain text.

import { fill } from "../dom.js";
import { printButton } from "../parts.js";
import { drawReport } from "./draw.js";

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

// A canvas is not painted again when a font arrives.
await document.fonts.load("12px Inter", "aθ").catch(() => []);
fill(element("report"), drawReport(JSON.parse(element("report-json").textContent ?? "")));
fill(element("report-actions"), printButton());
