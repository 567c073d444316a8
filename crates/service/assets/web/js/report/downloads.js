// An answer's tables as files, in the columns of the service's own CSV. They are written from the
// answer on show, so they need no usage file and cannot differ from it.

import { csvOf } from "../csv.js";
import { unlessStale } from "../dialog.js";
import { download } from "../dom.js";

const CUSTOMERS = [
  "customer",
  "plan",
  "leaves",
  "bill_before",
  "bill_after",
  "usage_after",
  "customer_gain",
  "profit_change",
];
const REPLAY = [
  "by",
  "name",
  "bill_before",
  "bill_after",
  "cost_before",
  "cost_after",
  "plan_before",
  "plan_after",
  "usage_cut_off",
  "worse_off",
  "cheapest_plan",
  "cheapest_bill",
];
const AUDIT = [
  "customer",
  "plan",
  "months",
  "usage",
  "revenue",
  "cost",
  "profit",
  "months_at_allowance",
];

/**
 * @param {string} label
 * @param {() => File} write
 * @param {string} [kind] Of button.
 */
export function downloadButton(label, write, kind) {
  function save() {
    const file = write();
    download(file.name, file);
  }
  return unlessStale(label, save, kind);
}

/** @param {Api["CustomerImpact"][]} customers */
export function customersFile(customers) {
  return new File([csvOf(customers, CUSTOMERS)], "customers.csv");
}

/** @param {Api["Replay"]} replay */
export function replayFile({ plans, models, customers = [] }) {
  const rows = [
    ...plans.map((plan) => ({ ...plan, by: "plan" })),
    ...models.map((model) => ({ ...model, by: "model" })),
    ...customers.map((one) => ({ ...one, by: "customer", name: one.customer })),
  ];
  return new File([csvOf(rows, REPLAY)], "replay.csv");
}

/** @param {Api["AuditedCustomer"][]} customers */
export function auditFile(customers) {
  return new File([csvOf(customers, AUDIT)], "audit.csv");
}

/**
 * The control's multiple is 1.0, as the service writes it, so that both files have one checksum.
 * @param {Api["TestDesign"]} design
 */
export function assignmentFile({ assignment }) {
  const rows = assignment.map(({ customer, price_multiple: multiple }) => ({
    customer,
    price_multiple: Number.isInteger(multiple) ? multiple.toFixed(1) : multiple,
  }));
  return new File([csvOf(rows, ["customer", "price_multiple"])], "assignment.csv");
}

/** @param {Api["TestReading"]} reading */
export function readingFile(reading) {
  return new File([JSON.stringify(reading, null, 2)], "reading.json");
}
