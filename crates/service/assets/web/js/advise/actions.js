// The buttons above a report.

import { send } from "../api.js";
import { curlButton } from "../curl.js";
import { counted } from "../format.js";
import { printButton } from "../parts.js";
import { exportButton } from "../plans/export.js";
import { termsOf } from "../plans/terms.js";
import { htmlButton, saveReportButton } from "../reports/keep.js";
import { saveButton } from "../scenarios/save.js";
import { marketCall } from "./requests.js";

/** @typedef {import("../api.js").Call} Call */
/** @typedef {import("../report/frame.js").Answer} Answer */

const NOT_THE_REPORT =
  "It holds the paper’s smooth market, fitted to your customers, for work in Explore. Its " +
  "figures are those of the paper’s buyers, and will differ from the ones on this page. To " +
  "share these, use “Save report”.";

/**
 * @param {import("../reports/kinds.js").Report} report
 * @param {Call} call The request that it answers.
 * @param {import("../dom.js").Leaf[]} [own] Buttons that only this kind of report has.
 */
export function commonActions(report, call, own = []) {
  return [saveReportButton(report), ...own, htmlButton(report), printButton(), curlButton([call])];
}

/**
 * @param {Answer} answer
 * @param {Call} call
 * @param {import("./inputs.js").Inputs} inputs
 */
export function actionsFor(answer, call, inputs) {
  const kind = "recommendation" in answer ? "advice" : "evaluation";
  const { plans, input } = answer;
  const exporter = plans.length > 0 && exportButton(plans, input.currency ?? undefined);
  if (exporter) exporter.classList.remove("primary");
  return [
    ...commonActions({ kind, answer }, call, [exporter]),
    hasMarket(answer) && scenarioButton(answer, marketCall(inputs)),
  ];
}

/**
 * A scenario holds the paper's market, which exists only for a seller by the token, at an
 * elasticity above 1.
 * @param {Answer} answer
 */
function hasMarket(answer) {
  if ("market" in answer) return answer.market !== null;
  return !answer.assumptions.current_plans && answer.assumptions.returns_to_scale !== null;
}

/**
 * @param {Answer} answer
 * @param {Call} fitting Gives the market, if the answer lacks it.
 */
function scenarioButton(answer, fitting) {
  const { plans, paying_customers, input } = answer;
  const fitted = `The paper’s market, fitted to ${counted(paying_customers, "customer")}`;
  const currency = input.currency ? ` Money is in ${input.currency}.` : "";
  const description = `${fitted}, with ${counted(plans.length, "plan")}.${currency}`;
  const suggested = { description, caveat: NOT_THE_REPORT };
  const element = saveButton((job) => scenarioOf(answer, fitting, job), suggested);
  element.className = "link aside";
  return element;
}

/**
 * @param {Answer} answer
 * @param {Call} fitting
 * @param {import("../runner.js").Job} job
 * @returns {Promise<Api["Scenario"]>}
 */
async function scenarioOf(answer, fitting, job) {
  const { market } = "market" in answer ? answer : await send(fitting, job);
  return { market, plans: answer.plans.map(termsOf), list_prices: answer.list_prices };
}
