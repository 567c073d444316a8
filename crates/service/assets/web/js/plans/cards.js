// Plans as a pricing page would show them, with who takes each.

import { BASELINE, look } from "../chart/looks.js";
import { h } from "../dom.js";
import { headcount, percent, tidy } from "../format.js";
import { badge, bullets, definitions } from "../parts.js";
import { termsInWords, termsOf, usageInWords } from "./terms.js";

/** @typedef {import("../format.js").Money} Money */
/** @typedef {import("./terms.js").Terms} Terms */

/**
 * @typedef {object} Offer Plans, and who takes them.
 * @property {Api["PlanReport"][]} plans
 * @property {Api["OnListPrices"]} on_list_prices
 * @property {Api["ListPrices"]} list_prices
 * @property {number} [paying_customers]
 */

/**
 * @typedef {object} Card
 * @property {string} name
 * @property {number} fee
 * @property {string[]} lines The first is in bold.
 * @property {Api["OnListPrices"]} takeUp
 * @property {string} colour
 * @property {string} [status] How it differs from today's plan.
 */

/** An answer does not say which plans have several seats, and any subscription may. */
const FOR_ONE_SEAT = "Fees and allowances are per seat, and a customer may have several seats.";
/** A smaller share would be written as 0%. */
const LEAST_SHARE_SHOWN = 0.0005;

/**
 * @param {Offer} offer
 * @param {Money} money
 * @param {Terms[] | null} [today] The plans that these succeed.
 */
export function planCards({ plans, on_list_prices, list_prices, paying_customers }, money, today) {
  /** @type {Card[]} */
  const cards = plans.map((plan, i) => {
    const { status, before } = today ? compared(plan, today, money) : {};
    const lines = [...describe(plan, money), ...(before ? [before] : [])];
    return { name: plan.name, fee: plan.fee, lines, takeUp: plan, colour: look(i).colour, status };
  });
  if (list_prices === "keep") {
    cards.unshift({
      name: "List prices",
      fee: 0,
      lines: ["Pay as you go", "Today’s price per token"],
      takeUp: on_list_prices,
      colour: BASELINE.colour,
    });
  }
  const elements = cards.map((one) => card(one, money, paying_customers));
  const all = h("div", "plans", elements);
  return today ? h("div", "stack", all, h("p", "hint", FOR_ONE_SEAT)) : all;
}

/**
 * @param {Card} card
 * @param {Money} money
 * @param {number} [customers] How many there are in all.
 */
function card({ name, fee, lines: [first, ...rest], takeUp, colour, status }, money, customers) {
  const element = h(
    "article",
    "card plan",
    h("header", "", h("h3", "", name), status && badge(status, "warning")),
    h("p", "price", h("span", "", money.price(fee)), " a\u00a0month"),
    bullets([h("strong", "", first), ...rest]),
    definitions({
      Customers: takers(takeUp.share, customers),
      Revenue: money.amount(takeUp.revenue),
      Profit: money.amount(takeUp.profit),
    }),
  );
  element.style.setProperty("--series", colour);
  return element;
}

/**
 * @param {number} share
 * @param {number} [customers]
 */
function takers(share, customers) {
  const isTiny = share > 0 && share < LEAST_SHARE_SHOWN;
  if (!customers) return isTiny ? "under 0.1%" : percent(share);
  const count = headcount(share * customers);
  return isTiny ? count : `${count} (${percent(share)})`;
}

/**
 * @param {Api["PlanReport"]} plan
 * @param {Money} money
 */
function describe(plan, money) {
  const [first, ...rest] = termsInWords(plan, money);
  const allowance = usageInWords(plan.included_tokens, plan.included_requests);
  return [first, ...(allowance ? [`About ${allowance}`] : []), ...rest, whenCheapest(plan, money)];
}

/**
 * `pays_off_from` compares a plan with list prices alone, which is not the customer's choice.
 * @param {Api["PlanReport"]} plan
 * @param {Money} money
 */
function whenCheapest({ cheapest_from }, money) {
  if (cheapest_from === null) return "Never the cheapest choice for the same usage";
  if (cheapest_from === 0) return "The cheapest choice for the lightest usage";
  const usage = Number.isInteger(tidy(cheapest_from)) ? money.whole : money.amount;
  return `Becomes the cheapest choice at ${usage(cheapest_from)} of usage`;
}

/**
 * @param {Terms} plan
 * @param {Terms[]} today
 * @param {Money} money
 * @returns {{status?: string, before?: string}}
 */
function compared(plan, today, money) {
  const old = today.find(({ name }) => name === plan.name);
  if (!old) return { status: "New" };
  if (JSON.stringify(termsOf(old)) === JSON.stringify(termsOf(plan))) return {};
  const terms = termsInWords(old, money).join(", ").toLowerCase();
  return { status: "Changed", before: `Today: ${money.price(old.fee)}, ${terms}` };
}
