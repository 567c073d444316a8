// The picture of the worlds: a row for each elasticity, and a mark for each world in it.

import { ticks } from "../chart/axes.js";
import { h } from "../dom.js";
import { number, percent } from "../format.js";
import { fold, table } from "../parts.js";

/** @typedef {Api["WorldChange"]} World */
/** @typedef {import("../format.js").Money} Money */
/** @typedef {{from: number, to: number}} Span */

/** @type {Record<Api["WayOfChoosing"], string>} Words that follow "customers". */
const CHOICES = {
  foresight: "always pick the best plan",
  history: "go by recent months",
  bills: "compare past bills",
};
/** Each row is named by what a cut to this share of the price does to usage. */
const CUT_PRICE = 0.9;
/** The share of the axis that is left free at each end. */
const MARGIN = 0.07;
const TICKS = 5;

/**
 * Words that follow "where" or "if".
 * @param {World} world
 */
export function worldInWords({ elasticity, choice, churn }) {
  const customers = `customers ${CHOICES[choice]}, and ${leaving(churn)} when worse off`;
  return `the elasticity is ${number(elasticity)}, ${customers}`;
}

/** @param {number} churn */
function leaving(churn) {
  if (churn < 1) return "few leave";
  return churn < 2 ? "some leave" : "many leave";
}

/**
 * @param {Api["Outlook"]} outlook
 * @param {Money} money
 */
export function worldsPicture({ worlds, pays_if }, money) {
  const span = spanOf(worlds);
  const elasticities = [...new Set(worlds.map((world) => world.elasticity))];
  const rows = elasticities.map((elasticity) => {
    const own = worlds.filter((world) => world.elasticity === elasticity);
    return [rowLabel(elasticity), track(own, span, money)];
  });
  const keys = Object.entries(CHOICES).map(([choice, words]) =>
    h("li", "", h("span", `world ${choice}`), `Customers ${words}`),
  );
  const caption =
    "Nobody knows how your customers will respond, so the plans were tried on them in " +
    `${worlds.length} worlds. Each mark is one. Marks of one shape differ in how readily ` +
    "customers leave, and may coincide.";
  return h(
    "figure",
    "card chart wide",
    h("figcaption", "", h("h3", "", "Profit in each world"), h("p", "muted", caption)),
    h(
      "div",
      { class: "worlds", role: "img", "aria-label": pays_if },
      h("p", "axis-title", "A 10% price cut adds"),
      h("p", "axis-title", `Change in profit (${money.unit} a month)`),
      rows,
      h("span"),
      axis(span, money),
    ),
    h("ul", "legend", keys),
    h("div", "screen-only", fold("The worlds as a table", worldsTable(worlds, money))),
  );
}

/**
 * The axis always holds 0, so that gains and losses can be told apart.
 * @param {World[]} worlds
 * @returns {Span}
 */
function spanOf(worlds) {
  const changes = worlds.map((world) => world.profit_change);
  const [least, most] = [Math.min(0, ...changes), Math.max(0, ...changes)];
  const margin = MARGIN * (most - least) || 1;
  return { from: least - margin, to: most + margin };
}

/**
 * @param {HTMLElement} element
 * @param {number} amount
 * @param {Span} span
 */
function placed(element, amount, { from, to }) {
  element.style.setProperty("--at", `${(100 * (amount - from)) / (to - from)}%`);
  return element;
}

/** @param {number} elasticity */
function rowLabel(elasticity) {
  const rise = percent(CUT_PRICE ** -elasticity - 1);
  const name = h("span", "hint", `elasticity ${number(elasticity)}`);
  return h("p", "world-label", h("b", "", `${rise} usage`), name);
}

/**
 * @param {World[]} worlds
 * @param {Span} span
 * @param {Money} money
 */
function track(worlds, span, money) {
  const marks = worlds.map((world) => {
    const title = `${money.signed(world.profit_change)} a month where ${worldInWords(world)}`;
    return placed(h("span", { class: `world ${world.choice}`, title }), world.profit_change, span);
  });
  return placed(h("div", "track", marks), 0, span);
}

/**
 * @param {Span} span
 * @param {Money} money
 */
function axis(span, money) {
  const labels = ticks(span.from, span.to, TICKS, {}).map((amount) => {
    const text = amount === 0 ? "today" : `${amount > 0 ? "+" : ""}${money.compact(amount)}`;
    return placed(h("span", "", text), amount, span);
  });
  return h("div", "world-axis", labels);
}

/**
 * @param {World[]} worlds
 * @param {Money} money
 */
function worldsTable(worlds, money) {
  const rows = worlds.map(({ elasticity, choice, churn, profit_change }) => [
    number(elasticity),
    CHOICES[choice],
    leaving(churn),
    money.signed(profit_change),
  ]);
  return table("The worlds", ["Elasticity", "Customers", "When worse off", "A month"], rows, 3);
}
