// The fields of a market.

import { dropdown, field, freshName, group, reshaping } from "../form.js";
import { row } from "../parts.js";

/** @typedef {import("../form.js").Form<object>} Form */
/** @typedef {import("../dom.js").Child} Child */

const SHARE = { step: 0.05 };
const UNBOUNDED = { optional: true, placeholder: "none" };
const EQUAL = { optional: true, hint: "One for each type. Leave it empty for equal weights." };

/** @type {Record<string, {label: string, start: object, fields: (form: Form, at: string) => Child}>} */
const BUYERS = {
  uniform: {
    label: "Uniform",
    start: { min: 0, max: 40 },
    fields: (form, at) => row(form.number(`${at}/min`, "Lowest type"), form.number(`${at}/max`, "Highest type")),
  },
  beta: {
    label: "Beta",
    start: { alpha: 2, beta: 3, min: 0, max: 40 },
    fields: (form, at) => [
      row(form.number(`${at}/alpha`, "Alpha"), form.number(`${at}/beta`, "Beta")),
      row(
        form.number(`${at}/min`, "Lowest type", { optional: true, placeholder: "0" }),
        form.number(`${at}/max`, "Highest type", { optional: true, placeholder: "1" }),
      ),
    ],
  },
  lognormal: {
    label: "Lognormal",
    start: { mu: 2.5, sigma: 0.5 },
    fields: (form, at) =>
      row(
        form.number(`${at}/mu`, "Mean of ln θ", { step: 0.1 }),
        form.number(`${at}/sigma`, "Spread of ln θ", SHARE),
        form.number(`${at}/max`, "Highest type", UNBOUNDED),
      ),
  },
  exponential: {
    label: "Exponential",
    start: { mean: 10 },
    fields: (form, at) =>
      row(form.number(`${at}/mean`, "Mean type"), form.number(`${at}/max`, "Highest type", UNBOUNDED)),
  },
  pareto: {
    label: "Pareto",
    start: { min: 5, alpha: 4, max: 100 },
    fields: (form, at) =>
      row(
        form.number(`${at}/min`, "Lowest type"),
        form.number(`${at}/alpha`, "Tail index"),
        form.number(`${at}/max`, "Highest type", UNBOUNDED),
      ),
  },
  histogram: {
    label: "Histogram",
    start: { edges: [0, 10, 20, 30, 40], weights: [4, 3, 1, 2] },
    fields: (form, at) => [
      form.numbers(`${at}/edges`, "Edges of the bins", { hint: "Rising, and one more than the weights." }),
      form.numbers(`${at}/weights`, "Weights"),
    ],
  },
  mixture: {
    label: "A mixture",
    start: { components: [{ weight: 1, buyers: { uniform: { min: 0, max: 40 } } }] },
    fields: (form, at) =>
      form.list(
        `${at}/components`,
        "segment",
        (entry) => [form.number(`${entry}/weight`, "Weight", SHARE), buyerFields(form, `${entry}/buyers`, true)],
        () => ({ weight: 1, buyers: { uniform: { min: 20, max: 40 } } }),
      ),
  },
  points: {
    label: "A list of types",
    start: { values: [10, 20, 30, 40] },
    fields: (form, at) => [form.numbers(`${at}/values`, "Types"), form.numbers(`${at}/weights`, "Weights", EQUAL)],
  },
  profiles: {
    label: "Task profiles",
    start: [{ values: [10, 20] }, { values: [40, 25] }],
    fields: (form, at) =>
      form.json(at, "Profiles, as JSON", { hint: "Each has its tasks’ values, and may have weights and a share." }),
  },
};

/**
 * @param {Form} form
 * @param {string} at
 * @param {boolean} [inMixture]
 */
