// The unit in which a pricing page counts usage.
//
// Plans count it in money at the prices in the seller's files. At a margin of 0 those are the
// supplier's prices, so an allowance in money would tell customers what they cost.

import { compact, number, percent } from "../format.js";

/** @typedef {import("../format.js").Money} Money */
/** @typedef {import("../report/frame.js").Answer} Answer */

/**
 * @typedef {object} Meter
 * @property {string} unit As a field would name it.
 * @property {boolean} [isMoney]
 * @property {number} perMoney How many of the unit one of money buys at list prices.
 * @property {(usage: number) => string} amount Of usage, which is given in money.
 * @property {(multiple: number) => string} rate The price at a multiple of list prices.
 * @property {string} footnote For customers.
 * @property {string} [caveat] For the seller.
 */

const MILLION = 1e6;
const THOUSAND = 1e3;
const CREDITS_PER_MONEY = 100;
const HIDES_COSTS = "Your files are at your supplier’s prices, which customers should not see.";

/**
 * @param {Answer} answer
 * @param {Money} money
 * @returns {Meter}
 */
export function meterOf({ plans, assumptions }, money) {
  if (assumptions.margin !== 0) return inMoney(money);
  // Counts are rounded, so the largest allowance gives the truest rate.
  const [largest] = plans.toSorted((a, b) => b.included - a.included);
  const tokens = Object.values(largest.included_tokens).reduce((sum, count) => sum + count, 0);
  const requests = largest.included_requests ?? 0;
  if (tokens > 0) return inTokens(tokens / largest.included, money);
  if (requests > 0) return inRequests(requests / largest.included, money);
  return inCredits(money);
}

/**
 * @param {Money} money
 * @returns {Meter}
 */
function inMoney(money) {
  return {
    unit: money.currency ? `${money.currency} at list prices` : "at list prices",
    isMoney: true,
    perMoney: 1,
    amount: (usage) => money.price(usage >= 100 ? Math.round(usage) : usage),
    rate(multiple) {
      if (multiple === 1) return "list prices";
      if (multiple < 1) return `${percent(1 - multiple)} off list prices`;
      return `${percent(multiple - 1)} above list prices`;
    },
    footnote: "Usage is measured at our list prices.",
  };
}

/**
 * @param {number} perMoney
 * @param {Money} money
 * @returns {Meter}
 */
function inTokens(perMoney, money) {
  return {
    unit: "millions of tokens",
    perMoney: perMoney / MILLION,
    amount: (usage) => `${compact(usage * perMoney)} tokens`,
    rate: (multiple) => `about ${money.amount((multiple * MILLION) / perMoney)} per million tokens`,
    footnote: "Counts and bills are for a typical mix of models, input and output.",
    caveat: `${HIDES_COSTS} So usage is given in tokens, at your customers’ typical mix.`,
  };
}

/**
 * @param {number} perMoney
 * @param {Money} money
 * @returns {Meter}
 */
function inRequests(perMoney, money) {
  return {
    unit: "requests",
    perMoney,
    amount: (usage) => `${number(Math.round(usage * perMoney))} requests`,
    rate: (multiple) =>
      `about ${money.amount((multiple * THOUSAND) / perMoney)} per 1,000 requests`,
    footnote: "Counts and bills are for requests of a typical size.",
    caveat: `${HIDES_COSTS} So usage is given in requests of the typical size.`,
  };
}

/**
 * @param {Money} money
 * @returns {Meter}
 */
function inCredits(money) {
  const credit = money.price(1 / CREDITS_PER_MONEY);
  return {
    unit: "credits",
    perMoney: CREDITS_PER_MONEY,
    amount: (usage) => `${number(Math.round(usage * CREDITS_PER_MONEY))} credits`,
    rate: (multiple) =>
      `${money.price((multiple * THOUSAND) / CREDITS_PER_MONEY)} per 1,000 credits`,
    footnote: "Usage is measured in credits.",
    caveat: `${HIDES_COSTS} So usage is given in credits, each of which costs you ${credit}.`,
  };
}
