// `#/scenarios` lists them, `#/scenarios/NAME` shows one, and `#/scenarios/A/B` compares two.

import { curlButton } from "../curl.js";
import { savedView, shareButtons } from "../saved/view.js";
import { comparison } from "./compare.js";
import { listPage } from "./list.js";
import { loadScenario } from "./load.js";
import { scenarioPage } from "./one.js";

export function scenariosView() {
  return savedView({ title: "Scenarios", address: "#/scenarios", pageFor });
}

/** @type {import("../saved/view.js").Shelf["pageFor"]} */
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
