// What the user tells the advisor, beside the files.

import { h } from "../dom.js";
import { dropdown, field, group, PERCENT, PERCENT_OFF } from "../form.js";
import { fold, row } from "../parts.js";

/** @typedef {import("../form.js").Form<object>} Form */

const NO_LIMIT = { optional: true, placeholder: "none" };
const SHARE = { ...NO_LIMIT, scale: PERCENT, unit: "%", min: 0, max: 100 };

/** @param {Form} form */
export function marginField(form) {
  const hint = "Not needed if the price list has costs.";
  const details = { optional: true, scale: PERCENT, unit: "%", min: 0.1, max: 99.9, hint };
  return form.number("/options/margin", "Gross margin at list prices", details);
}

/**
 * The fields that shape the advisor's own plans, and so do not apply to edited ones.
 * @param {Form} form
 */
export function designFields(form) {
  /** @type {[string, string][]} */
  const formats = [
    ["", "Fee for a discount"],
    ["min_spend", "Monthly commitment"],
    ["max_spend", "Capped allowance"],
  ];
  const round = (/** @type {string} */ fees) => {
    form.set("/options/round", fees === "none" ? false : undefined);
    form.set("/options/rounding", fees && fees !== "none" ? { fees } : undefined);
  };
  const rounding = dropdown(
    [
      ["", "Friendly prices"],
      ["whole", "Whole amounts"],
      ["cents", "Cents"],
      ["none", "None"],
    ],
    "",
    round,
  );
  const shape = row(
    form.number("/options/plans", "How many", { min: 1, max: 64, step: 1 }),
    form.select("/options/format", "Format", formats),
  );
  shape.classList.add("uneven");
  return group(
    "",
    "Plans",
    shape,
    fold(
      "Limits and rounding",
      h(
        "div",
        { class: "stack", "data-pointer": "/options/limits" },
        row(
          form.number("/options/limits/max_fee", "Highest fee", { ...NO_LIMIT, min: 0 }),
          form.number("/options/limits/min_rate", "Deepest discount", { ...SHARE, scale: PERCENT_OFF, max: 99.9 }),
        ),
        row(
          form.number("/options/limits/min_served_share", "Keep at least", { ...SHARE, hint: "of customers" }),
          form.number("/options/limits/min_plan_share", "Smallest plan", { ...SHARE, hint: "of customers" }),
        ),
      ),
      field("/options/rounding", "Rounding", rounding),
    ),
  );
}

/** @param {Form} form */
export function assumptionFields(form) {
  const hint = "The % rise in usage for a 1% cut in price. Automatic assumes that today’s price is right.";
  return group(
    "",
    "Assumptions",
    form.number("/options/elasticity", "Price elasticity", {
      optional: true,
      placeholder: "Automatic",
      min: 1.001,
      max: 1000,
      hint,
    }),
    form.checkbox("/options/replace_prices", "Withdraw list prices", {
      hint: "A customer who takes no plan then leaves.",
    }),
  );
}

/**
 * @param {Form} form
 * @returns {HTMLElement}
 */
export function currencyField(form) {
  const details = {
    optional: true,
    placeholder: "From the files",
    pattern: "[A-Za-z]{3}",
    title: "Use a three-letter code, such as USD.",
  };
  return form.text("/currency", "Currency", { ...details, hint: "Only a label, such as USD. Nothing is converted." });
}
