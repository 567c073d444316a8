// The list of scenarios, in which two can be ticked to compare.

import { get } from "../api.js";
import { curlButton } from "../curl.js";
import { h } from "../dom.js";
import { when } from "../format.js";
import { emptyState, table } from "../parts.js";
import { Ticks } from "../saved/ticks.js";
import { allPages } from "../saved/versions.js";
import { scenarioLink } from "./save.js";

const PATH = "v1/scenarios?limit=1000";
const LEAD = "The paper’s markets, saved with their plans. Open one, or tick two to compare them.";

/**
 * @param {import("../runner.js").Job} job
 * @returns {Promise<import("../saved/view.js").Page>}
 */
export async function listPage(job) {
  /** @type {Api["ScenarioVersion"][]} */
  const scenarios = await allPages(PATH, "scenarios", job);
  const curl = curlButton([get(PATH)]);
  if (scenarios.length === 0) return { lead: LEAD, actions: curl, body: nothingSaved() };

  const ticks = new Ticks((first, second) => `#/scenarios/${first}/${second}`);
  const rows = scenarios.map(({ name, description, saved_at, version }) => [
    ticks.cell(name, { name, href: scenarioLink(name), about: description }),
    when(saved_at),
    String(version),
  ]);
  const body = h("div", "card", table("Scenarios", ["Name", "Saved", "Version"], rows));
  return { lead: LEAD, actions: [ticks.button, curl], body };
}

function nothingSaved() {
  const how = "Explore a market, then press “Save scenario”. It will be listed here.";
  const start = h("a", { class: "button primary", href: "#/explore" }, "Explore");
  return emptyState("Nothing is saved yet", h("p", "", how), start);
}
