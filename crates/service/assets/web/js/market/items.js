// A menu's items as a table, and as a download.

import { sequence } from "../chart/axes.js";
import { csvButton } from "../csv.js";
import { button, fill, h } from "../dom.js";
import { capitalised, number, spaced } from "../format.js";
import { actions, table } from "../parts.js";

/** @typedef {Api["MenuItem"] | Api["FringeItem"]} Item */

/**
 * @template {Item} Row
 * @typedef {object} Layout
 * @property {(item: Row) => string} choice What a type buys, in a word or two.
 * @property {string} choiceTitle
 * @property {{title: string, value: (item: Row) => number}[]} figures
 */

/** About as many rows as are shown until all are asked for. */
const FEW_ROWS = 12;

/** @type {Layout<Api["MenuItem"]>} */
const MENU = {
  choiceTitle: "Model",
  choice: (item) => item.model ?? "Excluded",
  figures: [
    { title: "Quality", value: (item) => item.quality },
    { title: "Price", value: (item) => item.price },
    { title: "Cost", value: (item) => item.cost },
    { title: "Buyer’s surplus", value: (item) => item.buyer_surplus },
  ],
};

/** @type {Layout<Api["FringeItem"]>} */
const AGAINST_FRINGE = {
  choiceTitle: "Region",
  choice: (item) => capitalised(spaced(item.region)),
  figures: [
    { title: "From the leader", value: (item) => item.leader_quantity },
    { title: "From the fringe", value: (item) => item.fringe_quantity },
    { title: "Price", value: (item) => item.price },
    { title: "Cost", value: (item) => item.cost },
    { title: "Buyer’s surplus", value: (item) => item.buyer_surplus },
  ],
};

/** @param {Api["MenuResponse"]} menu */
export function menuTable({ items }) {
  return itemsCard(items, MENU);
}

/** @param {Api["FringeResponse"]} answer */
export function leadersMenuTable({ items }) {
  return itemsCard(items, AGAINST_FRINGE);
}

/**
 * @template {Item} Row
 * @param {Row[]} items
 * @param {Layout<Row>} layout
 */
function itemsCard(items, layout) {
  const classes = [...new Set(items.flatMap((item) => Object.keys(item.tokens)))];
  const few = fewOf(items, layout);
  const body = h("div", "stack");

  /** @param {Row[]} shown */
  function draw(shown) {
    const toggle =
      shown === items
        ? button("Show fewer", () => draw(few), "link")
        : button(`Show all ${number(items.length)} types`, () => draw(items), "link");
    fill(body, itemsTable(shown, layout, classes), few.length < items.length && actions(toggle));
  }

  draw(few);
  const rows = items.map((item) => flattened(item, classes));
  const caption = h("p", "caption", "What one buyer of each type takes, pays and keeps.");
  const header = h(
    "div",
    "toolbar",
    h("div", "", h("h3", "", "The menu"), caption),
    actions(csvButton("Download the menu", "menu.csv", rows)),
  );
  return h("div", "card stack menu", header, body);
}

/**
 * Items at even steps among the types that buy, and the first of each model or region.
 * @template {Item} Row
 * @param {Row[]} items
 * @param {Layout<Row>} layout
 */
function fewOf(items, { choice }) {
  if (items.length <= FEW_ROWS) return items;
  const buying = items.filter((item) => item.price > 0 || item.buyer_surplus > 0);
  const pool = buying.length > 0 ? buying : items;
  const step = (pool.length - 1) / (FEW_ROWS - 2);
  const even = sequence(FEW_ROWS - 1, (i) => pool[Math.round(i * step)]);
  return items.filter(
    (item, i) => i === 0 || choice(item) !== choice(items[i - 1]) || even.includes(item),
  );
}

/**
 * @template {Item} Row
 * @param {Row[]} items
 * @param {Layout<Row>} layout
 * @param {string[]} classes
 */
function itemsTable(items, { choiceTitle, choice, figures }, classes) {
  const head = [
    "Type θ",
    choiceTitle,
    ...figures.map(({ title }) => title),
    ...classes.map((name) => `${capitalised(name)} tokens`),
  ];
  const rows = items.map((item) => [
    number(item.theta),
    choice(item),
    ...figures.map(({ value }) => number(value(item))),
    ...classes.map((name) => number(item.tokens[name])),
  ]);
  return table("The menu", head, rows, 2);
}

/**
 * The columns are those of a saved scenario's CSV.
 * @param {Item} item
 * @param {string[]} classes
 */
function flattened({ tokens, ...rest }, classes) {
  const budgets = classes.map((name) => [`tokens_${name}`, tokens[name]]);
  return { ...rest, ...Object.fromEntries(budgets) };
}
