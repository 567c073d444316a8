// What a test found: the elasticity, the arms over time, and the effect on profit and stopping.

import { h } from "../dom.js";
import { hundredths, number, percent } from "../format.js";
import { actions, badge, section, table, tiles, titledCard, warnings } from "../parts.js";
import { closingSections, headlineFigure, linked, verdictCard } from "../report/frame.js";
import { armCharts } from "./chart.js";
import { intervalInWords, isBounded, priceInWords } from "./words.js";

/** @typedef {import("../report/frame.js").Context} Context */
/** @typedef {import("../format.js").Money} Money */
/** @typedef {import("../parts.js").Tile} Tile */

/** @type {Record<Api["ReadingVerdict"], {label: string, tone: "good" | "warning"}>} */
const VERDICTS = {
  measured: { label: "Measured", tone: "good" },
  inconclusive: { label: "Inconclusive", tone: "warning" },
  unbalanced: { label: "Unbalanced arms", tone: "warning" },
  uncontrolled: { label: "No control", tone: "warning" },
};
const MEANING = "The elasticity is the % rise in usage for a 1% cut in price.";

/**
 * @param {Api["TestReading"]} reading
 * @param {Context} context
 * @param {HTMLElement[]} onward The buttons that lead on from it.
 */
export function readingReport(reading, context, onward) {
  const { money } = context;
  const charts = armCharts(reading, money);
  const effects = [profitTile(reading, money), ...stoppingTiles(reading)];
  return [
    h(
      "div",
      "stack",
      readingVerdict(reading, context),
      warnings("Findings", linked(reading.findings, context)),
      charts.index,
      tiles(effects),
      actions(onward),
    ),
    section("In detail", "", sizesCard(reading, money), charts.mean),
    ...closingSections(reading.statements, reading.input, context),
  ];
}

/**
 * @param {Api["TestReading"]} reading
 * @param {Context} context
 */
export function readingVerdict(reading, context) {
  const { summary, elasticity, input } = reading;
  const { label, tone } = VERDICTS[reading.verdict];
  const headline = headlineFigure(
    {
      label: "Price elasticity",
      figure: isBounded(elasticity) ? hundredths(elasticity.estimate) : "Unknown",
      tone: reading.verdict === "measured" ? "gain" : "flat",
    },
    h("p", "", "95% interval: ", h("b", "", intervalInWords(elasticity))),
  );
  const title = ["The reading", badge(label, tone)];
  const details = h("p", "muted", MEANING);
  return verdictCard({ title, summary, details, headline, facts: counts(reading), input }, context);
}

/**
 * What became of every customer of either file.
 * @param {Api["TestReading"]} reading
 */
function counts({ customers }) {
  const all = {
    "Customers at the new price": customers.tested,
    "At list price": customers.control,
    "Of those, with no history": customers.without_history,
    "Outside the assignment": customers.outside_assignment,
    "Missing from the usage": customers.missing,
  };
  const present = Object.entries(all).filter(([, count]) => count > 0);
  return Object.fromEntries(present.map(([label, count]) => [label, number(count)]));
}

/**
 * @param {Api["TestReading"]} reading
 * @param {Money} money
 * @returns {Tile}
 */
function profitTile({ elasticity, profit_change, price_multiple }, money) {
  const { estimate, low, high } = profit_change;
  const label = `Profit a month, with all at ${priceInWords(price_multiple)}`;
  if (!isBounded(elasticity)) return { label, figure: "Unknown" };
  const note = `95% interval: ${money.about(low)} to ${money.about(high)}`;
  return { label, figure: money.about(estimate), note };
}

/**
 * @param {Api["TestReading"]} reading
 * @returns {Tile[]}
 */
function stoppingTiles({ stopping }) {
  if (!stopping) return [];
  const { low, high } = stopping.difference;
  return [
    {
      label: "Stopped, at the new price",
      figure: percent(stopping.tested),
      note: `95% interval of the difference: ${percent(low)} to ${percent(high)}`,
    },
    {
      label: "Stopped, at list price",
      figure: percent(stopping.control),
      note: "Active just before, and not in the last month",
    },
  ];
}

/**
 * @param {Api["TestReading"]} reading
 * @param {Money} money
 */
function sizesCard({ by_size, sizes_disagree }, money) {
  if (by_size.length === 0) return null;
  const head = ["Usage a month", "Elasticity", "95% interval", "Customers", "Share of usage"];
  const rows = by_size.map(({ from, to, customers, share_of_usage, elasticity }) => [
    `${money.amount(from)} to ${money.amount(to)}`,
    isBounded(elasticity) ? hundredths(elasticity.estimate) : "Unknown",
    intervalInWords(elasticity),
    number(customers),
    percent(share_of_usage),
  ]);
  const caption = sizes_disagree
    ? "The smallest and the largest differ by more than chance explains."
    : "Chance could explain the difference between the smallest and the largest.";
  return titledCard("By size of customer", caption, table("By size of customer", head, rows));
}
