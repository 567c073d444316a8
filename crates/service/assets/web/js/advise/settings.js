// The fields for the margin, the currency and the shape of the advisor's plans.

import { h } from "../dom.js";
import { dropdown, field, group, PERCENT, PERCENT_OFF } from "../form.js";
import { fold, row } from "../parts.js";

/** @typedef {import("../form.js").Form<object>} Form */
/** @typedef {import("../form.js").Choices} Choices */

const PERCENTAGE = { optional: true, scale: PERCENT, unit: "%", min: 0, max: 100 };
const NO_LIMIT = { optional: true, placeholder: "none" };
const COUNT = { optional: true, min: 1, max: 64, step: 1 };

/** @type {Choices} */
const FORMATS = [
  ["", "Fee for a discount"],
  ["min_spend", "Monthly commitment"],
  ["max_spend", "Capped allowance"],
];
/** @type {Choices} */
const ROUNDINGS = [
  ["", "Friendly prices"],
  ["whole", "Whole amounts"],
  ["cents", "Cents"],
  ["none", "None"],
];

/**
 * @param {Form} form
 * @param {boolean} sellsSubscriptions
 */
export function marginField(form, sellsSubscriptions) {
  const byToken = { min: 0.1, hint: "Not needed if the price list has costs." };
  const bySubscription = {
    min: -1000,
    hint:
      "Enter 0 if the files are your supplier’s bill or prices. This is not your margin after " +
      "fees, which the audit works out.",
  };
  const details = { ...PERCENTAGE, max: 99.9, ...(sellsSubscriptions ? bySubscription : byToken) };
  return form.number("/options/margin", "Gross margin at list prices", details);
}

/**
 * @param {Form} form
 * @param {string} [pointer] Advise keeps it apart from its options, which start afresh for another
 *   kind of seller.
 */
export function currencyField(form, pointer = "/currency") {
  const element = form.text(pointer, "Currency", {
    optional: true,
    placeholder: "From the files",
    pattern: "[A-Za-z]{3}",
    title: "Use a three-letter code, such as USD.",
    hint: "Such as USD, for files that name none. Nothing is converted.",
  });
  element.dataset.pointer = "/options/currency";
  return element;
}

/**
 * The fields that shape the advisor's own plans, and so do not apply to edited ones.
 * @param {Form} form
 * @param {boolean} sellsSubscriptions
 */
export function designFields(form, sellsSubscriptions) {
  if (sellsSubscriptions) return group("", "What may change", lineUpLimits(form));
  const shape = row(
    form.number("/options/plans", "How many", { ...COUNT, placeholder: "3" }),
    form.select("/options/format", "Format", FORMATS),
  );
  shape.classList.add("uneven");
  return group("", "Plans", shape, fold("Limits and rounding", limits(form), roundingField(form)));
}

/** @param {Form} form */
function lineUpLimits(form) {
  return [
    form.number("/options/max_worse_off", "Customers worse off, at most", {
      ...PERCENTAGE,
      placeholder: "10",
      hint: "Of each plan’s, who would pay more or be cut off.",
    }),
    form.checkbox("/options/change_fees", "Fees may change"),
    fold(
      "Number of plans and rounding",
      form.number("/options/plans", "How many", { ...COUNT, placeholder: "Today’s, and 2 more" }),
      roundingField(form),
    ),
  ];
}

/** @param {Form} form */
function limits(form) {
  const at = "/options/limits";
  const discount = { ...PERCENTAGE, ...NO_LIMIT, scale: PERCENT_OFF, max: 99.9 };
  const share = { ...PERCENTAGE, ...NO_LIMIT, hint: "of customers" };
  return h(
    "div",
    { class: "stack", "data-pointer": at },
    row(
      form.number(`${at}/max_fee`, "Highest fee", { ...NO_LIMIT, min: 0 }),
      form.number(`${at}/min_rate`, "Deepest discount", discount),
    ),
    row(
      form.number(`${at}/min_served_share`, "Keep at least", share),
      form.number(`${at}/min_plan_share`, "Smallest plan", share),
    ),
  );
}

/** @param {Form} form */
function roundingField(form) {
  const isOff = form.get("/options/round") === false;
  const chosen = isOff ? "none" : (form.get("/options/rounding/fees") ?? "");
  const control = dropdown(ROUNDINGS, chosen, (fees) => {
    form.set("/options/round", fees === "none" ? false : undefined);
    form.set("/options/rounding", fees && fees !== "none" ? { fees } : undefined);
  });
  return field("/options/rounding", "Rounding", control);
}
