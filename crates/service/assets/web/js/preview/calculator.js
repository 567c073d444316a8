// The controls by which a customer says how much it uses.

import { sequence } from "../chart/axes.js";
import { h } from "../dom.js";
import { field } from "../form.js";
import { tidy } from "../format.js";

/** @typedef {import("./meter.js").Meter} Meter */

/** The slider stops at these times each power of ten. */
const ROUND = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8];
/** How far the slider reaches below the first change of plan, and above the last. */
const REACH = { below: 10, above: 4 };
/** The usage to centre on when one plan is always the cheapest. */
const ANY_USAGE = 100;

/**
 * @param {number[]} turns The amounts of usage, in money, at which the cheapest plan changes.
 * @param {Meter} meter
 * @param {(usage: number | null) => void} onUsage In money; null if the field holds no amount.
 */
export function calculator(turns, meter, onUsage) {
  const amounts = (turns.length > 0 ? turns : [ANY_USAGE]).map((usage) => usage * meter.perMoney);
  const stops = roundAmounts(
    Math.min(...amounts) / REACH.below,
    Math.max(...amounts) * REACH.above,
  );
  const exact = h("input", { type: "number", min: 0, step: "any" });
  const slider = h("input", { type: "range", max: stops.length - 1, "aria-label": "Usage" });

  function follow() {
    const amount = exact.valueAsNumber;
    const usage = amount >= 0 ? tidy(amount / meter.perMoney) : null;
    if (usage !== null) {
      slider.valueAsNumber = stops.findLastIndex((stop) => stop <= amount);
      slider.ariaValueText = meter.amount(usage);
    }
    onUsage(usage);
  }

  exact.addEventListener("input", follow);
  slider.addEventListener("input", () => {
    exact.valueAsNumber = stops[slider.valueAsNumber];
    follow();
  });
  exact.valueAsNumber = stops.find((stop) => stop > amounts[0]) ?? stops[0];
  follow();
  const typed = field("", `Usage a month (${meter.unit})`, exact);
  return h("div", "calculator", h("h4", "", "What would I pay?"), slider, typed);
}

/**
 * @param {number} least
 * @param {number} most
 */
function roundAmounts(least, most) {
  const [first, last] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const powers = sequence(last - first + 1, (i) => first + i);
  const all = powers.flatMap((power) => ROUND.map((round) => Number(`${round}e${power}`)));
  return all.filter((amount) => amount >= least && amount <= most);
}