export function buyerFields(form, at, inMixture = false) {
  return reshaping((redraw) => {
    const [kind] = Object.keys(form.get(at));
    const kinds = Object.keys(BUYERS).filter((one) => !inMixture || !["points", "profiles"].includes(one));
    const choose = (/** @type {string} */ next) => {
      form.set(at, { [next]: structuredClone(BUYERS[next].start) });
      redraw();
    };
    const hint = inMixture ? undefined : "A buyer’s type θ is what a unit of quality is worth to it.";
    const select = dropdown(
      kinds.map((one) => [one, BUYERS[one].label]),
      kind,
      choose,
    );
    return [field(at, "Distribution of types", select, { hint }), BUYERS[kind].fields(form, `${at}/${kind}`)].flat();
  });
}

/**
 * @param {Form} form
 * @param {string} at A mix of tokens.
 */
function mixFields(form, at) {
  const fields = (/** @type {string} */ entry) =>
    row(
      form.text(`${entry}/name`, "Token class"),
      form.number(`${entry}/cost`, "Cost"),
      form.number(`${entry}/weight`, "Weight", { ...SHARE, optional: true, placeholder: "1" }),
    );
  const classes = form.list(`${at}/classes`, "class", fields, (all) => ({ name: freshName("class", all), cost: 1 }));
  classes.classList.add("compact");
  const hint = "Below 1. At 0 the mix is Cobb–Douglas.";
  return [
    classes,
    form.number(`${at}/substitution`, "Substitution ρ", { step: 0.1, optional: true, placeholder: "0", hint }),
  ];
}

/**
 * @param {Form} form
 * @param {string} at
 */
export function modelFields(form, at) {
  return reshaping((redraw) => {
    const short = form.get(`${at}/inference`) == null;
    const choose = (/** @type {string} */ kind) => {
      const classes = [
        { name: "input", cost: 1, weight: 0.4 },
        { name: "output", cost: 4, weight: 0.6 },
      ];
      form.set(at, {
        name: form.get(`${at}/name`),
        ...(kind === "index" ? { cost_index: 1 } : { inference: { classes } }),
      });
      redraw();
    };
    const costs = dropdown(
      [
        ["classes", "Token classes"],
        ["index", "One index"],
      ],
      short ? "index" : "classes",
      choose,
    );
    const tuning = `${at}/fine_tuning`;
    const on = { returns: 0.2, ...(!short && { classes: [{ name: "training", cost: 8 }] }) };
    const base = { optional: true, placeholder: "0" };
    return [
      row(form.text(`${at}/name`, "Name"), field(`${at}/inference`, "Costs given as", costs)),
      short
        ? form.number(`${at}/cost_index`, "Cost index", { hint: "What the first unit of quality costs." })
        : [
            form.number(`${at}/quality_multiplier`, "Quality multiplier", {
              step: 0.1,
              optional: true,
              placeholder: "1",
            }),
            ...mixFields(form, `${at}/inference`),
          ],
      form.checkbox(tuning, "Can be fine-tuned", { on, after: redraw }),
      form.get(tuning) && [
        row(
          form.number(`${tuning}/returns`, "Returns to tuning", SHARE),
          !short && form.number(`${tuning}/base`, "Base level", base),
        ),
        ...(short ? [] : mixFields(form, tuning)),
      ],
    ];
  });
}

/** @param {Form} form */
export function returnsField(form) {
  const hint = "Between 0 and 1. Twice the tokens give 2^σ times the quality.";
  return form.number("/market/returns_to_scale", "Returns to scale σ", { ...SHARE, hint });
}

/** @param {Form} form */
export function buyersGroup(form) {
  const count = form.number("/market/buyer_count", "Number of buyers", { optional: true, placeholder: "1" });
  return group("", "Buyers", buyerFields(form, "/market/buyers"), count);
}

/** @param {Form} form */
export function modelsGroup(form) {
  const another = (/** @type {Api["Model"][]} */ all) => ({
    ...structuredClone(all.at(-1)),
    name: freshName("model", all),
  });
  return group(
    "/market/models",
    "Models",
    returnsField(form),
    form.list("/market/models", "model", (at) => modelFields(form, at), another),
    form.number("/market/list_markup", "List prices, as a multiple of cost", {
      optional: true,
      placeholder: "1",
      hint: "Only a scenario’s plans depend on it.",
    }),
  );
}
