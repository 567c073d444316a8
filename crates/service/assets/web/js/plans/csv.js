// Plans as CSV. Everybody is in one row, so the columns add up to the outcome.

import { csvButton } from "../csv.js";
import { isUnlimited } from "./terms.js";

/** @typedef {import("./cards.js").Offer & {outcome: Api["Outcome"]}} Offer */

const NO_TERMS = { fee: null, included: null, overage: null };

/**
 * @param {Offer} offer
 * @param {string} [currency]
 */
export function plansCsvButton(offer, currency) {
  const rows = rowsOf(offer).map((row) => ({ ...row, currency }));
  return csvButton("Download the plans", "plans.csv", rows);
}

/** @param {Offer} offer */
function rowsOf({ plans, on_list_prices, list_prices, outcome, paying_customers }) {
  const gone = { share: Math.max(0, 1 - outcome.served_share), revenue: 0, cost: 0, profit: 0 };
  const hasListPrices = list_prices === "keep" || on_list_prices.share > 0;
  const onListPrices = {
    kind: "list_prices",
    name: "List prices",
    ...NO_TERMS,
    ...figuresOf(on_list_prices, paying_customers),
  };
  // A market's buyers, unlike a file's customers, may never have bought.
  const name = paying_customers === undefined ? "No purchase" : "Customers who leave";
  return [
    ...plans.map((plan) => planRow(plan, paying_customers)),
    ...(hasListPrices ? [onListPrices] : []),
    { kind: "none", name, ...NO_TERMS, ...figuresOf(gone, paying_customers) },
  ];
}

/**
 * The terms are written as a file of plans has them.
 * @param {Api["PlanReport"]} plan
 * @param {number} [customers]
 */
function planRow(plan, customers) {
  const { name, fee, included, overage } = plan;
  const terms = isUnlimited(plan)
    ? { included: "unlimited", overage: null }
    : { included, overage: overage === "blocked" ? overage : overage.list_multiple };
  return { kind: "plan", name, fee, ...terms, ...figuresOf(plan, customers) };
}

/**
 * @param {Api["OnListPrices"]} takeUp
 * @param {number} [customers] How many there are in all.
 */
function figuresOf({ share, revenue, cost, profit }, customers) {
  const count = customers === undefined ? {} : { customers: share * customers };
  return { share, ...count, revenue, cost, profit };
}
