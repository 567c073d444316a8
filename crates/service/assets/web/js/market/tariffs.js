// The three tariffs that may implement a menu, drawn against type.

import { chart } from "../chart/chart.js";
import { h } from "../dom.js";
import { sentence } from "../format.js";
import { badge } from "../parts.js";
import { againstType, MARKUP_AXIS, markup, seriesOf, spansDecades } from "./against-type.js";

/** @typedef {Api["MenuResponse"]} Menu */
/** @typedef {Api["TariffResponse"]} Tariff */

/**
 * @typedef {object} Kind
 * @property {string} title
 * @property {string} caption
 * @property {[label: string, value: (item: Api["TariffItem"]) => number | undefined][]} lines
 */

/** @type {Kind[]} */
const KINDS = [
  {
    title: "Two-part tariff",
    caption: "A fee unlocks any number of tokens at a markup.",
    lines: [["Fee", (item) => item.fee]],
  },
  {
    title: "Maximum spend",
    caption: "A fee buys a budget of tokens priced at cost.",
    lines: [
      ["Fee", (item) => item.fee],
      ["Budget", (item) => item.budget],
    ],
  },
  {
    title: "Minimum spend",
    caption: "A commitment unlocks a markup.",
    lines: [["Commitment", (item) => item.commitment]],
  },
];

/**
 * @param {Menu} menu
 * @param {Tariff[]} tariffs In the order of `KINDS`.
 * @param {boolean} [log]
 */
export function tariffCharts(menu, tariffs, log = spansDecades(menu)) {
  const charts = tariffs.map(({ items, reason }, i) => {
    const { title, caption, lines } = KINDS[i];
    if (reason) return absent(title, reason);
    const y = { label: "Money per buyer", log };
    return chart({
      ...againstType(menu, items, log),
      title,
      caption,
      y,
      series: seriesOf(items, lines),
    });
  });
  return h("div", "grid", charts, tokenPrices(menu, tariffs, log));
}

/**
 * @param {string} title
 * @param {string} reason
 */
function absent(title, reason) {
  const why = h("div", "", badge("Not implementable", "warning"), h("p", "", sentence(reason)));
  return h("div", "card chart absent", h("h3", "", title), why);
}

/**
 * @param {Menu} menu
 * @param {Tariff[]} tariffs
 * @param {boolean} log
 */
function tokenPrices(menu, [twoPart, , minSpend], log) {
  const items = [twoPart, minSpend].find((tariff) => tariff.implementable)?.items;
  if (!items) return null;
  const series = seriesOf(items, [
    ["Two-part", (item) => markupIn(twoPart, item)],
    ["Minimum spend", (item) => markupIn(minSpend, item)],
  ]);
  return chart({
    ...againstType(menu, items, log),
    title: "Token prices",
    caption: "The markup that each type’s fee or commitment unlocks.",
    y: MARKUP_AXIS,
    series: series.filter((_, i) => [twoPart, minSpend][i].implementable),
  });
}

/**
 * @param {Tariff} tariff
 * @param {{theta: number}} type
 */
function markupIn({ items }, { theta }) {
  const multiple = items.find((item) => item.theta === theta)?.markup;
  return multiple && markup(multiple, 1);
}
