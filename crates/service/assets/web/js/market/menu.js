// The optimal menu: its outcome, its turning points, and its items drawn against type.

import { chart } from "../chart/chart.js";
import { h } from "../dom.js";
import { moneyIn, number, percent } from "../format.js";
import { bullets, tiles } from "../parts.js";
import { againstType, MARKUP_AXIS, markup, seriesOf, spansDecades } from "./against-type.js";

/** @typedef {Api["MenuResponse"]} Menu */

const money = moneyIn();
const MOST_POOLS_NAMED = 4;

/** @param {Api["Outcome"]} outcome */
export function outcomeTiles({ profit, revenue, cost, buyer_surplus, served_share }) {
  return tiles([
    { label: "Profit", figure: money.amount(profit) },
    { label: "Revenue", figure: money.amount(revenue) },
    { label: "Cost", figure: money.amount(cost) },
    { label: "Buyers’ surplus", figure: money.amount(buyer_surplus) },
    { label: "Buyers served", figure: percent(served_share) },
  ]);
}

/**
 * @param {Menu} menu
 * @param {boolean} [log]
 */
export function menuCharts(menu, log = spansDecades(menu)) {
  const { items } = menu;
  const shared = againstType(menu, items, log);
  const classes = [...new Set(items.flatMap((item) => Object.keys(item.tokens)))];
  const tokens = seriesOf(
    items,
    classes.map((name) => [name, (item) => (item.model ? item.tokens[name] : 0)]),
  );
  return h(
    "div",
    "grid",
    chart({
      ...shared,
      title: "Quality",
      caption: "What each type is sold.",
      y: { label: "Quality (index)", log },
      series: seriesOf(items, [["Quality", (item) => item.quality]]),
    }),
    chart({
      ...shared,
      title: "Price",
      caption: "What each type pays, and what its tokens cost.",
      y: { label: "Money per buyer", log },
      series: seriesOf(items, [
        ["Price", (item) => item.price],
        ["Cost", (item) => item.cost],
      ]),
    }),
    chart({
      ...shared,
      title: "Markup",
      caption: "Price over cost, on a logarithmic axis.",
      y: MARKUP_AXIS,
      series: seriesOf(items, [
        ["On the whole item", (item) => markup(item.price, item.cost)],
        ["On the last token", (item) => markup(item.theta, item.virtual_type)],
      ]),
    }),
    classes.length > 0
      ? chart({
          ...shared,
          title: "Tokens",
          caption: "Each type’s budget, by class.",
          y: { label: "Tokens per buyer", log },
          series: tokens,
        })
      : chart({
          ...shared,
          title: "Buyer’s surplus",
          caption: "What each type keeps. A cost index counts no tokens.",
          y: { label: "Money per buyer", log },
          series: seriesOf(items, [["Buyer’s surplus", (item) => item.buyer_surplus]]),
        }),
  );
}

/**
 * The menu's turning points, in words.
 * @param {Menu} menu
 */
export function menuFacts(menu) {
  const { outcome, efficient_surplus, certificate } = menu;
  const share = efficient_surplus > 0 && percent(outcome.profit / efficient_surplus);
  return bullets([
    exclusionInWords(menu),
    ...poolsInWords(menu),
    ...menu.model_switches.map(switchInWords),
    ...menu.unused_models.map(unusedInWords),
    share && `Profit is ${share} of the surplus that efficient use would create.`,
    !certificate.holds && doubtInWords(certificate),
  ]);
}

/** @param {Menu} menu */
function exclusionInWords({ items, exclusion_threshold }) {
  if (!items.some((item) => item.model === null && item.theta > 0)) return "No buyer is excluded.";
  const why = "serving them would cost more in discounts to the rest than they pay";
  return `Types below ${number(exclusion_threshold)} are excluded: ${why}.`;
}

/** @param {Menu} menu */
function poolsInWords({ pooling }) {
  if (pooling.length > MOST_POOLS_NAMED) {
    return [`${pooling.length} ranges of types are each pooled on one item.`];
  }
  return pooling.map(
    ({ from, to }) => `Types from ${number(from)} to ${number(to)} are pooled on one item.`,
  );
}

/** @param {Menu["model_switches"][number]} modelSwitch */
function switchInWords({ theta, from, to, price_jump }) {
  const jump = `the price jumps by ${money.amount(price_jump)}`;
  return `At type ${number(theta)} the menu switches from ${from} to ${to}, and ${jump}.`;
}

/** @param {Menu["unused_models"][number]} model */
function unusedInWords({ name, never_best }) {
  const why = never_best
    ? "another model beats it for every buyer"
    : "it does not suit these buyers";
  return `Nobody is given ${name}: ${why}.`;
}

/** @param {Menu["certificate"]} certificate */
function doubtInWords({ theta, largest_gain }) {
  const gain = `would gain ${money.amount(largest_gain)} by another choice`;
  return `Type ${number(theta)} ${gain}, so do not rely on this menu.`;
}
