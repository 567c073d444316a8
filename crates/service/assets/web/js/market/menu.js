// The optimal menu and its tariffs, drawn against type.

import { chart, look } from "../chart.js";
import { h } from "../dom.js";
import { moneyIn, number, percent, sentence } from "../format.js";
import { bullets, tiles } from "../parts.js";

/** @typedef {Api["MenuResponse"]} Menu */

const money = moneyIn();
/** Fewer types than this are drawn as dots, since nothing lies between them. */
export const FEW_TYPES = 40;
const MOST_POOLS_NAMED = 4;

/** @type {import("../axes.js").Axis} */
export const TYPE_AXIS = { label: "Type θ (money per unit of quality)", format: (theta) => `θ = ${number(theta)}` };

/** @param {Api["Outcome"]} outcome */
export function outcomeTiles({ profit, revenue, cost, buyer_surplus, served_share }) {
  return tiles([
    ["Profit", money.amount(profit)],
    ["Revenue", money.amount(revenue)],
    ["Cost", money.amount(cost)],
    ["Buyers’ surplus", money.amount(buyer_surplus)],
    ["Buyers served", percent(served_share)],
  ]);
}

/**
 * Whether the served types reach so far that linear axes would show only the largest.
 * @param {Menu} menu
 */
function spansDecades({ items, exclusion_threshold }) {
  return Boolean(exclusion_threshold) && (items.at(-1)?.theta ?? 0) > 8 * (exclusion_threshold ?? 0);
}

/**
 * What the charts of one menu share: the axis of types, with exclusion, pooling and switches marked.
 * @param {Menu} menu
 * @param {{theta: number}[]} items
 * @param {boolean} log
 */
function againstType({ exclusion_threshold, pooling, model_switches }, items, log) {
  return {
    x: { ...TYPE_AXIS, log },
    xs: items.map((item) => item.theta),
    kind: items.length < FEW_TYPES ? /** @type {const} */ ("dots") : undefined,
    bands: [
      { from: 0, to: exclusion_threshold ?? Infinity, label: "Excluded", grey: true },
      ...pooling.map((pool) => ({ ...pool, label: "Pooled" })),
    ],
    marks: model_switches.map(({ theta, to }) => ({ x: theta, label: `To ${to}` })),
  };
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {[label: string, value: (item: Item) => number | null | undefined][]} lines
 */
function seriesOf(items, lines) {
  return lines.map(([label, value], i) => ({ label, values: items.map((item) => value(item) ?? null), look: look(i) }));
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
      y: { label: "Multiple of cost", log: true, tick: (multiple) => `${number(multiple)}×` },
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
 * A markup grows without bound at the lowest type served, which would flatten the rest of its curve.
 * @param {number} price
 * @param {number | null} cost
 */
const markup = (price, cost) => (cost && price < 200 * cost ? price / cost : null);

/**
 * @param {string} title
 * @param {string} reason
 */
function absent(title, reason) {
  const why = h("div", "", h("span", "badge warning", "Not implementable"), h("p", "", sentence(reason)));
  return h("div", "card chart absent", h("h3", "", title), why);
}

/**
 * @param {Menu} menu
 * @param {Api["TariffResponse"][]} tariffs Two-part, maximum spend and minimum spend.
 * @param {boolean} [log]
 */
export function tariffCharts(menu, [twoPart, maxSpend, minSpend], log = spansDecades(menu)) {
  /** @type {(tariff: Api["TariffResponse"], title: string, caption: string, lines: [string, (item: Api["TariffItem"]) => number | undefined][]) => HTMLElement} */
  const terms = ({ items, reason }, title, caption, lines) =>
    reason
      ? absent(title, reason)
      : chart({
          ...againstType(menu, items, log),
          title,
          caption,
          y: { label: "Money per buyer", log },
          series: seriesOf(items, lines),
        });
  const priced = [twoPart, minSpend].find((tariff) => tariff.implementable)?.items;
  return h(
    "div",
    "grid",
    terms(twoPart, "Two-part tariff", "A fee unlocks any number of tokens at a markup.", [["Fee", (item) => item.fee]]),
    terms(maxSpend, "Maximum spend", "A fee buys a budget of tokens priced at cost.", [
      ["Fee", (item) => item.fee],
      ["Budget", (item) => item.budget],
    ]),
    terms(minSpend, "Minimum spend", "A commitment unlocks a markup.", [["Commitment", (item) => item.commitment]]),
    priced
      ? chart({
          ...againstType(menu, priced ?? [], log),
          title: "Token prices",
          caption: "The markup that each type’s fee or commitment unlocks.",
          y: { label: "Multiple of cost", log: true, tick: (multiple) => `${number(multiple)}×` },
          series: seriesOf(priced ?? [], [
            ["Two-part", (item) => markupIn(twoPart, item)],
            ["Minimum spend", (item) => markupIn(minSpend, item)],
          ]).filter((_, i) => [twoPart, minSpend][i].implementable),
        })
      : null,
  );
}

/**
 * @param {Api["TariffResponse"]} tariff
 * @param {{theta: number}} type
 */
function markupIn({ items }, { theta }) {
  const multiple = items.find((item) => item.theta === theta)?.markup;
  return multiple && markup(multiple, 1);
}

/**
 * The menu's turning points, in words.
 * @param {Menu} menu
 */
export function menuFacts({
  items,
  exclusion_threshold,
  pooling,
  model_switches,
  unused_models,
  outcome,
  efficient_surplus,
  certificate,
}) {
  const share = efficient_surplus > 0 && percent(outcome.profit / efficient_surplus);
  return bullets([
    items.some((item) => item.model === null && item.theta > 0)
      ? `Types below ${number(exclusion_threshold)} are excluded: serving them would cost more in discounts to the rest than they pay.`
      : "No buyer is excluded.",
    ...(pooling.length > MOST_POOLS_NAMED
      ? [`${pooling.length} ranges of types are each pooled on one item.`]
      : pooling.map(({ from, to }) => `Types from ${number(from)} to ${number(to)} are pooled on one item.`)),
    ...model_switches.map(
      ({ theta, from, to, price_jump }) =>
        `At type ${number(theta)} the menu switches from ${from} to ${to}, and the price jumps by ${money.amount(price_jump)}.`,
    ),
    ...unused_models.map(
      ({ name, never_best }) =>
        `Nobody is given ${name}: ${never_best ? "another model beats it for every buyer" : "it does not suit these buyers"}.`,
    ),
    share && `Profit is ${share} of the surplus that efficient use would create.`,
    !certificate.holds &&
      `Type ${number(certificate.theta)} would gain ${money.amount(certificate.largest_gain)} by another choice, so do not rely on this menu.`,
  ]);
}
