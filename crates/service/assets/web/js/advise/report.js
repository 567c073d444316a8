// The advice as a report. The plan editor sits in the middle of it, and is not redrawn with the figures.

import { sendForBlob } from "../api.js";
import { button, download, fill, h } from "../dom.js";
import { when } from "../format.js";
import { bullets, section, warnings } from "../parts.js";
import { billChart, planCards } from "../plans/cards.js";
import { Runner } from "../runner.js";
import { customersChart, elasticityChart } from "./charts.js";
import { customerTable } from "./customers.js";
import { areExamples } from "./files.js";
import { profitSources, risks, verdict } from "./verdict.js";

/** @typedef {import("../api.js").Call} Call */

export class Report {
  /** What is above the editor. */
  top = h("div", "results");
  /** What is below it. */
  rest = h("div", "results");
  #customers = customerTable();

  /**
   * @param {import("./verdict.js").Answer} answer
   * @param {Call} call The request that it answers.
   * @param {import("../format.js").Money} money
   * @param {import("../dom.js").Child} planActions
   * @param {import("../dom.js").Child} inputWarnings
   */
  show(answer, call, money, planActions, inputWarnings) {
    const { plans, findings, assumptions, notes } = answer;
    const files = [...(call.parts?.usage ?? []), ...(call.parts?.prices ?? [])];
    const source = `From ${files.map((file) => file.name).join(", ")}, on ${when(new Date().toISOString())}.`;
    const generated = areExamples(files) && "This is a generated example. No customer or figure in it is real.";
    const cards = section(plans.length > 0 ? "Plans" : "Prices", "", planCards(answer, money));
    cards.querySelector("header")?.append(h("div", "actions", planActions));
    fill(
      this.top,
      h("p", "print-only muted", source),
      h("div", "stack", verdict(answer, money), generated && h("p", "hint", generated), inputWarnings),
      cards,
    );

    const evidence = [
      plans.length > 0 && billChart(plans, money),
      customersChart(answer, money),
      elasticityChart(answer),
      plans.length > 0 && profitSources(answer, money),
      risks(answer),
    ];
    const lead = "A month for each customer. Their gain is what the change is worth to them, after their bill.";
    fill(
      this.rest,
      warnings(
        "Findings",
        findings.map((finding) => finding.message),
      ),
      section("The evidence", "", h("div", "grid", evidence)),
      section("Customers", lead, this.#customers(answer.customers, money, csvButton(call))),
      section("Assumptions", "", h("div", "card", bullets([...assumptions.statements, ...notes]))),
    );
  }
}

/**
 * The service writes the CSV, since it keeps names from being taken for a spreadsheet's formulas.
 * @param {Call} call
 */
function csvButton(call) {
  const root = h("div", "actions");
  const runner = new Runner(root);
  const save = () =>
    runner.run("Writing the CSV", async (job) => {
      download("customers.csv", await sendForBlob({ ...call, headers: { Accept: "text/csv" } }, job));
    });
  root.append(button("Download CSV", save), runner.notices, runner.progress);
  return root;
}
