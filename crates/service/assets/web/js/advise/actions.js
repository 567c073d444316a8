// The buttons above a report.

import { send } from "../api.js";
import { curlButton } from "../curl.js";
import { printButton } from "../parts.js";
import { exportButton } from "../plans/export.js";
import { termsOf } from "../plans/terms.js";
import { saveButton } from "../scenarios/save.js";
import { marketCall } from "./requests.js";

/** @typedef {import("../api.js").Call} Call */
/** @typedef {import("../report/frame.js").Answer} Answer */

/** @param {Call} call */
export function commonActions(call) {
  return [printButton(), curlButton([call])];
}

/**
 * @param {Answer} answer
 * @param {import("../report/frame.js").Context} context
 * @param {import("./inputs.js").Inputs} inputs
 */
export function actionsFor(answer, { call, money }, inputs) {
  const currency = money.currency ? ` Money is in ${money.currency}.` : "";
  const suggested = { description: answer.summary + currency };
  const fitting = marketCall(inputs);
  const canBeSaved = !inputs.sellsSubscriptions && hasMarket(answer);
  return [
    answer.plans.length > 0 && exportButton(answer.plans, money.currency),
    canBeSaved && saveButton((job) => scenarioOf(answer, fitting, job), suggested),
    ...commonActions(call),
  ];
}

/**
 * A scenario holds the paper's market, which exists only for an elasticity above 1.
 * @param {Answer} answer
 */
function hasMarket(answer) {
  return "market" in answer ? answer.market !== null : answer.assumptions.returns_to_scale !== null;
}

/**
 * @param {Answer} answer
 * @param {Call} fitting Gives the market, if the answer lacks it.
 * @param {import("../runner.js").Job} job
 * @returns {Promise<Api["Scenario"]>}
 */
async function scenarioOf(answer, fitting, job) {
  const { market } = "market" in answer ? answer : await send(fitting, job);
  return { market, plans: answer.plans.map(termsOf), list_prices: answer.list_prices };
}
