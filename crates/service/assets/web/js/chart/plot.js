// A chart's description, turned into a plot of uPlot's.

import { h } from "../dom.js";
import { compact } from "../format.js";
import { drawMarksAndLabels, shadeBands } from "./annotations.js";
import { ticks, valueRange } from "./axes.js";
import { FONT, INK } from "./looks.js";
import { paint } from "./paint.js";
import { followKeys, readOut } from "./readout.js";

/** @typedef {import("./chart.js").Chart} Chart */
/** @typedef {import("./chart.js").Series} Series */

const GRID = "var(--chart-grid)";
/** uPlot's codes for the kinds of scale. */
const SCALE = /** @type {const} */ ({ linear: 1, log: 3 });
/** The pixels that a tick's label needs along its axis. */
const TICK_ROOM = { vertical: 44, horizontal: 76 };
const CHARACTER_WIDTH = 7.5;
const DOT_SIZE = 7;

/**
 * @param {Chart} spec
 * @param {{width: number, height: number}} size
 * @param {HTMLElement} frame
 */
export function draw(spec, size, frame) {
  const { x, y, kind } = spec;
  const readout = h("div", { class: "readout", "aria-live": "polite" });
  // A logarithmic axis has no place for 0.
  const shown = [...spec.xs.keys()].filter((i) => !x.log || spec.xs[i] > 0);
  const xs = shown.map((i) => spec.xs[i]);
  // Each bar is drawn at the height of all up to it, and the lower ones over it.
  const drawn = kind === "bars" ? stacked(spec.series).reverse() : spec.series;
  const columns = drawn.map(({ values }) =>
    shown.map((i) => (y.log && (values[i] ?? 0) <= 0 ? null : values[i])),
  );
  const points = kind === "bars" ? { show: false } : { size: DOT_SIZE };
  /** @type {uPlot.Options} */
  const options = {
    ...size,
    padding: [12, 18, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points },
    scales: {
      x: { time: false, distr: x.log ? SCALE.log : SCALE.linear, range: () => domain(xs, spec) },
      y: {
        distr: y.log ? SCALE.log : SCALE.linear,
        range: (_, min, max) => valueRange(min, max, y),
      },
    },
    axes: [axis(x, false, kind), axis(y, true, kind)],
    series: [{}, ...drawn.map(({ look }) => stroke(look, kind))],
    hooks: {
      drawClear: [(plot) => shadeBands(plot, spec)],
      draw: [(plot) => drawMarksAndLabels(plot, spec)],
      setCursor: [(plot) => readOut(plot, spec, shown[plot.cursor.idx ?? -1], readout)],
    },
  };
  const plot = new uPlot(options, [xs, ...columns], frame);
  plot.over.append(readout);
  followKeys(plot, xs, frame);
  return plot;
}

/**
 * Bars and dots need room at both ends, and lines do not.
 * @param {number[]} xs
 * @param {Chart} spec
 * @returns {[number, number]}
 */
function domain(xs, { x, kind }) {
  const [first, last] = [xs[0] ?? 1, xs.at(-1) ?? 1];
  if (x.margin) return [first - x.margin, last + x.margin];
  if (kind === "bars") return [first - 0.5, last + 0.5];
  if (kind !== "dots" && last > first) return [first, last];
  const margin = 0.05 * (last - first) || 0.1 * first || 1;
  return x.log ? [first / 1.3, last * 1.3] : [first - margin, last + margin];
}

/** @param {Series[]} series */
function stacked(series) {
  const totals = series[0].values.map(() => 0);
  return series.map((one) => {
    const values = one.values.map((value, i) => {
      totals[i] += value ?? 0;
      return value ? totals[i] : null;
    });
    return { ...one, values };
  });
}

/**
 * @param {import("./looks.js").Look} look
 * @param {Chart["kind"]} kind
 * @returns {uPlot.Series}
 */
function stroke({ colour, dash }, kind) {
  if (kind === "bars") {
    const paths = uPlot.paths.bars?.({ size: [0.92] });
    return { fill: () => paint(colour), width: 0, paths, points: { show: false } };
  }
  return {
    stroke: () => paint(colour),
    width: kind === "dots" ? 1 : 2.25,
    dash: dash.map((length) => length * devicePixelRatio),
    points: { show: kind === "dots", size: DOT_SIZE, fill: () => paint(colour) },
    pxAlign: false,
  };
}

/**
 * @param {import("./axes.js").Axis} spec
 * @param {boolean} vertical
 * @param {Chart["kind"]} kind
 * @returns {uPlot.Axis}
 */
function axis(spec, vertical, kind) {
  return {
    label: spec.label,
    labelFont: `500 12px ${FONT}`,
    labelSize: 20,
    font: `12px ${FONT}`,
    stroke: () => paint(INK),
    gap: 6,
    size: (_, labels) => (vertical ? widthOf(labels ?? []) : 26),
    ticks: { show: false },
    grid: { show: vertical || kind !== "bars", stroke: () => paint(GRID), width: 1 },
    splits: (plot, _, min, max) => (spec.ticks ?? ticks)(min, max, roomIn(plot, vertical), spec),
    filter: (_, values) => values,
    values: (_, values) => values.map((value) => (spec.tick ?? compact)(value)),
  };
}

/** @param {string[]} labels */
function widthOf(labels) {
  return 14 + CHARACTER_WIDTH * Math.max(2, ...labels.map((label) => label.length));
}

/**
 * How many ticks fit on an axis.
 * @param {uPlot} plot
 * @param {boolean} vertical
 */
function roomIn({ bbox }, vertical) {
  const count = vertical ? bbox.height / TICK_ROOM.vertical : bbox.width / TICK_ROOM.horizontal;
  return Math.max(2, count / devicePixelRatio);
}
