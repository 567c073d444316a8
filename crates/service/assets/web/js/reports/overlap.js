// Whether the difference between two reports stands out from what neither can know.

import { h } from "../dom.js";
import { hundredths, moneyIn, number } from "../format.js";
import { notice } from "../parts.js";

/** @typedef {Api["ReportComparison"]} Comparison */

/** The figures that come with a range, by their places in an answer. */
const RANGES = [
  { estimate: "outlook.expected", low: "outlook.low", high: "outlook.high", level: "80%" },
  { estimate: "elasticity.estimate", low: "elasticity.low", high: "elasticity.high", level: "95%" },
];
/** With any of these warnings, one world is not the same thing in both reports. */
const UNLIKE_WORLDS = ["currency", "period", "files", "assumptions"];

/**
 * A warning if the two ranges overlap.
 * @param {Comparison} comparison
 */
export function overlapNotice({ first, figures }) {
  const byPlace = new Map(figures.map((figure) => [figure.figure, figure]));
  for (const range of RANGES) {
    const estimate = byPlace.get(range.estimate);
    const [low, high] = [byPlace.get(range.low), byPlace.get(range.high)];
    if (!estimate?.difference || low?.difference == null || high?.difference == null) continue;
    const from = Math.max(low.first ?? 0, low.second ?? 0);
    const to = Math.min(high.first ?? 0, high.second ?? 0);
    if (from > to) continue;
    const write = estimate.unit === "money" ? moneyIn(first.currency).about : hundredths;
    const words =
      `The estimates differ by ${write(estimate.difference)}, and both ${range.level} ranges ` +
      `hold ${write(from)} to ${write(to)}. Do not choose between them on this figure alone.`;
    return notice("warning", "The ranges overlap", h("p", "", words));
  }
  return null;
}

/**
 * Much of a range is common to both reports, so the same world in each says more than they do.
 * @param {any} first An answer.
 * @param {any} second
 * @param {Comparison} comparison
 */
export function worldByWorld(first, second, { warnings }) {
  /** @type {(Api["WorldChange"][] | undefined)[]} */
  const [before, after] = [first.outlook?.worlds, second.outlook?.worlds];
  const isUnlike = warnings.some(({ kind }) => UNLIKE_WORLDS.includes(kind));
  if (isUnlike || !before?.length || before.length !== after?.length) return null;
  const gaps = before.map((world, i) => after[i].profit_change - world.profit_change);
  const better = gaps.filter((gap) => gap > 0).length;
  const worse = gaps.filter((gap) => gap < 0).length;
  const tally =
    better + worse === 0
      ? `both earn the same in all ${gaps.length} worlds`
      : `the second earns more in ${number(better)} of the ${gaps.length} worlds, and less in ` +
        number(worse);
  const words = `On the file’s own customers, ${tally}.`;
  return h("p", "card", h("strong", "", "World by world. "), words);
}
