// The list of scenarios, in which two can be ticked to compare.

import { get } from "../api.js";
import { curlButton } from "../curl.js";
import { button, h } from "../dom.js";
import { when } from "../format.js";
import { emptyState, table } from "../parts.js";
import { allPages } from "./load.js";
import { scenarioLink } from "./save.js";

const PATH = "v1/scenarios?limit=1000";
const LEAD = "Saved markets and plans. Open one to share its link, or tick two to compare them.";

/**
 * @param {import("../runner.js").Job} job
 * @returns {Promise<import("./view.js").Page>}
 */
export async function listPage(job) {
  const scenarios = await allPages(PATH, "scenarios", job);
  const curl = curlButton([get(PATH)]);
  if (scenarios.length === 0) return { lead: LEAD, actions: curl, body: nothingSaved() };

  /** @type {Set<string>} In the order of ticking. */
  const ticked = new Set();
  const compare = button("Compare two", () => openComparison([...ticked]), "primary");
  compare.disabled = true;
  const rows = scenarios.map((scenario) =>
    cells(scenario, () => {
      if (!ticked.delete(scenario.name)) ticked.add(scenario.name);
      compare.disabled = ticked.size !== 2;
    }),
  );
  const body = h("div", "card", table("Scenarios", ["Name", "Saved", "Version"], rows));
  return { lead: LEAD, actions: [compare, curl], body };
}

/** @param {string[]} names */
function openComparison(names) {
  location.assign(`#/scenarios/${names.join("/")}`);
}

/**
 * @param {Api["ScenarioVersion"]} scenario
 * @param {() => void} onchange Is called when it is ticked or unticked.
 */
function cells({ name, description, saved_at, version }, onchange) {
  const tick = h("input", { type: "checkbox", "aria-label": `Compare ${name}`, onchange });
  const link = h("a", { href: scenarioLink(name) }, name);
  const title = h("span", "ticked", tick, h("span", "", link, h("p", "muted", description)));
  return [title, when(saved_at), String(version)];
}

function nothingSaved() {
  const how = "Get advice or explore a market, then press “Save scenario”. It will be listed here.";
  const start = h("a", { class: "button primary", href: "#/advise" }, "Get advice");
  return emptyState("Nothing is saved yet", h("p", "", how), start);
}
