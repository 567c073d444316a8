// Charts. Series differ in dash as well as colour, and the arrow keys read off values.

import { ticks, valueRange } from "./axes.js";
import { fill, h } from "./dom.js";
import { compact, number } from "./format.js";

/** @typedef {import("./axes.js").Axis} Axis */
/** @typedef {{colour: string, dash: number[]}} Look */
/** @typedef {{label: string, values: (number | null)[], look: Look}} Series */

/**
 * @typedef {object} Chart
 * @property {string} title
 * @property {string} [caption]
 * @property {Axis} x
 * @property {Axis} y
 * @property {number[]} xs Rising.
 * @property {Series[]} series
 * @property {"bars" | "dots"} [kind] Lines by default. Bars are stacked, and stand at whole numbers.
 * @property {{x: number, label: string}[]} [marks] Vertical lines.
 * @property {{from: number, to: number, label: string, grey?: boolean}[]} [bands] Shaded ranges of x.
 * @property {boolean} [wide] Whether it takes a whole row.
 */

// Okabe and Ito's palette, which the common kinds of colour blindness leave distinct.
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#222222"];
const DASHES = [[], [8, 4], [2, 3], [10, 3, 2, 3], [4, 4]];
const [INK, GRID] = ["#55616e", "#e9ebee"];
const FONT = "Inter, system-ui, sans-serif";
const PRINT_WIDTH = { wide: 660, half: 310 };

/** @type {(i: number) => Look} */
export const look = (i) => ({ colour: COLOURS[i % COLOURS.length], dash: DASHES[i % DASHES.length] });

/** @type {Look} For today's prices, or another baseline. */
export const BASELINE = { colour: "#a4adb8", dash: [] };

/** @type {Map<Element, (printing: boolean) => void>} Each chart's frame, and how to fit the chart to it. */
const fitters = new Map();
/** @type {Map<Element, uPlot>} */
const plots = new Map();
const printing = matchMedia("print");

const resizes = new ResizeObserver((entries) => {
  for (const { target } of entries) if (!printing.matches) fitters.get(target)?.(false);
  for (const frame of fitters.keys()) {
    if (frame.isConnected) continue;
    plots.get(frame)?.destroy();
    resizes.unobserve(frame);
    plots.delete(frame);
    fitters.delete(frame);
  }
});
for (const event of ["beforeprint", "afterprint"]) {
  addEventListener(event, () => {
    for (const fit of fitters.values()) fit(event === "beforeprint");
  });
}

