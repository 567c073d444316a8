// Which plan costs a customer least, at each amount of usage.

import { tidy } from "../format.js";
import { bill } from "../plans/terms.js";

/** @typedef {import("../plans/terms.js").Terms} Terms */
/** @typedef {{plan: Terms, from: number, to: number}} Stretch Of usage, in money at list prices. */

/**
 * Of plans that cost the same, the first. None if the usage is past every plan's cap.
 * @param {Terms[]} plans
 * @param {number} usage
 */
export function cheapestAt(plans, usage) {
  const bills = plans.map((plan) => tidy(bill(plan, usage) ?? Infinity));
  const least = Math.min(...bills);
  return least < Infinity ? plans[bills.indexOf(least)] : undefined;
}

/**
 * From the lightest usage up. A plan can be the cheapest twice, on both sides of a capped one.
 * @param {Terms[]} plans
 */
export function cheapestStretches(plans) {
  const turns = turningPoints(plans);
  /** @type {Stretch[]} */
  const stretches = [];
  for (const [i, from] of turns.entries()) {
    const to = turns[i + 1] ?? Infinity;
    const plan = cheapestAt(plans, to < Infinity ? (from + to) / 2 : 2 * from + 1);
    const last = stretches.at(-1);
    if (last && last.plan === plan) last.to = to;
    else if (plan) stretches.push({ plan, from, to });
  }
  return stretches;
}

/**
 * Every amount of usage at which the order of the bills can change.
 * @param {Terms[]} plans
 */
function turningPoints(plans) {
  const lines = plans.flatMap(linesOf);
  const crossings = lines.flatMap((one) =>
    lines.map((other) => (other.start - one.start) / (one.slope - other.slope)),
  );
  const points = [...crossings, ...plans.map((plan) => plan.included)].map(tidy);
  const positive = points.filter((usage) => usage > 0 && usage < Infinity);
  return [0, ...new Set(positive)].sort((a, b) => a - b);
}

/**
 * The straight lines that a plan's bill follows, within its allowance and past it.
 * @param {Terms} plan
 */
function linesOf({ fee, included, overage }) {
  const flat = { start: fee, slope: 0 };
  if (overage === "blocked") return [flat];
  const slope = overage.list_multiple;
  return [flat, { start: fee - slope * included, slope }];
}
