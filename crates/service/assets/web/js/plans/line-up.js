// A table of fields for subscription plans: a fee, an allowance, and what happens past it.

import { dropdown, field, reshaping } from "../form.js";
import { isUnlimited } from "./terms.js";

/** @typedef {import("../form.js").Form<object>} Form */
/** @typedef {import("./terms.js").Terms} Terms */

/** @type {import("../form.js").Choices} */
const KINDS = [
  ["unlimited", "Unlimited"],
  ["capped", "Hard cap"],
  ["overage", "Overage"],
];

/** A row that is still to be filled in. It has no fee, so that none is taken for granted. */
export function blankPlan() {
  return /** @type {Terms} */ ({ included: 0, overage: { list_multiple: 0 } });
}

/**
 * Fields for the list of plans at `pointer`.
 * @param {Form} form
 * @param {string} pointer
 */
export function lineUpFields(form, pointer) {
  const list = form.list(pointer, "plan", (at) => planRow(form, at), blankPlan);
  list.classList.add("line-up");
  return list;
}

/**
 * @param {Form} form
 * @param {string} at
 */
function planRow(form, at) {
  return reshaping((redraw) => {
    const kind = kindOf(form.get(at));
    const kinds = dropdown(KINDS, kind, (next) => {
      changeKind(form, at, next);
      redraw();
    });
    const rate = { min: 0, step: 0.1, hint: "Times list price", isMultiple: true };
    return [
      form.text(`${at}/name`, "Name"),
      form.number(`${at}/fee`, "Monthly fee", { min: 0 }),
      field(`${at}/overage`, "Limit", kinds),
      kind !== "unlimited" && form.number(`${at}/included`, "Allowance", { min: 0 }),
      kind === "overage" && form.number(`${at}/overage/list_multiple`, "Overage rate", rate),
    ];
  });
}

/** @param {Terms} plan */
function kindOf(plan) {
  if (plan.overage === "blocked") return "capped";
  return isUnlimited(plan) ? "unlimited" : "overage";
}

/**
 * @param {Form} form
 * @param {string} at
 * @param {string} kind
 */
function changeKind(form, at, kind) {
  // An unlimited plan's allowance of 0 must not turn into a cap of 0 unnoticed.
  const allowance = form.get(`${at}/included`) || undefined;
  const rate = { list_multiple: kind === "unlimited" ? 0 : 1 };
  form.set(`${at}/included`, kind === "unlimited" ? 0 : allowance);
  form.set(`${at}/overage`, kind === "capped" ? "blocked" : rate);
}
