// Where the change in profit comes from, and how the expected figure was checked.

import { h } from "../dom.js";
import { change, percent } from "../format.js";
import { bullets, table, titledCard } from "../parts.js";

/** @typedef {import("./frame.js").Answer} Answer */
/** @typedef {import("../format.js").Money} Money */

/**
 * @param {Answer} answer
 * @param {import("./frame.js").Context} context
 */
export function profitSources(answer, { money, today }) {
  const { profit_change: parts, current, outcome, assumptions } = answer;
  const ratio = current.profit > 0 ? ` (${change(outcome.profit / current.profit)})` : "";
  const rows = [
    ["Profit today", money.amount(current.profit)],
    ["Plan fees", money.signed(parts.fees)],
    [
      `${today ? "Other charges for" : "Discounts on"} today’s usage`,
      money.signed(parts.discounts),
    ],
    ["Margin on the change in usage", money.signed(parts.extra_usage)],
    ["Customers who leave", money.signed(parts.customers_lost)],
    [`Profit with the plans${ratio}`, money.amount(outcome.profit)],
  ];
  const title = "Where the change comes from";
  const method =
    assumptions.behaviour === "paper"
      ? "If the file’s customers were the paper’s buyers."
      : `The mean of the worlds, on the file’s own customers. ${unlikeExpected(answer)}`;
  const card = titledCard(title, method, table(title, ["Source", "A month"], rows));
  card.classList.add("totalled");
  return card;
}

/**
 * Empty unless the expected change has been marked down from that on the file's own customers.
 * @param {Answer} answer
 */
export function unlikeExpected({ outlook }) {
  const isLower = outlook?.checks && outlook.expected < outlook.checks.own_customers;
  return isLower ? "The expected change is lower, since plans do best where they were fitted." : "";
}

/**
 * Why the expected figure is not the one on the file's own customers.
 * @param {Api["Outlook"]} outlook
 * @param {Money} money
 */
export function checksCard({ checks, expected }, money) {
  if (!checks) return null;
  const rows = [
    ["On the customers and months they were fitted to", money.signed(checks.own_customers)],
    ["Fitted to earlier months, scored on later ones", money.signed(checks.later_months)],
    ["The same, and scored on other customers", money.signed(checks.other_customers)],
    ["Expected", money.signed(expected)],
  ];
  const title = "How the gain was checked";
  const method =
    "The first tends to be hopeful and the last gloomy. Expect their mean, or the first if that " +
    "is lower.";
  const card = titledCard(title, method, table(title, ["The plans", "A month"], rows));
  card.classList.add("totalled");
  return card;
}

/**
 * Whether and when the plans pay is the service's to say, in `outlook.pays_if`.
 * @param {Answer} answer
 * @param {Money} money
 */
export function risksCard(answer, money) {
  const { risk, outcome, outlook } = answer;
  const lost = 1 - outcome.served_share;
  const limits = "cost_of_limits" in answer ? answer.cost_of_limits : null;
  const existing = outlook?.from_existing_plans;
  const points = bullets([
    risk && largestCustomer(risk.largest_customer),
    percent(lost) !== percent(0) && `${percent(lost)} of customers would leave.`,
    outlook &&
      limits !== null &&
      `Your limits give up about ${money.amount(limits * outlook.yardstick)} a month.`,
    existing != null && `Existing plans bring ${money.about(existing)} a month by themselves.`,
  ]);
  return points && titledCard("What else to weigh", "", points);
}

/** @param {Api["LargestCustomer"]} largest */
function largestCustomer({ customer, share_of_revenue, profit_ratio_without: without }) {
  return [
    "The largest customer, ",
    h("strong", "", customer),
    `, brings ${percent(share_of_revenue)} of revenue.`,
    without !== null && ` Among all the others, the plans change profit by ${change(without)}.`,
  ];
}
