// The same usage under new terms: who is worse off, and old and new bills side by side.

import { h } from "../dom.js";
import { counted, percent } from "../format.js";
import { section, table, tiles, titledCard } from "../parts.js";
import { CustomerTable } from "./customers.js";
import { replayFile } from "./downloads.js";

/** @typedef {import("./frame.js").Context} Context */
/** @typedef {import("../format.js").Money} Money */

const LIST_PRICES = "List prices";
const LEAD =
  "Arithmetic on the file’s own months, with everybody on their own plan and nobody changing " +
  "their usage. Money is a month’s mean. A customer who is worse off is listed with the plan on " +
  "which it would be, and may have left that plan since.";

/** @type {import("./customers.js").Layout<Api["CustomerBills"]>} */
const BILLS = {
  label: "Bills by customer",
  columns: [
    { title: "Customer", kind: "text", value: (one) => one.customer },
    { title: "Plan", kind: "text", value: planOf },
    { title: "Cheapest plan", kind: "text", value: (one) => one.cheapest_plan ?? LIST_PRICES },
    { title: "Old bill", value: (one) => one.bill_before },
    { title: "New bill", value: (one) => one.bill_after },
    { title: "Change", kind: "signed", value: (one) => one.bill_after - one.bill_before },
    { title: "Usage cut off", value: (one) => one.usage_cut_off },
  ],
  downloadLabel: "Download the replay",
};

/** @param {Api["CustomerBills"]} customer */
function planOf({ plan_before, plan_after }) {
  const before = plan_before ?? LIST_PRICES;
  return plan_before === plan_after ? before : `${before} → ${plan_after ?? LIST_PRICES}`;
}

export class ReplaySection {
  #bills = new CustomerTable(BILLS);

  /**
   * @param {Api["Replay"]} replay
   * @param {Context} context
   */
  of(replay, context) {
    const { money } = context;
    const { plans, models, customers = [] } = replay;
    return section(
      "Who is worse off",
      LEAD,
      worseOff(replay, money),
      customers.length > 0 && this.#bills.of(customers, context, () => replayFile(replay)),
      h(
        "div",
        "grid",
        billsCard("Plan today", plans, LIST_PRICES, money),
        models.length > 0 && billsCard("Model", models, "No model", money),
      ),
    );
  }
}

/**
 * @param {Api["Replay"]} replay
 * @param {Money} money
 */
function worseOff({ worse_off, worse_off_share }, money) {
  if (worse_off.customers === 0) {
    return h("p", "card", "Nobody would pay more, be cut off or lose their plan.");
  }
  const cost = worse_off.cost_of_old_terms;
  return tiles([
    {
      label: "Worse off",
      figure: counted(worse_off.customers, "customer"),
      note: `${percent(worse_off_share)} of the plan that is hit hardest`,
    },
    { label: "They pay more", figure: money.amount(worse_off.extra_paid), note: "between them" },
    {
      label: "They are refused",
      figure: money.amount(worse_off.usage_cut_off),
      note: "of usage, at list prices",
    },
    {
      label: cost < 0 ? "Old terms would save you" : "Old terms would cost you",
      figure: money.amount(Math.abs(cost)),
      note: "a month, if you let them keep those",
    },
  ]);
}

/**
 * @param {string} kind
 * @param {Api["BillChange"][]} changes
 * @param {string} unnamed What a null name stands for.
 * @param {Money} money
 */
function billsCard(kind, changes, unnamed, money) {
  const rows = changes.map(({ name, bill_before, bill_after, cost_before, cost_after }) => [
    name ?? unnamed,
    ...[bill_before, bill_after, cost_before, cost_after].map((amount) => money.cents(amount)),
  ]);
  const title = `Bills by ${kind.toLowerCase()}`;
  const head = [kind, "Old bills", "New bills", "Old cost", "New cost"];
  const card = titledCard(title, "", table(title, head, rows));
  card.classList.add("wide");
  return card;
}
