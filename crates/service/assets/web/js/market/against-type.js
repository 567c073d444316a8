// What charts against the buyers' type share.

import { look } from "../chart/looks.js";
import { number } from "../format.js";

/** @typedef {Api["MenuResponse"]} Menu */
/** @typedef {import("../chart/axes.js").Axis} Axis */

/** Fewer types than this are drawn as dots, since nothing lies between them. */
export const FEW_TYPES = 40;
/** When the largest type served is this many times the smallest, axes are logarithmic. */
const WIDEST_LINEAR_SPREAD = 8;
/** A markup grows without bound at the lowest type served, which would flatten the rest. */
const HIGHEST_MARKUP = 200;

/** @type {Axis} */
export const TYPE_AXIS = {
  label: "Type θ (money per unit of quality)",
  format: (theta) => `θ = ${number(theta)}`,
};
/** @type {Axis} */
export const MARKUP_AXIS = {
  label: "Multiple of cost",
  log: true,
  tick: (multiple) => `${number(multiple)}×`,
};

/**
 * Whether the served types reach so far that linear axes would show only the largest.
 * @param {Menu} menu
 */
export function spansDecades({ items, exclusion_threshold }) {
  if (!exclusion_threshold) return false;
  return (items.at(-1)?.theta ?? 0) > WIDEST_LINEAR_SPREAD * exclusion_threshold;
}

/**
 * The axis of types, with exclusion, pooling and switches marked.
 * @param {Menu} menu
 * @param {{theta: number}[]} items
 * @param {boolean} log
 */
export function againstType({ exclusion_threshold, pooling, model_switches }, items, log) {
  return {
    x: { ...TYPE_AXIS, log },
    xs: items.map((item) => item.theta),
    kind: items.length < FEW_TYPES ? /** @type {const} */ ("dots") : undefined,
    bands: [
      { from: 0, to: exclusion_threshold ?? Infinity, label: "Excluded", tone: "grey" },
      ...pooling.map((pool) => ({ ...pool, label: "Pooled" })),
    ],
    marks: model_switches.map(({ theta, to }) => ({ x: theta, label: `To ${to}` })),
  };
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {[label: string, value: (item: Item) => number | null | undefined][]} lines
 */
export function seriesOf(items, lines) {
  return lines.map(([label, value], i) => ({
    label,
    values: items.map((item) => value(item) ?? null),
    look: look(i),
  }));
}

/**
 * @param {number} price
 * @param {number | null} cost
 */
export function markup(price, cost) {
  return cost && price < HIGHEST_MARKUP * cost ? price / cost : null;
}
