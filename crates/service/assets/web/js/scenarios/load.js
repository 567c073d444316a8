// Reading saved scenarios.

import { get, scenarioPath, send } from "../api.js";

/**
 * @typedef {object} Loaded
 * @property {string} name
 * @property {Api["Scenario"]} scenario
 * @property {Api["MenuResponse"]} menu
 * @property {import("../plans/cards.js").Offer & Api["EvaluateResponse"]} [offer] With plans.
 * @property {import("../api.js").Call[]} calls
 */

/**
 * @param {string} name
 * @param {string | number | null | undefined} version
 * @param {string} [result] Such as `/menu`.
 */
export function scenarioCall(name, version, result = "") {
  return get(
    scenarioPath(name) + result + (version ? `?version=${encodeURIComponent(version)}` : ""),
  );
}

/**
 * A scenario, with results of the same version.
 * @param {string} name
 * @param {string | null} version
 * @param {import("../api.js").Control} job
 * @returns {Promise<Loaded>}
 */
export async function loadScenario(name, version, job) {
  const call = scenarioCall(name, version);
  /** @type {Api["Scenario"]} */
  const scenario = await send(call, job);
  const results = scenario.plans ? ["/menu", "/plans"] : ["/menu"];
  const calls = results.map((result) => scenarioCall(name, scenario.version, result));
  const [menu, plans] = await Promise.all(calls.map((one) => send(one, job)));
  return {
    name,
    scenario,
    menu,
    offer: plans && { ...plans, list_prices: scenario.list_prices },
    calls: [call, ...calls],
  };
}
