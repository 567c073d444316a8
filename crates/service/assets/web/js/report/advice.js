// Advice, or the user's own plans, as a report. The plan editor sits in the middle of it, and is
// not drawn again with the figures.

import { button, fill, h } from "../dom.js";
import { actions, section, warnings } from "../parts.js";
import { billChart } from "../plans/bill-chart.js";
import { planCards } from "../plans/cards.js";
import { plansCsvButton } from "../plans/csv.js";
import { termsOf } from "../plans/terms.js";
import { previewButton } from "../preview/page.js";
import { customersChart, elasticityChart } from "./charts.js";
import { CustomerTable } from "./customers.js";
import { customersFile } from "./downloads.js";
import { checksCard, profitSources, risksCard, unlikeExpected } from "./evidence.js";
import { closingSections, linked } from "./frame.js";
import { outlookCard } from "./outlook.js";
import { ReplaySection } from "./replay.js";
import { verdict } from "./verdict.js";
import { worldsPicture } from "./worlds.js";

/** @typedef {import("./frame.js").Answer} Answer */
/** @typedef {import("./frame.js").Context} Context */
/** @typedef {(plans: Api["Plan"][] | null) => void} OnEdit Null asks for the recommendation. */

const MEANS =
  "Customers, revenue and profit are means over the months and the worlds, on the file’s own " +
  "customers. Each one seen in the period counts once, split by how often it takes each plan.";
const CUSTOMERS_LEAD =
  "A mean month for each customer, with the plan that it would most often be on. Their gain is " +
  "what the change is worth to them, after their bill.";
/** A first plan to edit: a fifth off, for a quarter of the mean bill. */
const STARTER = { rate: 0.8, shareOfBill: 0.25 };

/** @type {import("./customers.js").Layout<Api["CustomerImpact"]>} */
const CUSTOMERS = {
  label: "Customers",
  columns: [
    { title: "Customer", kind: "text", value: (one) => one.customer },
    { title: "Plan", kind: "text", value: planOf },
    { title: "Bill today", value: (one) => one.bill_before },
    { title: "New bill", value: (one) => one.bill_after },
    { title: "New usage", value: (one) => one.usage_after },
    { title: "Their gain", kind: "signed", value: (one) => one.customer_gain },
    { title: "Profit change", kind: "signed", value: (one) => one.profit_change },
  ],
  downloadLabel: "Download CSV",
};

/** @param {Api["CustomerImpact"]} customer */
function planOf({ plan, leaves, bill_before }) {
  if (plan !== null) return plan;
  if (leaves) return "Leaves";
  return bill_before > 0 ? "List prices" : "No usage";
}

export class AdviceReport {
  /** What is above the editor. */
  top = h("div", "results");
  /** What is below it. */
  rest = h("div", "results");
  #customers = new CustomerTable(CUSTOMERS);
  #replay = new ReplaySection();

  /**
   * @param {Answer} answer
   * @param {Context} context
   * @param {OnEdit} [onEdit] Without it the plans cannot be edited.
   */
  show(answer, context, onEdit) {
    const { outlook, replay, findings, assumptions, notes, input, customers } = answer;
    const { money, today } = context;
    const lead = verdict(answer, context);
    // A warning about the input can void the headline, so nothing comes between the two.
    const top = lead.querySelector(":scope > .notice") ?? lead.querySelector(".verdict");
    if (outlook) top?.after(outlookCard(outlook, replay, money));
    fill(this.top, lead, plansSection(answer, context, onEdit));

    // Plans that are added beside list prices leave every bill as it is until somebody moves.
    const billsChange = today || answer.list_prices === "replace";
    // A seller who keeps its plans has seen all there is to see in the audit.
    const hasNews = !today || answer.plans.length > 0;
    const messages = findings.map((finding) => finding.message);
    const cards = evidence(answer, context).filter(Boolean);
    fill(
      this.rest,
      warnings("Findings", linked(messages, context)),
      outlook && worldsPicture(outlook, money),
      replay && billsChange && this.#replay.of(replay, context),
      hasNews && cards.length > 0 && section("The evidence", "", h("div", "grid evidence", cards)),
      hasNews && customers && this.#customersSection(customers, context),
      closingSections([...assumptions.statements, ...notes], input, context),
    );
  }

  /**
   * @param {Api["CustomerImpact"][]} customers
   * @param {Context} context
   */
  #customersSection(customers, context) {
    const list = this.#customers.of(customers, context, () => customersFile(customers));
    return section("Customers", CUSTOMERS_LEAD, list);
  }
}

/**
 * @param {Answer} answer
 * @param {Context} context
 * @param {OnEdit} [onEdit]
 */
function plansSection(answer, context, onEdit) {
  const { money, today } = context;
  const hasPlans = answer.plans.length > 0;
  const areMeans = hasPlans && answer.assumptions.behaviour === "robust";
  const kept = h("p", "card", "Today’s plans stay as they are.");
  const element = section(
    hasPlans || today ? "Plans" : "Prices",
    "",
    today && !hasPlans ? kept : planCards(answer, money, today),
    areMeans && h("p", "hint", `${MEANS} ${unlikeExpected(answer)}`),
  );
  const tools = hasPlans && [previewButton(answer, money), plansCsvButton(answer, money.currency)];
  const edit = onEdit && editButton(answer, context, onEdit);
  element.querySelector("header")?.append(actions(tools, edit));
  return element;
}

/**
 * @param {Answer} answer
 * @param {Context} context
 * @param {OnEdit} onEdit
 */
function editButton(answer, { today }, onEdit) {
  if (!("recommendation" in answer)) {
    return button("Back to the recommendation", () => onEdit(null));
  }
  if (answer.plans.length > 0) return button("Edit plans", () => onEdit(answer.plans.map(termsOf)));
  if (today) return button("Try a line-up of your own", () => onEdit(today));
  return button("Try a plan of your own", () => onEdit([starterPlan(answer)]));
}

/** @param {Answer} answer */
function starterPlan({ current, paying_customers }) {
  const meanBill = current.revenue / Math.max(paying_customers, 1);
  const fee = Number((STARTER.shareOfBill * meanBill).toPrecision(1));
  return { name: "Plan 1", fee, included: 0, overage: { list_multiple: STARTER.rate } };
}

/**
 * @param {Answer} answer
 * @param {Context} context
 */
function evidence(answer, context) {
  const { plans, outlook } = answer;
  const { money, today } = context;
  const bySize = answer.customers && customersChart(answer, money);
  if (!outlook && plans.length === 0) return [bySize];
  return [
    plans.length > 0 && billChart(plans, money),
    profitSources(answer, context),
    outlook && checksCard(outlook, money),
    // A subscriber's bill is its fee, which says nothing of its size.
    !today && bySize,
    elasticityChart(answer),
    risksCard(answer, money),
  ];
}
