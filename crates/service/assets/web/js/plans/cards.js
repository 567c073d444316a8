// Plans as a pricing page would show them, and what each costs a customer.

import { sequence } from "../axes.js";
import { BASELINE, chart, look } from "../chart.js";
import { h } from "../dom.js";
import { compact, number, percent, spaced } from "../format.js";
import { bullets } from "../parts.js";

/** @typedef {import("../format.js").Money} Money */

/**
 * @typedef {object} Offer Plans, and who takes them.
 * @property {Api["PlanReport"][]} plans
 * @property {Api["OnListPrices"]} on_list_prices
 * @property {Api["ListPrices"]} list_prices
 * @property {number} [paying_customers]
 */

/** @param {Api["PlanReport"]} plan */
export const termsOf = ({ name, fee, included, overage }) => ({ name, fee, included, overage });

/**
 * @param {Offer} offer
 * @param {Money} money
 */
export function planCards({ plans, on_list_prices, list_prices, paying_customers }, money) {
  /** @type {(name: string, fee: number, terms: import("../dom.js").Child[], takeup: Api["OnListPrices"], colour: string) => HTMLElement} */
  const card = (name, fee, terms, { share, revenue, profit }, colour) => {
    const count = paying_customers && `${number(Math.round(share * paying_customers))} `;
    const takeup = [
      ["Customers", count ? `${count}(${percent(share)})` : percent(share)],
      ["Revenue", money.amount(revenue)],
      ["Profit", money.amount(profit)],
    ];
    const element = h(
      "article",
      "card plan",
      h("h3", "", name),
      h("p", "price", h("span", "", money.price(fee)), " a\u00a0month"),
      bullets(terms),
      h(
        "dl",
        "",
        takeup.map(([label, figure]) => h("div", "", h("dt", "", label), h("dd", "", figure))),
      ),
    );
    element.style.setProperty("--series", colour);
    return element;
  };
  const listTerms = [h("strong", "", "Pay as you go"), "Today’s price per token"];
  return h(
    "div",
    "plans",
    list_prices === "keep" && card("List prices", 0, listTerms, on_list_prices, BASELINE.colour),
    plans.map((plan, i) => card(plan.name, plan.fee, terms(plan, money), plan, look(i).colour)),
  );
}

/**
 * @param {Api["PlanReport"]} plan
 * @param {Money} money
 */
function terms({ included, overage, included_tokens, pays_off_from }, money) {
  const lines = [];
  if (included > 0) lines.push(`${money.price(included)} of usage included, at list prices`);
  if (overage === "blocked") {
    lines.push("A hard cap: no usage past that");
  } else {
    const off = 1 - overage.list_multiple;
    const usage = included > 0 ? "further usage" : "all usage";
    lines.push(
      off === 0 ? `List prices on ${usage}` : `${percent(Math.abs(off))} ${off > 0 ? "off" : "extra on"} ${usage}`,
    );
  }
  const tokens = Object.entries(included_tokens).map(([kind, count]) => `${compact(count)} ${spaced(kind)}`);
  if (tokens.length > 0) lines.push(`About ${tokens.join(", ")} tokens`);
  if (pays_off_from) lines.push(`Pays off from ${money.amount(pays_off_from)} of usage`);
  return [h("strong", "", lines[0]), ...lines.slice(1)];
}

/**
 * @param {Api["PlanReport"]} plan
 * @param {number} usage At list prices.
 */
function bill({ fee, included, overage }, usage) {
  if (usage <= included) return fee;
  return overage === "blocked" ? null : fee + overage.list_multiple * (usage - included);
}

/**
 * @param {Api["PlanReport"][]} plans
 * @param {Money} money
 * @param {Api["PlanReport"][]} [inView] The plans that set the axes.
 */
export function billChart(plans, money, inView = plans) {
  // A plan that nobody takes may lie far from where the customers are.
  const taken = inView.filter((plan) => plan.share > 0);
  const setters = taken.length > 0 ? taken : inView;
  const turns = setters
    .flatMap((plan) => [plan.included, plan.cheapest_from ?? plan.pays_off_from ?? plan.fee])
    .filter((usage) => usage > 0);
  const [least, most] = turns.length > 0 ? [Math.min(...turns), Math.max(...turns)] : [100, 100];
  // On linear axes the largest plan would squeeze the others into a corner.
  const log = most > 12 * least;
  const grid = sequence(161, (i) => (log ? (least / 3) * ((12 * most) / least) ** (i / 160) : (most * i) / 80));
  const kinks = plans.map((plan) => plan.included).filter((usage) => usage > grid[0] && usage < grid[160]);
  const xs = [...new Set([...grid.map((usage) => Number(usage.toPrecision(3))), ...kinks])].sort((a, b) => a - b);
  const highestBill = Math.max(grid[160], ...setters.map((plan) => bill(plan, grid[160]) ?? plan.fee));
  const offChart = plans.filter((plan) => plan.fee > highestBill);
  const amounts = { log, tick: money.compact, format: money.amount };
  return chart({
    title: "Bill against usage",
    caption: `What a month costs a customer. ${log ? " Both axes are logarithmic." : ""}${offChart.map(({ name }) => ` ${name} lies above the chart.`).join("")}`,
    x: {
      ...amounts,
      label: `Usage at list prices (${money.unit} a month)`,
      format: (usage) => `${money.amount(usage)} of usage`,
    },
    y: { ...amounts, label: `Bill (${money.unit} a month)`, most: highestBill },
    xs,
    series: [
      { label: "List prices today", values: xs, look: BASELINE },
      ...plans.map((plan, i) => ({ label: plan.name, values: xs.map((usage) => bill(plan, usage)), look: look(i) })),
    ],
    wide: true,
  });
}
