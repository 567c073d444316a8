// The table of two reports' headline figures, in which estimates have two digits, as in a report.

import { h } from "../dom.js";
import { isBounded } from "../experiment/words.js";
import { chance, change, hundredths, moneyIn, number, percent } from "../format.js";
import { table } from "../parts.js";

/** @typedef {Api["ComparedFigure"]} Figure */
/** @typedef {import("../format.js").Money} Money */

/** Money at these places in an answer is a change that is estimated, and has two digits. */
const ESTIMATE = /^(outlook|profit_change|worth|cost)\b/;
/** Money at these is a change that is plain arithmetic. */
const REPLAYED = /^replay\b/;
/** What a price test measures. */
const MEASURED = /^(elasticity|profit_change)\b/;
/** Numbers at these places have two decimals. */
const ELASTICITY = /^(elasticity|standard_error)\b/;
const CHANCE = "outlook.chance_of_loss";
const RATIO = "validation.profit_ratio";
const MISSING = "–";

/**
 * A reading whose interval has no end calls its figures unknown, so none of them is compared.
 * @param {Api["ReportComparison"]} comparison
 * @param {...any} answers The first and the second.
 * @returns {Api["ReportComparison"]}
 */
export function withoutUnknowns(comparison, ...answers) {
  const [knowsFirst, knowsSecond] = answers.map(
    ({ elasticity }) => !elasticity || isBounded(elasticity),
  );
  const figures = comparison.figures.map((one) => {
    if (!MEASURED.test(one.figure) || (knowsFirst && knowsSecond)) return one;
    const first = knowsFirst ? one.first : null;
    return { ...one, first, second: knowsSecond ? one.second : null, difference: null };
  });
  return { ...comparison, figures };
}

/**
 * @param {Api["ReportComparison"]} comparison
 * @param {string[]} labels
 */
export function differencesCard({ first, second, figures }, labels) {
  const [ofFirst, ofSecond] = [moneyIn(first.currency), moneyIn(second.currency)];
  const ofBoth = first.currency === second.currency ? ofFirst : moneyIn();
  const rows = figures.map((figure) => [
    figure.label,
    written(figure, figure.first, ofFirst),
    written(figure, figure.second, ofSecond),
    h("b", "", difference(figure, ofBoth)),
  ]);
  const head = ["Figure", ...labels, "Difference"];
  return h("div", "card differences", table("Differences", head, rows));
}

/**
 * @param {Figure} figure
 * @param {number | null} value
 * @param {Money} money
 */
function written({ figure, unit }, value, money) {
  if (value === null) return MISSING;
  if (unit === "money" && REPLAYED.test(figure)) return money.signed(value);
  if (unit === "money") return ESTIMATE.test(figure) ? money.about(value) : money.amount(value);
  if (unit === "share") return figure === CHANCE ? chance(value) : percent(value);
  if (figure === RATIO) return change(value);
  return ELASTICITY.test(figure) ? hundredths(value) : number(value);
}

/**
 * @param {Figure} compared
 * @param {Money} money
 */
function difference(compared, money) {
  const { figure, unit, difference: gap } = compared;
  if (gap === null) return MISSING;
  if (gap === 0) return "None";
  if (unit === "money") return ESTIMATE.test(figure) ? money.about(gap) : money.signed(gap);
  if (unit === "share" || figure === RATIO) return change(1 + gap).replace("%", " points");
  return (gap > 0 ? "+" : "") + written(compared, gap, money);
}
