// One saved scenario: its versions, its plans and its optimal menu.

import { scenarioPath, send } from "../api.js";
import { curlButton } from "../curl.js";
import { openDialog } from "../dialog.js";
import { button, copyButton, h } from "../dom.js";
import { dropdown } from "../form.js";
import { moneyIn, percent, when } from "../format.js";
import { menuCharts, outcomeTiles } from "../market/menu.js";
import { actions, printButton, section, warnings } from "../parts.js";
import { billChart } from "../plans/bill-chart.js";
import { planCards } from "../plans/cards.js";
import { plansCsvButton } from "../plans/csv.js";
import { exportButton } from "../plans/export.js";
import { Runner } from "../runner.js";
import { allPages, loadScenario } from "./load.js";
import { scenarioLink } from "./save.js";

/** @typedef {import("../runner.js").Job} Job */
/** @typedef {import("./load.js").Loaded} Loaded */

const MENU_LEAD = "The best that any pricing could do in this market.";
const DELETION =
  "It leaves the list, and dashboards that read it stop. Links to its numbered versions keep " +
  "working.";

export function shareButtons() {
  return [copyButton("Copy link", location.href), printButton()];
}

/**
 * @param {string} name
 * @param {string | null} version
 * @param {Job} job
 * @returns {Promise<import("./view.js").Page>}
 */
export async function scenarioPage(name, version, job) {
  const loaded = await loadScenario(name, version, job);
  const { scenario, menu, offer, calls } = loaded;
  const versions = await allPages(`${scenarioPath(name)}/versions?limit=1000`, "versions", job);
  const tools = actions(
    versionChooser(loaded, versions),
    openIn(loaded, "explore", "Open in Explore"),
    scenario.fringe && openIn(loaded, "competition", "Open in Competition"),
    button("Delete", () => confirmDelete(name), "danger"),
  );
  const exporter = offer && offer.plans.length > 0 && exportButton(offer.plans);
  return {
    lead: scenario.description,
    actions: [exporter, shareButtons(), curlButton(calls)],
    body: [
      tools,
      offer && plansSection(offer),
      section("The optimal menu", MENU_LEAD, outcomeTiles(menu.outcome), menuCharts(menu)),
    ],
  };
}

/**
 * @param {Loaded} loaded
 * @param {Api["ScenarioVersion"][]} versions
 */
function versionChooser({ name, scenario }, versions) {
  /** @type {import("../form.js").Choices} */
  const choices = versions.map(({ version, saved_at }) => [
    String(version),
    `Version ${version}, saved ${when(saved_at)}`,
  ]);
  const chooser = dropdown(choices, String(scenario.version), (version) =>
    location.assign(scenarioLink(name, Number(version))),
  );
  chooser.ariaLabel = "Version";
  return chooser;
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

/** @param {string} name */
function confirmDelete(name) {
  const root = h("div", "stack");
  const runner = new Runner(root);
  const dialog = openDialog(`Delete ${name}?`, h("p", "", DELETION), root);
  const keep = button("Keep it", () => dialog.close());
  const confirm = button("Delete", () => runner.run("Deleting", (job) => remove(name, job)));
  confirm.className = "danger";
  root.append(runner.notices, actions(keep, confirm));
  keep.focus();
}

/**
 * @param {string} name
 * @param {Job} job
 */
async function remove(name, job) {
  await send({ method: "DELETE", path: scenarioPath(name) }, job);
  location.assign("#/scenarios");
}
