// A chart as a card, which is drawn once it has a size and follows that size.

import { h } from "../dom.js";
import { swatch } from "./looks.js";
import { onSchemeChange } from "./paint.js";
import { draw } from "./plot.js";

/** @typedef {{label: string, values: (number | null)[], look: import("./looks.js").Look}} Series */
/** @typedef {{from: number, to: number, label: string, tone?: string}} Band `grey` or `loss`. */

/**
 * @typedef {object} Chart
 * @property {string} title
 * @property {string} [caption]
 * @property {import("./axes.js").Axis} x
 * @property {import("./axes.js").Axis} y
 * @property {number[]} xs Rising.
 * @property {Series[]} series
 * @property {"bars" | "dots"} [kind] Lines by default. Bars are stacked, at whole numbers.
 * @property {{x: number | null, label: string}[]} [marks] Vertical lines, where x is not null.
 * @property {Band[]} [bands] Shaded ranges of x.
 * @property {boolean} [wide] Whether it takes a whole row.
 */

/** In pixels. They match print.css, which does not apply yet when a chart is fitted for paper. */
const ON_PAPER = { wide: 660, half: 310, height: 215 };

/** @type {Map<Element, {spec: Chart, plot?: uPlot}>} By the frame that holds each. */
const charts = new Map();
const printing = matchMedia("print");
const resizes = new ResizeObserver(followResizes);

addEventListener("beforeprint", () => fitAll(true));
addEventListener("afterprint", () => fitAll(false));
onSchemeChange(repaintAll);

/** @param {Chart} spec */
export function chart(spec) {
  const { title, caption, x, y, series } = spec;
  const label = `${title}: ${y.label} against ${x.label}. The arrow keys read off values.`;
  const frame = h("div", { class: "plot", tabindex: 0, role: "group", "aria-label": label });
  charts.set(frame, { spec });
  resizes.observe(frame);
  const keys = series.map((one) => h("li", "", swatch(one.look, spec.kind), one.label));
  return h(
    "figure",
    spec.wide ? "card chart wide" : "card chart",
    h("figcaption", "", h("h3", "", title), caption && h("p", "muted", caption)),
    frame,
    series.some((one) => one.label !== title) && h("ul", "legend", keys),
  );
}

/** @param {ResizeObserverEntry[]} entries */
function followResizes(entries) {
  if (!printing.matches) for (const { target } of entries) fit(target, false);
  for (const [frame, { plot }] of charts) {
    if (frame.isConnected) continue;
    plot?.destroy();
    resizes.unobserve(frame);
    charts.delete(frame);
  }
}

function repaintAll() {
  for (const { plot } of charts.values()) plot?.redraw();
}

/** @param {boolean} forPaper */
function fitAll(forPaper) {
  for (const frame of charts.keys()) fit(frame, forPaper);
}

/**
 * @param {Element} frame
 * @param {boolean} forPaper
 */
function fit(frame, forPaper) {
  const entry = charts.get(frame);
  if (!entry || frame.clientWidth === 0) return;
  const fillsRow = entry.spec.wide && !frame.closest(".sides");
  const size = forPaper
    ? { width: fillsRow ? ON_PAPER.wide : ON_PAPER.half, height: ON_PAPER.height }
    : { width: frame.clientWidth, height: frame.clientHeight };
  if (entry.plot) entry.plot.setSize(size);
  else entry.plot = draw(entry.spec, size, /** @type {HTMLElement} */ (frame));
}
