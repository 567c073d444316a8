// One saved scenario: its versions, its plans and its optimal menu.

import { scenarioPath } from "../api.js";
import { curlButton } from "../curl.js";
import { h } from "../dom.js";
import { moneyIn, percent } from "../format.js";
import { menuCharts, outcomeTiles } from "../market/menu.js";
import { actions, notice, section, warnings } from "../parts.js";
import { billChart } from "../plans/bill-chart.js";
import { planCards } from "../plans/cards.js";
import { plansCsvButton } from "../plans/csv.js";
import { exportButton } from "../plans/export.js";
import { deleteButton } from "../saved/delete.js";
import { allPages, versionChooser } from "../saved/versions.js";
import { shareButtons } from "../saved/view.js";
import { loadScenario } from "./load.js";
import { scenarioLink } from "./save.js";

/** @typedef {import("../runner.js").Job} Job */
/** @typedef {import("./load.js").Loaded} Loaded */

const MENU_LEAD = "The best that any pricing could do in this market.";
const A_MODEL =
  "They are what the paper’s buyers would do in the saved market. Advice is worked out on real " +
  "customers’ months, in many worlds, so its figures for the same plans differ. Those are under ";

/** A scenario that was saved from advice must not be taken for that advice. */
export function modelNotice() {
  const words = h("p", "", A_MODEL, h("a", { href: "#/reports" }, "Reports"), ".");
  return notice("warning", "These figures are a model’s, and not a forecast", words);
}

/**
 * @param {string} name
 * @param {string | null} version
 * @param {Job} job
 * @returns {Promise<import("../saved/view.js").Page>}
 */
export async function scenarioPage(name, version, job) {
  const loaded = await loadScenario(name, version, job);
  const { scenario, menu, offer, calls } = loaded;
  const versions = await allPages(`${scenarioPath(name)}/versions?limit=1000`, "versions", job);
  const tools = actions(
    versionChooser(versions, scenario.version, (chosen) => scenarioLink(name, chosen)),
    openIn(loaded, "explore", "Open in Explore"),
    scenario.fringe && openIn(loaded, "competition", "Open in Competition"),
    deleteButton({ title: name, path: scenarioPath(name), list: "#/scenarios" }),
  );
  const exporter = offer && offer.plans.length > 0 && exportButton(offer.plans);
  return {
    lead: scenario.description,
    actions: [exporter, shareButtons(), curlButton(calls)],
    body: [
      tools,
      offer && modelNotice(),
      offer && plansSection(offer),
      section("The optimal menu", MENU_LEAD, outcomeTiles(menu.outcome), menuCharts(menu)),
    ],
  };
}

/**
 * @param {Loaded} loaded
 * @param {string} view
 * @param {string} label
 */
function openIn({ name, scenario }, view, label) {
  return h("a", { class: "button", href: `#/${view}/${name}?version=${scenario.version}` }, label);
}

/** @param {NonNullable<Loaded["offer"]>} offer */
function plansSection(offer) {
  const { outcome, optimal_profit, findings, plans } = offer;
  const money = moneyIn();
  const share = optimal_profit > 0 && percent(outcome.profit / optimal_profit);
  const standing = share ? `, where they earn ${share} of the most that any menu could` : "";
  const messages = findings.map((finding) => finding.message);
  return section(
    "Plans",
    `Simulated on the saved market${standing}.`,
    outcomeTiles(outcome),
    planCards(offer, money),
    actions(plansCsvButton(offer)),
    warnings("Findings", messages),
    plans.length > 0 && billChart(plans, money),
  );
}
