// `#/scenarios` lists them, `#/scenarios/NAME` shows one, and `#/scenarios/A/B` compares two.

import { curlButton } from "../curl.js";
import { fill, h } from "../dom.js";
import { heading, skeleton } from "../parts.js";
import { Runner } from "../runner.js";
import { comparison } from "./compare.js";
import { listPage } from "./list.js";
import { loadScenario } from "./load.js";
import { scenarioPage, shareButtons } from "./one.js";

/** @typedef {import("../runner.js").Job} Job */
/** @typedef {import("../dom.js").Child} Child */
/** @typedef {{lead: Child, actions: Child, body: Child}} Page */

/** @returns {import("../parts.js").View} */
export function scenariosView() {
  const element = h("div", "view stack");
  const runner = new Runner(element);
  return {
    element,
    open(path, query) {
      const names = path.slice(0, 2);
      const lead = h("span");
      const actions = h("div", "actions");
      const body = h("div", "results", skeleton());
      const back = h("a", { class: "back", href: "#/scenarios" }, "← All scenarios");
      const title = heading(names.join(" and ") || "Scenarios", lead, actions);
      fill(element, names.length > 0 && back, title, runner.notices, body, runner.progress);
      runner.notices.replaceChildren();
      runner.run("Loading", async (job) => {
        const page = await pageFor(names, query, job);
        fill(lead, page.lead);
        fill(actions, page.actions);
        fill(body, page.body);
      });
    },
  };
}

/**
 * @param {string[]} names
 * @param {URLSearchParams} query
 * @param {Job} job
 * @returns {Promise<Page>}
 */
async function pageFor(names, query, job) {
  if (names.length === 0) return listPage(job);
  if (names.length === 1) return scenarioPage(names[0], query.get("version"), job);
  const [a, b] = await Promise.all(names.map((name) => loadScenario(name, null, job)));
  return {
    lead: "Two scenarios side by side, each simulated on its own saved market.",
    actions: [shareButtons(), curlButton([...a.calls, ...b.calls])],
    body: comparison(a, b),
  };
}
