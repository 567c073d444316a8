// The recommendation, and the change in profit to expect.

import { h } from "../dom.js";
import { withLinks } from "../errors.js";
import { chance, number, percent } from "../format.js";
import { badge } from "../parts.js";
import { headlineFigure, toneOf, verdictCard } from "./frame.js";

/** @typedef {import("./frame.js").Answer} Answer */
/** @typedef {import("./frame.js").Context} Context */
/** @typedef {import("../format.js").Money} Money */

const NOT_HELD_OUT =
  "Nothing is held out: your plans are scored on the same customers and months that you could " +
  "see when you chose them, so plans tuned to this file look better than they are.";
const UNLIKE_ADVICE = "The recommendation’s figure allows for that, so the two are not alike.";

/** The share of the range's line, in percent, that is left free at each end. */
const MARGIN = 8;

/**
 * @param {Answer} answer
 * @param {Context} context
 */
export function verdict(answer, context) {
  const { summary, outlook, input } = answer;
  const isAdvice = "recommendation" in answer;
  const title = isAdvice
    ? ["Recommendation", confidenceBadge(answer)]
    : ["Your plans", badge("Not held out", "warning")];
  const reason = isAdvice ? withLinks(context.fields, answer.reason) : caveat(answer);
  const details = h("p", "muted", reason);
  const headline = outlook
    ? expectedChange(outlook, context.money)
    : papersChange(answer, context.money);
  const facts = factsOfToday(answer, context.money);
  return verdictCard({ title, summary, details, headline, facts, input }, context);
}

/**
 * With the paper's behaviour, the recommendation's outlook is not held out either.
 * @param {Answer} answer
 */
function caveat({ assumptions }) {
  return assumptions.behaviour === "robust" ? `${NOT_HELD_OUT} ${UNLIKE_ADVICE}` : NOT_HELD_OUT;
}

/** @param {Api["Advice"]} advice */
function confidenceBadge({ confidence }) {
  if (!confidence) return badge("No change");
  return confidence === "firm" ? badge("Firm", "good") : badge("Tentative", "warning");
}

/**
 * @param {Answer} answer
 * @param {Money} money
 */
export function factsOfToday({ current, paying_customers, assumptions }, money) {
  return {
    "Profit today": `${money.amount(current.profit)} a month`,
    "Revenue today": `${money.amount(current.revenue)} a month`,
    Customers: number(paying_customers),
    "Margin at list prices": percent(assumptions.margin),
  };
}

/**
 * @param {Api["Outlook"]} outlook
 * @param {Money} money
 */
function expectedChange(outlook, money) {
  const { expected, low, high, chance_of_loss } = outlook;
  const label = "Expected change in profit, a month";
  return headlineFigure(
    { label, figure: money.about(expected), tone: toneOf(expected) },
    rangeLine(outlook),
    rangeInWords(low, high, money),
    h("p", "", "Chance of a loss: ", h("b", "", chance(chance_of_loss))),
  );
}

/**
 * An answer of the first release has plans and no outlook. Its figure is a ratio to today's profit.
 * @param {Answer} answer
 * @param {Money} money
 */
function papersChange({ plans, validation, current }, money) {
  if (plans.length === 0 || !validation) return null;
  const expected = (validation.profit_ratio - 1) * current.profit;
  const low = (validation.low - 1) * current.profit;
  const high = (validation.high - 1) * current.profit;
  const label = "Change in profit a month, for the paper’s buyers";
  return headlineFigure(
    { label, figure: money.about(expected), tone: "flat" },
    rangeLine({ expected, low, high }),
    rangeInWords(low, high, money),
  );
}

/**
 * @param {number} low
 * @param {number} high
 * @param {Money} money
 */
function rangeInWords(low, high, money) {
  const [from, to] = [low, high].map((end) => h("b", "", money.about(end)));
  return h("p", "", "80% range: ", from, " to ", to);
}

/** @param {Pick<Api["Outlook"], "expected" | "low" | "high">} outlook */
function rangeLine({ expected, low, high }) {
  const ends = { from: Math.min(0, low, expected), to: Math.max(0, high, expected) };
  const today = h("span", "zero", h("i", "", "today"));
  const range = h("span", "span");
  const mean = h("span", "mean");
  today.style.left = `${placeOf(0, ends)}%`;
  range.style.left = `${placeOf(low, ends)}%`;
  range.style.width = `${placeOf(high, ends) - placeOf(low, ends)}%`;
  mean.style.left = `${placeOf(expected, ends)}%`;
  return h("div", { class: "range", "aria-hidden": "true" }, today, range, mean);
}

/**
 * How far along the line an amount lies, in percent.
 * @param {number} amount
 * @param {{from: number, to: number}} ends
 */
function placeOf(amount, { from, to }) {
  return MARGIN + ((100 - 2 * MARGIN) * (amount - from)) / (to - from || 1);
}