/** @param {Chart} spec */
export function chart(spec) {
  const { title, caption, x, y, series } = spec;
  const label = `${title}: ${y.label} against ${x.label}. The arrow keys read off values.`;
  const frame = h("div", { class: "plot", tabindex: 0, role: "group", "aria-label": label });
  const readout = h("div", { class: "readout", "aria-live": "polite" });
  fitters.set(frame, (forPrint) => {
    if (frame.clientWidth === 0) return;
    const width = forPrint ? PRINT_WIDTH[spec.wide && !frame.closest(".sides") ? "wide" : "half"] : frame.clientWidth;
    const size = { width, height: forPrint ? 215 : frame.clientHeight };
    const plot = plots.get(frame);
    if (plot) plot.setSize(size);
    else plots.set(frame, draw(spec, size, frame, readout));
  });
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

/**
 * @param {Look} look
 * @param {Chart["kind"]} [kind]
 */
export function swatch({ colour, dash }, kind) {
  const element = h("span", `swatch ${kind ?? "line"}`);
  let end = 0;
  const stops = dash.map((length, i) => {
    end += length;
    return `${i % 2 ? "transparent" : colour} 0 ${end}px`;
  });
  element.style.background = kind || dash.length === 0 ? colour : `repeating-linear-gradient(90deg, ${stops})`;
  return element;
}

/**
 * @param {Chart} spec
 * @param {{width: number, height: number}} size
 * @param {HTMLElement} frame
 * @param {HTMLElement} readout
 */
function draw(spec, size, frame, readout) {
  const { x, y, kind } = spec;
  const shown = spec.xs.flatMap((value, i) => (x.log && value <= 0 ? [] : [i]));
  const xs = shown.map((i) => spec.xs[i]);
  // Each bar is drawn at the height of all up to it, and the lower ones over it.
  const drawn = kind === "bars" ? stacked(spec.series).reverse() : spec.series;
  const columns = drawn.map(({ values }) => shown.map((i) => (y.log && (values[i] ?? 0) <= 0 ? null : values[i])));
  /** @type {uPlot.Options} */
  const options = {
    ...size,
    padding: [12, 18, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: kind === "bars" ? { show: false } : { size: 7 } },
    scales: {
      x: { time: false, distr: x.log ? 3 : 1, range: () => domain(xs, spec) },
      y: { distr: y.log ? 3 : 1, range: (_, min, max) => valueRange(min, max, y) },
    },
    axes: [axis(x, false, kind), axis(y, true, kind)],
    series: [{}, ...drawn.map(({ look }) => stroke(look, kind))],
    hooks: {
      drawClear: [(plot) => annotate(plot, spec, false)],
      draw: [(plot) => annotate(plot, spec, true)],
      setCursor: [
        ({ cursor, over }) => read(spec, shown[cursor.idx ?? -1], readout, (cursor.left ?? 0) > over.clientWidth / 2),
      ],
    },
  };
  const plot = new uPlot(options, [xs, ...columns], frame);
  plot.over.append(readout);
  followKeys(plot, xs, frame);
  return plot;
}

/**
 * @param {number[]} xs
 * @param {Chart} spec
 * @returns {[number, number]}
 */
function domain(xs, { x, kind }) {
  const [first, last] = [xs[0] ?? 1, xs.at(-1) ?? 1];
  if (kind === "bars") return [first - 0.5, last + 0.5];
  if (kind !== "dots" && last > first) return [first, last];
  const margin = 0.05 * (last - first) || 0.1 * first || 1;
  return x.log ? [first / 1.3, last * 1.3] : [first - margin, last + margin];
}

/** @param {Series[]} series */
function stacked(series) {
  /** @type {(count: number, i: number) => number} */
  const total = (count, i) => series.slice(0, count).reduce((sum, one) => sum + (one.values[i] ?? 0), 0);
  return series.map((one, n) => ({ ...one, values: one.values.map((value, i) => (value ? total(n + 1, i) : null)) }));
}

/**
 * @param {Look} look
 * @param {Chart["kind"]} kind
 * @returns {uPlot.Series}
 */
function stroke({ colour, dash }, kind) {
  if (kind === "bars") {
    return { fill: colour, width: 0, paths: uPlot.paths.bars?.({ size: [0.92] }), points: { show: false } };
  }
  const points = { show: kind === "dots", size: 7, fill: colour };
  return {
    stroke: colour,
    width: kind === "dots" ? 1 : 2.25,
    dash: dash.map((length) => length * devicePixelRatio),
    points,
    pxAlign: false,
  };
}

/**
 * @param {Axis} spec
 * @param {boolean} vertical
 * @param {Chart["kind"]} kind
 * @returns {uPlot.Axis}
 */
function axis(spec, vertical, kind) {
  /** @type {uPlot.Axis.Splits} */
  const splits = ({ bbox }, _, min, max) => {
    const room = Math.max(2, (vertical ? bbox.height / 44 : bbox.width / 76) / devicePixelRatio);
    return (spec.ticks ?? ticks)(min, max, room, spec);
  };
  return {
    label: spec.label,
    labelFont: `500 12px ${FONT}`,
    labelSize: 20,
    font: `12px ${FONT}`,
    stroke: INK,
    gap: 6,
    size: (_, labels) => (vertical ? 14 + 7.5 * Math.max(2, ...(labels ?? []).map((label) => label.length)) : 26),
    ticks: { show: false },
    grid: { show: vertical || kind !== "bars", stroke: GRID, width: 1 },
    splits,
    filter: (_, values) => values,
    values: (_, values) => values.map(spec.tick ?? compact),
  };
}

/**
 * Bands go under the series, and marks and all labels over them.
 * @param {uPlot} plot
 * @param {Chart} spec
 * @param {boolean} over
 */
function annotate(plot, { marks = [], bands = [], x }, over) {
  const { ctx, bbox } = plot;
  const [scale, right] = [devicePixelRatio, bbox.left + bbox.width];
  const place = (/** @type {number} */ value) => (x.log && value <= 0 ? -Infinity : plot.valToPos(value, "x", true));
  const inside = (/** @type {number} */ value) => Math.min(Math.max(place(value), bbox.left), right);
  /** @type {[number, number][][]} The stretches that labels have taken, line by line. */
  const lines = [[], [], [], []];
  /** @type {(text: string, at: number) => void} */
  const write = (text, at) => {
    const width = ctx.measureText(text).width + 8 * scale;
    const from = Math.max(bbox.left, at + width > right ? at - width : at);
    const line = lines.findIndex((taken) => taken.every(([start, end]) => from > end || from + width < start));
    if (line < 0) return;
    lines[line].push([from, from + width]);
    const [left, top] = [from + 4 * scale, bbox.top + (3 + 14 * line) * scale];
    Object.assign(ctx, { strokeStyle: "#fffd", lineWidth: 3 * scale, lineJoin: "round", fillStyle: INK });
    ctx.setLineDash([]);
    ctx.strokeText(text, left, top);
    ctx.fillText(text, left, top);
  };

  ctx.save();
  Object.assign(ctx, {
    font: `500 ${11 * scale}px ${FONT}`,
    textAlign: "left",
    textBaseline: "top",
  });
  const visible = marks.filter((mark) => over && place(mark.x) >= bbox.left && place(mark.x) <= right);
  for (const mark of visible) {
    Object.assign(ctx, { strokeStyle: "#7d8894", lineWidth: scale });
    ctx.setLineDash([3 * scale, 3 * scale]);
    ctx.stroke(new Path2D(`M${Math.round(place(mark.x))} ${bbox.top}v${bbox.height}`));
  }
  for (const mark of visible) write(mark.label, place(mark.x));
  const spans = bands.map((band) => ({ ...band, left: inside(band.from), width: inside(band.to) - inside(band.from) }));
  const labelled = new Set();
  // Of bands with one label, only the widest bears it.
  for (const { left, width, label, grey } of spans.filter((span) => span.width > 0).sort((a, b) => b.width - a.width)) {
    ctx.fillStyle = grey ? "#55616e17" : "#56b4e924";
    if (!over) ctx.fillRect(left, bbox.top, width, bbox.height);
    else if (!labelled.has(label)) write(label, left);
    labelled.add(label);
  }

  ctx.restore();
}

/**
 * @param {Chart} spec
 * @param {number | undefined} i
 * @param {HTMLElement} readout
 * @param {boolean} onLeft
 */
function read({ x, y, xs, series, kind }, i, readout, onLeft) {
  readout.classList.toggle("left", onLeft);
  if (i === undefined) return fill(readout);
  const line = (/** @type {Series} */ one) =>
    h("div", "", swatch(one.look, kind), h("span", "", one.label), h("b", "", (y.format ?? number)(one.values[i])));
  fill(readout, h("strong", "", (x.format ?? number)(xs[i])), series.map(line));
}

/**
 * @param {uPlot} plot
 * @param {number[]} xs
 * @param {HTMLElement} frame
 */
function followKeys(plot, xs, frame) {
  const stride = Math.ceil(xs.length / 40);
  frame.addEventListener("keydown", (event) => {
    const from = plot.cursor.idx ?? -stride;
    const to = { ArrowLeft: from - stride, ArrowRight: from + stride, Home: 0, End: xs.length }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    plot.setCursor({ left: Math.max(0, plot.valToPos(xs[Math.min(Math.max(to, 0), xs.length - 1)], "x")), top: 10 });
  });
  frame.addEventListener("blur", () => plot.setCursor({ left: -10, top: -10 }));
}
