// The values under a chart's cursor, which the arrow keys move too.

import { fill, h } from "../dom.js";
import { number } from "../format.js";
import { swatch } from "./looks.js";

/** The arrow keys cross a chart in at most this many presses. */
const MOST_PRESSES = 40;

/**
 * @param {uPlot} plot
 * @param {import("./chart.js").Chart} spec
 * @param {number | undefined} index Of the values to show.
 * @param {HTMLElement} readout
 */
export function readOut({ cursor, over }, { x, y, xs, series, kind }, index, readout) {
  readout.classList.toggle("left", (cursor.left ?? 0) > over.clientWidth / 2);
  if (index === undefined) return fill(readout);
  const lines = series.map(({ look, label, values }) => {
    const value = (y.format ?? number)(values[index]);
    return h("div", "", swatch(look, kind), h("span", "", label), h("b", "", value));
  });
  fill(readout, h("strong", "", (x.format ?? number)(xs[index])), lines);
}

/**
 * @param {uPlot} plot
 * @param {number[]} xs
 * @param {HTMLElement} frame
 */
export function followKeys(plot, xs, frame) {
  const stride = Math.ceil(xs.length / MOST_PRESSES);
  const last = xs.length - 1;
  frame.addEventListener("keydown", (event) => {
    const from = plot.cursor.idx ?? -stride;
    const moves = { ArrowLeft: from - stride, ArrowRight: from + stride, Home: 0, End: last };
    const to = moves[/** @type {keyof typeof moves} */ (event.key)];
    if (to === undefined) return;
    event.preventDefault();
    const value = xs[Math.min(Math.max(to, 0), last)];
    plot.setCursor({ left: Math.max(0, plot.valToPos(value, "x")), top: 10 });
  });
  frame.addEventListener("blur", () => plot.setCursor({ left: -10, top: -10 }));
}
