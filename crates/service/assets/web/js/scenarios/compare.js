import { h } from "../dom.js";
import { change, moneyIn, number, percent, when } from "../format.js";
import { menuCharts } from "../market/menu.js";
import { section, table } from "../parts.js";
import { billChart, planCards } from "../plans/cards.js";
import { scenarioLink } from "./save.js";

/** @typedef {import("./load.js").Loaded} Loaded */

const money = moneyIn();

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
  /** @type {(title: string, first?: Api["Outcome"], second?: Api["Outcome"]) => HTMLElement} */
  const outcomes = (title, first, second) => {
    const column = money.column(Math.max(first?.revenue ?? 0, second?.revenue ?? 0));
    const rows = FIGURES.map(([label, figure]) => {
      const [x, y] = [first?.[figure], second?.[figure]];
      const write = figure === "served_share" ? percent : column;
      return [label, write(x), write(y), x === undefined || y === undefined ? "–" : difference(figure, x, y)];
    });
    return h("div", "card", h("h3", "", title), table(title, ["Figure", a.name, b.name, "Difference"], rows));
  };
  const allPlans = [a, b].flatMap(({ offer }) => offer?.plans ?? []);
  const sameMarket = JSON.stringify(a.scenario.market) === JSON.stringify(b.scenario.market);
  const markets = sameMarket
    ? "Both have the same market."
    : "Their markets differ, so a difference is not due to pricing alone.";
  return [
    section(
      "Outcomes",
      `Each difference is the change from “${a.name}” to “${b.name}”. ${markets}`,
      h(
        "div",
        "grid",
        (a.offer || b.offer) && outcomes("With the saved plans", a.offer?.outcome, b.offer?.outcome),
        outcomes("With the optimal menu", a.menu.outcome, b.menu.outcome),
      ),
    ),
    h("div", "grid sides", side(a, allPlans), side(b, allPlans)),
  ];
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
 * @param {Api["PlanReport"][]} allPlans Those of both sides, so that their charts cover the same usage.
 */
function side({ name, scenario, menu, offer }, allPlans) {
  const { description, version, saved_at, market } = scenario;
  const facts = `Version ${version}, saved ${when(saved_at ?? "")}. Returns to scale ${number(market.returns_to_scale)}.`;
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
    offer?.plans.length ? [billChart(offer.plans, money, allPlans), planCards(offer, money)] : menuCharts(menu),
  );
}
