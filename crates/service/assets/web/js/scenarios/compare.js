import { h } from "../dom.js";
import { change, moneyIn, number, percent, when } from "../format.js";
import { menuCharts } from "../market/menu.js";
import { section, table, titledCard } from "../parts.js";
import { billChart } from "../plans/bill-chart.js";
import { planCards } from "../plans/cards.js";
import { modelNotice } from "./one.js";
import { scenarioLink } from "./save.js";

/** @typedef {import("./load.js").Loaded} Loaded */

const money = moneyIn();
/** From this revenue up, cents are left out. */
const LARGE_REVENUE = 10_000;

/** @type {[label: string, figure: keyof Api["Outcome"]][]} */
const FIGURES = [
  ["Profit", "profit"],
  ["Revenue", "revenue"],
  ["Cost", "cost"],
  ["Buyers’ surplus", "buyer_surplus"],
  ["Buyers served", "served_share"],
];

/**
 * @param {Loaded} a
 * @param {Loaded} b
 */
export function comparison(a, b) {
  const allPlans = [a, b].flatMap(({ offer }) => offer?.plans ?? []);
  const sameMarket = JSON.stringify(a.scenario.market) === JSON.stringify(b.scenario.market);
  const markets = sameMarket
    ? "Both have the same market."
    : "Their markets differ, so a difference is not due to pricing alone.";
  return [
    (a.offer || b.offer) && modelNotice(),
    section(
      "Outcomes",
      `Each difference is the change from “${a.name}” to “${b.name}”. ${markets}`,
      h(
        "div",
        "grid",
        (a.offer || b.offer) &&
          outcomes("With the saved plans", [a, b], (one) => one.offer?.outcome),
        outcomes("With the optimal menu", [a, b], (one) => one.menu.outcome),
      ),
    ),
    h("div", "grid sides", side(a, allPlans), side(b, allPlans)),
  ];
}

/**
 * @param {string} title
 * @param {Loaded[]} sides
 * @param {(side: Loaded) => Api["Outcome"] | undefined} outcomeOf
 */
function outcomes(title, sides, outcomeOf) {
  const [first, second] = sides.map(outcomeOf);
  const isLarge = Math.max(first?.revenue ?? 0, second?.revenue ?? 0) >= LARGE_REVENUE;
  const amount = isLarge ? money.whole : money.cents;
  const rows = FIGURES.map(([label, figure]) => {
    const write = figure === "served_share" ? percent : amount;
    const gap = first && second ? difference(figure, first[figure], second[figure]) : "–";
    return [label, write(first?.[figure]), write(second?.[figure]), gap];
  });
  const head = ["Figure", ...sides.map(({ name }) => name), "Difference"];
  return titledCard(title, "", table(title, head, rows));
}

/**
 * @param {keyof Api["Outcome"]} figure
 * @param {number} from
 * @param {number} to
 */
function difference(figure, from, to) {
  if (figure === "served_share") return change(1 + to - from).replace("%", " points");
  return money.signed(to - from) + (from > 0 ? ` (${change(to / from)})` : "");
}

/**
 * @param {Loaded} loaded
 * @param {Api["PlanReport"][]} allPlans Both sides', so that their charts have the same axes.
 */
function side({ name, scenario, menu, offer }, allPlans) {
  const { description, version, saved_at, market } = scenario;
  const saved = `Version ${version}, saved ${when(saved_at ?? "")}.`;
  const facts = `${saved} Returns to scale ${number(market.returns_to_scale)}.`;
  return h(
    "section",
    "section",
    h(
      "header",
      "",
      h("h2", "", h("a", { href: scenarioLink(name) }, name)),
      h("p", "muted", facts),
      h("p", "muted", description),
    ),
    offer?.plans.length
      ? [billChart(offer.plans, money, allPlans), planCards(offer, money)]
      : menuCharts(menu),
  );
}
