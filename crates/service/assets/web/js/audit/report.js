// The audit: today's plans on the usage as it was. It assumes nothing about behaviour.

import { h } from "../dom.js";
import { counted, number, percent } from "../format.js";
import { actions, bullets, section, titledCard } from "../parts.js";
import { CustomerTable } from "../report/customers.js";
import { auditFile } from "../report/downloads.js";
import { closingSections, headlineFigure, linked, toneOf, verdictCard } from "../report/frame.js";
import { costChart } from "./chart.js";
import { allowancesCard, modelsCard, monthsCard, plansCard } from "./tables.js";

/** @typedef {import("../report/frame.js").Context} Context */

const CHARTS_LEAD = "Each plan’s customers, from the one who costs you least to the dearest.";

/** @type {import("../report/customers.js").Layout<Api["AuditedCustomer"]>} */
const CUSTOMERS = {
  label: "Customers",
  columns: [
    { title: "Customer", kind: "text", value: (one) => one.customer },
    { title: "Latest plan", kind: "text", value: (one) => one.plan ?? "No plan" },
    { title: "Profit", kind: "signed", value: (one) => one.profit },
    { title: "Pays", value: (one) => one.revenue },
    { title: "Costs", value: (one) => one.cost },
    { title: "Months", kind: "count", value: (one) => one.months },
    { title: "Months at limit", kind: "count", value: (one) => one.months_at_allowance },
  ],
  downloadLabel: "Download CSV",
};

export class AuditReport {
  #customers = new CustomerTable(CUSTOMERS);

  /**
   * @param {Api["Audit"]} audit
   * @param {Context} context
   * @param {HTMLElement[]} onward The buttons that lead to advice.
   */
  of(audit, context, onward) {
    const { plans, models, months, findings, customers } = audit;
    const { money } = context;
    const charts = plans.map((plan, i) => costChart(plan, i, money));
    const stated = bullets(linked(findings, context));
    return [
      verdict(audit, context, onward),
      section("Cost against the fee", CHARTS_LEAD, h("div", "grid thirds", charts)),
      section(
        "Where the money goes",
        "",
        stated && titledCard("What stands out", "", stated),
        plansCard(audit, money),
        allowancesCard(plans, money),
        models.length > 0 && modelsCard(models, money),
        months.length > 1 && monthsCard(months, money),
      ),
      section(
        "Who costs more than they pay",
        losersInWords(audit, money),
        customers && this.#customers.of(customers, context, () => auditFile(customers)),
      ),
      ...closingSections([...audit.statements, ...audit.notes], audit.input, context),
    ];
  }
}

/**
 * @param {Api["Audit"]} audit
 * @param {Context} context
 * @param {HTMLElement[]} onward
 */
function verdict({ summary, current, losing, input }, context, onward) {
  const { money } = context;
  const { revenue, cost, profit } = current;
  const headline = headlineFigure(
    { label: "Profit today, a month", figure: money.amount(profit), tone: toneOf(profit) },
    revenue > 0 && h("p", "", "Margin after fees: ", h("b", "", percent(profit / revenue))),
  );
  const losers = `${number(losing.customers)} (${percent(losing.share)})`;
  const facts = {
    Revenue: `${money.amount(revenue)} a month`,
    Cost: `${money.amount(cost)} a month`,
    "Customers who cost more than they pay": losers,
  };
  const details = actions(onward);
  return verdictCard({ title: "Audit", summary, details, headline, facts, input }, context);
}

/**
 * @param {Api["Audit"]} audit
 * @param {import("../format.js").Money} money
 */
function losersInWords({ losing: { customers, loss }, customers: listed }, money) {
  const losers = `${counted(customers, "customer")}, by ${money.amount(loss)} a month in all.`;
  const order = "Everybody is listed, from the largest loss up, in a mean month of the period.";
  return `${customers > 0 ? losers : "Nobody."} ${listed ? order : ""}`.trim();
}
