// What the files add up to, for the user to check against what they know.

import { h } from "../dom.js";
import { compact, counted, moneyIn, number, percent, spaced } from "../format.js";
import { bullets, table } from "../parts.js";

/** @typedef {import("../format.js").Money} Money */

const MOST_MODELS = 30;
const MOST_CUSTOMERS = 5;

/** @param {import("./reading.js").Reading} reading */
export function totals({ input, models = [], largest_customers = [] }) {
  if (!input) return [];
  const money = moneyIn(input.currency);
  const months = counted(Number(input.months.toFixed(2)), "month");
  const perMonth = money.amount(input.list_value / input.months);
  return [
    h("h3", "", `Totals over ${months}: ${money.amount(input.list_value)} at list prices`),
    h("p", "", `That is ${perMonth} a month. Check it against what you know of a typical month.`),
    bullets(input.left_out.map(leftOut)),
    ...modelTable(models, money),
    largest_customers.length > 0 && customerTable(largest_customers, money),
  ];
}

/** @param {Api["LeftOutRows"]} rows */
function leftOut({ reason, rows, first }) {
  return `${counted(rows, "row")} left out (${spaced(reason)}), the first at ${first}.`;
}

/**
 * @param {Api["UsedModel"][]} models
 * @param {Money} money
 */
function modelTable(models, money) {
  const named = models.filter((model) => model.name !== "");
  named.sort((a, b) => b.list_value - a.list_value);
  const rows = named.slice(0, MOST_MODELS).map((model) => modelRow(model, money));
  const head = ["Model", "Tokens", "Price in / out, per million", "At list prices"];
  const rest = named.length - rows.length;
  return [
    rows.length > 0 && table("Models", head, rows),
    rest > 0 && h("p", "hint", `And ${counted(rest, "smaller model")}.`),
  ];
}

/**
 * @param {Api["UsedModel"]} model
 * @param {Money} money
 */
function modelRow({ name, priced_as, prices, tokens, list_value }, money) {
  return [
    priced_as && priced_as !== name ? `${name}, priced as ${priced_as}` : name,
    compact(tokens.input + tokens.cache_read + tokens.cache_write + tokens.output),
    prices ? `${number(prices.input)} / ${number(prices.output)}` : "–",
    money.amount(list_value),
  ];
}

/**
 * @param {Api["LargeCustomer"][]} customers
 * @param {Money} money
 */
function customerTable(customers, money) {
  const rows = customers
    .slice(0, MOST_CUSTOMERS)
    .map(({ id, list_value, share }) => [id, money.amount(list_value), percent(share)]);
  return table("Largest customers", ["Largest customers", "At list prices", "Share"], rows);
}
