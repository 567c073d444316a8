// The audit's figures by plan, model and month.

import { h } from "../dom.js";
import { headcount, monthName, number, percent } from "../format.js";
import { badge, table, titledCard } from "../parts.js";
import { termsInWords, usageInWords } from "../plans/terms.js";

/** @typedef {import("../format.js").Money} Money */
/** @typedef {import("../dom.js").Child} Child */

const EARNINGS = ["Revenue", "Cost", "Profit", "Margin"];

/**
 * @param {Api["Earnings"]} earnings
 * @param {Money} money
 */
function earningsCells({ revenue, cost, profit, margin }, money) {
  const result = h("span", profit < 0 ? "negative" : "", money.amount(profit));
  return [money.amount(revenue), money.amount(cost), result, percent(margin)];
}

/**
 * @param {string} title
 * @param {string} caption
 * @param {string[]} head
 * @param {Child[][]} rows
 */
function tableCard(title, caption, head, rows) {
  return titledCard(title, caption, table(title, head, rows));
}

/**
 * @param {Api["Audit"]} audit
 * @param {Money} money
 */
export function plansCard({ plans, on_list_prices }, money) {
  const rows = [...plans, ...(on_list_prices ? [on_list_prices] : [])].map((plan) => [
    plan.name,
    headcount(plan.subscribers),
    headcount(plan.seats),
    ...earningsCells(plan, money),
    percent(plan.losing_share),
  ]);
  const head = ["Plan", "Subscribers", "Seats", ...EARNINGS, "Loss-making"];
  return tableCard(
    "By plan",
    "In a mean month. Loss-making customers cost more than they pay.",
    head,
    rows,
  );
}

/**
 * @param {Api["AuditedPlan"][]} plans
 * @param {Money} money
 */
export function allowancesCard(plans, money) {
  const rows = plans.map((plan) => [
    [plan.name, h("p", "hint", termsInWords(plan, money).join(". "))],
    breakEven(plan, money),
    percent(plan.allowance_used),
    plan.allowance_used === null ? "–" : number(plan.customers_at_allowance),
    number(plan.idle_customers),
  ]);
  const head = ["Plan", "A seat loses money above", "Allowance used", "Reached it", "Used nothing"];
  const caption = "Usage is at list prices. The last two columns count customers.";
  return tableCard("Allowances and break-even", caption, head, rows);
}

/**
 * @param {Api["AuditedPlan"]} plan
 * @param {Money} money
 */
function breakEven({ break_even_usage, break_even_tokens, break_even_requests }, money) {
  if (break_even_usage === null) return "Never";
  const units = usageInWords(break_even_tokens, break_even_requests);
  return [`${money.amount(break_even_usage)} of usage`, units && h("p", "hint", `About ${units}`)];
}

/**
 * @param {Api["AuditedModel"][]} models
 * @param {Money} money
 */
export function modelsCard(models, money) {
  const hasCosts = models.some((model) => model.credit_multiplier !== null);
  const rows = models.map((model) => [
    [model.model ?? "No model", model.below_cost && [" ", badge("Below cost", "warning")]].flat(),
    ...earningsCells(model, money),
    ...(hasCosts ? [multiplier(model)] : []),
  ]);
  const head = ["Model", ...EARNINGS, ...(hasCosts ? ["Credit multiplier"] : [])];
  const multipliers = hasCosts
    ? "Multiply a model’s prices by its credit multiplier, and allowances are spent as costs " +
      "arise. Above 1, it is too cheap against the others."
    : "For credit multipliers, give a price list with both your prices and your costs.";
  return tableCard("By model", `Each bill is shared out by usage. ${multipliers}`, head, rows);
}

/** @param {Api["AuditedModel"]} model */
function multiplier({ credit_multiplier }) {
  return credit_multiplier === null ? "–" : `${credit_multiplier.toFixed(2)}×`;
}

/**
 * @param {Api["AuditedMonth"][]} months
 * @param {Money} money
 */
export function monthsCard(months, money) {
  const rows = months.map((one, i) => [
    one.month ? monthName(one.month) : `Month ${i + 1}`,
    number(one.customers),
    ...earningsCells(one, money),
  ]);
  return tableCard("By month", "", ["Month", "Customers", ...EARNINGS], rows);
}
