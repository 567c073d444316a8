// The recommendation, its headline figure, and what stands behind them.

import { h } from "../dom.js";
import { change, counted, number, percent } from "../format.js";
import { bullets, table } from "../parts.js";

/** @typedef {import("../format.js").Money} Money */
/** @typedef {Api["Advice"] | Api["Appraisal"]} Answer An appraisal is of plans edited by hand. */

/** @param {Answer} answer */
const leavers = ({ customers }) => customers.filter((one) => one.leaves).length;

/**
 * @param {Answer} answer
 * @param {Money} money
 */
function wording(answer, money) {
  if ("recommendation" in answer) {
    const badge = { firm: ["good", "Firm"], tentative: ["warning", "Tentative"], none: ["", "No change"] }[
      answer.confidence ?? "none"
    ];
    const label = answer.confidence ? "Profit change on held-out customers" : "The best plans, on held-out customers";
    return { title: "Recommendation", badge, summary: answer.summary, reason: answer.reason, label };
  }
  const ratio = answer.outcome.profit / answer.current.profit;
  let effect = `${ratio > 1 ? "raise" : "lower"} profit by ${percent(Math.abs(ratio - 1))}`;
  if (Math.abs(ratio - 1) < 0.0005) effect = "leave profit as it is";
  if (ratio < 0) effect = `lose ${money.amount(-answer.outcome.profit)} a month`;
  return {
    title: "Your plans",
    badge: ["warning", "Not held out"],
    summary: `On the customers in this file, your plans would ${effect}.`,
    reason:
      "They are scored on the same customers that you can see, so plans tuned to this file will look better than they are.",
    label: "Profit change on these customers",
  };
}

/**
 * @param {Answer} answer
 * @param {Money} money
 */
export function verdict(answer, money) {
  const { title, badge, summary, reason, label } = wording(answer, money);
  const { validation, current, paying_customers, assumptions } = answer;
  const today = [
    ["Profit today", `${money.amount(current.profit)} a month`],
    ["Revenue today", `${money.amount(current.revenue)} a month`],
    [
      "Customers",
      number(paying_customers) + (leavers(answer) > 0 ? `, of whom ${number(leavers(answer))} would leave` : ""),
    ],
    ["Margin", percent(assumptions.margin)],
    ["Assumed elasticity", assumptions.elasticity.toFixed(2)],
  ];
  return h(
    "section",
    "card verdict",
    h(
      "div",
      "words",
      h("h2", "", title, h("span", `badge ${badge[0]}`, badge[1])),
      h("p", "summary", summary),
      h("p", "muted", reason),
    ),
    validation && headline(validation, label, "confidence" in answer && !answer.confidence),
    h(
      "dl",
      "",
      today.map(([name, figure]) => h("div", "", h("dt", "", name), h("dd", "", figure))),
    ),
  );
}

/**
 * @param {Api["Validation"]} validation
 * @param {string} label
 * @param {boolean} declined Whether the plans are not recommended.
 */
function headline({ profit_ratio, low, high }, label, declined) {
  const [from, to] = [Math.min(1, low, profit_ratio), Math.max(1, high, profit_ratio)];
  /** @type {(kind: string, start: number, end?: number) => HTMLElement} */
  const mark = (kind, start, end = start) => {
    const place = (/** @type {number} */ ratio) => 8 + (84 * (ratio - from)) / (to - from || 1);
    const element = h("span", kind, kind === "zero" && h("i", "", "today"));
    element.style.left = `${place(start)}%`;
    element.style.setProperty("--span", `${place(end) - place(start)}%`);
    return element;
  };
  return h(
    "div",
    `headline ${profit_ratio < 1 ? "loss" : declined ? "flat" : "gain"}`,
    h("p", "muted", label),
    h("p", "big", change(profit_ratio)),
    h(
      "div",
      { class: "range", "aria-hidden": "true" },
      mark("zero", 1),
      mark("span", low, high),
      mark("mean", profit_ratio),
    ),
    h("p", "", "80% range: ", h("b", "", change(low)), " to ", h("b", "", change(high))),
  );
}

/**
 * @param {Answer} answer
 * @param {Money} money
 */
export function profitSources({ profit_change: parts, current, outcome, list_prices }, money) {
  const rows = [
    ["Profit today", money.amount(current.profit)],
    ["Plan fees", money.signed(parts.fees)],
    ["Discounts on today’s usage", money.signed(parts.discounts)],
    ["Margin on the change in usage", money.signed(parts.extra_usage)],
    ...(list_prices === "replace" ? [["Customers who leave", money.signed(parts.customers_lost)]] : []),
    [`Profit with the plans (${change(outcome.profit / current.profit)})`, money.amount(outcome.profit)],
  ];
  return h(
    "div",
    "card totalled",
    h("h3", "", "Where the change comes from"),
    h("p", "muted", "Simulated on the file’s own customers."),
    table("Where the change comes from", ["Source", "A month"], rows),
  );
}

/** @param {Answer} answer */
export function risks(answer) {
  const { risk, assumptions } = answer;
  if (!risk) return null;
  const {
    break_even_elasticity: breakEven,
    largest_customer: largest,
    later_half_profit_ratio: later,
    by_elasticity,
  } = risk;
  const tried = `${number(by_elasticity[0]?.elasticity)} to ${number(by_elasticity.at(-1)?.elasticity)}`;
  const side = by_elasticity.every((at) => at.profit_ratio > 1) ? "gain" : "earn no more than today";
  const limits = "cost_of_limits" in answer ? answer.cost_of_limits : null;
  return h(
    "div",
    "card",
    h("h3", "", "What could go wrong"),
    bullets([
      breakEven === null
        ? `The plans ${side} at every elasticity from ${tried}.`
        : `The plans break even at an elasticity of ${breakEven.toFixed(2)}, against the ${assumptions.elasticity.toFixed(2)} assumed.`,
      [
        "The largest customer, ",
        h("strong", "", largest.customer),
        `, brings ${percent(largest.share_of_revenue)} of revenue.`,
        largest.profit_ratio_without !== null &&
          ` Without it, profit changes by ${change(largest.profit_ratio_without)}.`,
      ],
      later !== null && `Plans fitted to the first half of the period change profit in the second by ${change(later)}.`,
      leavers(answer) > 0 && `${counted(leavers(answer), "customer")} would leave.`,
      limits !== null && `Your limits give up ${percent(limits)} of today’s profit.`,
    ]),
  );
}
