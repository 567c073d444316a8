// The fields of a market's models.

import { dropdown, field, freshName, group, reshaping } from "../form.js";
import { row } from "../parts.js";

/** @typedef {import("../form.js").Form<object>} Form */

const SHARE = { step: 0.05 };
/** @type {import("../form.js").Choices} */
const COSTS = [
  ["classes", "Token classes"],
  ["index", "One index"],
];
export const USUAL_INFERENCE = {
  classes: [
    { name: "input", cost: 1, weight: 0.4 },
    { name: "output", cost: 4, weight: 0.6 },
  ],
};

/** @param {Form} form */
export function modelsGroup(form) {
  return group(
    "/market/models",
    "Models",
    returnsField(form),
    form.list("/market/models", "model", (at) => modelFields(form, at), copyOfTheLast),
    form.number("/market/list_markup", "List prices, as a multiple of cost", {
      optional: true,
      placeholder: "1",
      hint: "Only a scenario’s plans depend on it.",
    }),
  );
}

/** @param {Api["Model"][]} models */
function copyOfTheLast(models) {
  return { ...structuredClone(models.at(-1)), name: freshName("model", models) };
}

/** @param {Form} form */
export function returnsField(form) {
  const hint = "Between 0 and 1. Twice the tokens give 2^σ times the quality.";
  return form.number("/market/returns_to_scale", "Returns to scale σ", { ...SHARE, hint });
}

/**
 * @param {Form} form
 * @param {string} at
 */
export function modelFields(form, at) {
  return reshaping((redraw) => {
    const hasClasses = form.get(`${at}/inference`) != null;
    const costs = dropdown(COSTS, hasClasses ? "classes" : "index", (kind) => {
      const cost = kind === "index" ? { cost_index: 1 } : { inference: USUAL_INFERENCE };
      form.set(at, { name: form.get(`${at}/name`), ...structuredClone(cost) });
      redraw();
    });
    const tuning = `${at}/fine_tuning`;
    const on = { returns: 0.2, ...(hasClasses && { classes: [{ name: "training", cost: 8 }] }) };
    return [
      row(form.text(`${at}/name`, "Name"), field(`${at}/inference`, "Costs given as", costs)),
      hasClasses ? inferenceFields(form, at) : costIndexField(form, at),
      form.checkbox(tuning, "Can be fine-tuned", { on, after: redraw }),
      form.get(tuning) && tuningFields(form, tuning, hasClasses),
    ];
  });
}

/**
 * @param {Form} form
 * @param {string} at A model.
 */
function costIndexField(form, at) {
  const hint = "What the first unit of quality costs.";
  return form.number(`${at}/cost_index`, "Cost index", { hint });
}

/**
 * @param {Form} form
 * @param {string} at A model.
 */
function inferenceFields(form, at) {
  const details = { step: 0.1, optional: true, placeholder: "1" };
  const multiplier = form.number(`${at}/quality_multiplier`, "Quality multiplier", details);
  return [multiplier, ...mixFields(form, `${at}/inference`)];
}

/**
 * @param {Form} form
 * @param {string} at A model's fine-tuning.
 * @param {boolean} hasClasses
 */
function tuningFields(form, at, hasClasses) {
  const returns = form.number(`${at}/returns`, "Returns to tuning", SHARE);
  if (!hasClasses) return [row(returns)];
  const base = form.number(`${at}/base`, "Base level", { optional: true, placeholder: "0" });
  return [row(returns, base), ...mixFields(form, at)];
}

/**
 * @param {Form} form
 * @param {string} at A mix of tokens.
 */
function mixFields(form, at) {
  const classes = form.list(`${at}/classes`, "class", (entry) => classRow(form, entry), freshClass);
  classes.classList.add("compact");
  const hint = "Below 1. At 0 the mix is Cobb–Douglas.";
  const details = { step: 0.1, optional: true, placeholder: "0", hint };
  return [classes, form.number(`${at}/substitution`, "Substitution ρ", details)];
}

/** @param {{name: string}[]} classes */
function freshClass(classes) {
  return { name: freshName("class", classes), cost: 1 };
}

/**
 * @param {Form} form
 * @param {string} at A class of tokens.
 */
function classRow(form, at) {
  return row(
    form.text(`${at}/name`, "Token class"),
    form.number(`${at}/cost`, "Cost"),
    form.number(`${at}/weight`, "Weight", { ...SHARE, optional: true, placeholder: "1" }),
  );
}
