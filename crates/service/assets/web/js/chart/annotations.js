// Bands go under a chart's series, and marks and all labels over them.

import { FONT, INK } from "./looks.js";
import { paint } from "./paint.js";

/** @typedef {import("./chart.js").Chart} Chart */

/** @type {Record<string, string>} */
const SHADES = { plain: "var(--band-plain)", grey: "var(--band-grey)", loss: "var(--band-loss)" };
/** A label that finds no room on this many lines is left out. */
const LINES = 4;
const LINE_HEIGHT = 14;
const PADDING = 4;

/**
 * @param {uPlot} plot
 * @param {Chart} spec
 */
export function shadeBands(plot, spec) {
  const { ctx, bbox } = plot;
  ctx.save();
  for (const { left, width, tone } of visibleBands(plot, spec)) {
    ctx.fillStyle = paint(SHADES[tone ?? "plain"]);
    ctx.fillRect(left, bbox.top, width, bbox.height);
  }
  ctx.restore();
}

/**
 * @param {uPlot} plot
 * @param {Chart} spec
 */
export function drawMarksAndLabels(plot, spec) {
  const { ctx, bbox } = plot;
  const marks = (spec.marks ?? [])
    .flatMap(({ x, label }) => (x === null ? [] : [{ left: pixelOf(x, plot, spec), label }]))
    .filter(({ left }) => left >= bbox.left && left <= bbox.left + bbox.width);
  ctx.save();
  Object.assign(ctx, { strokeStyle: paint("var(--chart-mark)"), lineWidth: devicePixelRatio });
  ctx.setLineDash([3 * devicePixelRatio, 3 * devicePixelRatio]);
  for (const { left } of marks) {
    ctx.stroke(new Path2D(`M${Math.round(left)} ${bbox.top}v${bbox.height}`));
  }

  // Of bands with one label, only the widest bears it.
  const bands = visibleBands(plot, spec).filter(
    (band, i, all) => all.findIndex((other) => other.label === band.label) === i,
  );
  writeLabels(plot, [...marks, ...bands]);
  ctx.restore();
}

/**
 * @param {number} value
 * @param {uPlot} plot
 * @param {Chart} spec
 */
function pixelOf(value, plot, { x }) {
  return x.log && value <= 0 ? -Infinity : plot.valToPos(value, "x", true);
}

/**
 * The bands in pixels, cut to the plot, from the widest down.
 * @param {uPlot} plot
 * @param {Chart} spec
 */
function visibleBands(plot, spec) {
  const { bbox } = plot;
  const bands = (spec.bands ?? []).map((band) => {
    const left = Math.max(pixelOf(band.from, plot, spec), bbox.left);
    const right = Math.min(pixelOf(band.to, plot, spec), bbox.left + bbox.width);
    return { ...band, left, width: right - left };
  });
  return bands.filter((band) => band.width > 0).sort((a, b) => b.width - a.width);
}

/**
 * Writes each label on the highest line where it touches no other.
 * @param {uPlot} plot
 * @param {{left: number, label: string}[]} labels
 */
function writeLabels({ ctx, bbox }, labels) {
  const scale = devicePixelRatio;
  ctx.setLineDash([]);
  Object.assign(ctx, {
    font: `500 ${11 * scale}px ${FONT}`,
    textAlign: "left",
    textBaseline: "top",
    fillStyle: paint(INK),
    // An outline in the card's colour keeps a label readable over a line.
    strokeStyle: paint("var(--surface)"),
    lineWidth: 3 * scale,
    lineJoin: "round",
  });
  /** @type {{from: number, to: number}[][]} The stretches that are taken, line by line. */
  const lines = Array.from({ length: LINES }, () => []);
  for (const { left, label } of labels) {
    const width = ctx.measureText(label).width + 2 * PADDING * scale;
    const overflows = left + width > bbox.left + bbox.width;
    const from = Math.max(bbox.left, overflows ? left - width : left);
    const to = from + width;
    const line = lines.findIndex((taken) => taken.every((one) => from > one.to || to < one.from));
    if (line < 0) continue;
    lines[line].push({ from, to });
    const top = bbox.top + (3 + LINE_HEIGHT * line) * scale;
    ctx.strokeText(label, from + PADDING * scale, top);
    ctx.fillText(label, from + PADDING * scale, top);
  }
}
