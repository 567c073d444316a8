// How series are told apart: by dash as well as colour.

import { h } from "../dom.js";

/** @typedef {{colour: string, dash: number[]}} Look Its colour is in CSS, and may be a variable. */

const HUES = ["blue", "orange", "green", "purple", "sky", "red", "ink"];
const COLOURS = HUES.map((hue) => `var(--series-${hue})`);
const DASHES = [[], [8, 4], [2, 3], [10, 3, 2, 3], [4, 4]];

export const INK = "var(--muted)";
export const FONT = "Inter, system-ui, sans-serif";

/** @type {Look} For today's prices, or another baseline. */
export const BASELINE = { colour: "var(--series-baseline)", dash: [] };
/** @type {Look} For the one series that is set against a baseline. */
export const EMPHASIS = { colour: "var(--accent)", dash: [] };
/** @type {Look} For a level that a series is read against. */
export const REFERENCE = { colour: "var(--series-ink)", dash: [4, 4] };

/**
 * @param {number} position
 * @returns {Look}
 */
export function look(position) {
  return { colour: COLOURS[position % COLOURS.length], dash: DASHES[position % DASHES.length] };
}

/**
 * @param {Look} look
 * @param {"bars" | "dots"} [kind] A line by default.
 */
export function swatch({ colour, dash }, kind) {
  const element = h("span", `swatch ${kind ?? "line"}`);
  const stops = [];
  let end = 0;
  for (const [i, length] of dash.entries()) {
    end += length;
    stops.push(`${i % 2 ? "transparent" : colour} 0 ${end}px`);
  }
  const isSolid = kind || dash.length === 0;
  // Some readers of PDF draw nothing for a repeating gradient, so a plain one is tiled.
  element.style.background = isSolid ? colour : `linear-gradient(90deg, ${stops}) 0 / ${end}px`;
  return element;
}
