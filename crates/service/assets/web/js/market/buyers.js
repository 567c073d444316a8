// The fields of a market's buyers.

import { dropdown, field, group, reshaping } from "../form.js";
import { row } from "../parts.js";

/** @typedef {import("../form.js").Form<object>} Form */
/** @typedef {import("../dom.js").Child} Child */

const SHARE = { step: 0.05 };
const UNBOUNDED = { optional: true, placeholder: "none" };
const EQUAL = { optional: true, hint: "One for each type. Leave it empty for equal weights." };

/**
 * @typedef {object} Distribution
 * @property {string} label
 * @property {object} start
 * @property {(form: Form, at: string) => Child} fields
 */

/** @type {Record<string, Distribution>} */
const BUYERS = {
  uniform: {
    label: "Uniform",
    start: { min: 0, max: 40 },
    fields: (form, at) =>
      row(form.number(`${at}/min`, "Lowest type"), form.number(`${at}/max`, "Highest type")),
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
      row(
        form.number(`${at}/mean`, "Mean type"),
        form.number(`${at}/max`, "Highest type", UNBOUNDED),
      ),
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
      form.numbers(`${at}/edges`, "Edges of the bins", {
        hint: "Rising, and one more than the weights.",
      }),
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
        (entry) => [
          form.number(`${entry}/weight`, "Weight", SHARE),
          buyerFields(form, `${entry}/buyers`, true),
        ],
        () => ({ weight: 1, buyers: { uniform: { min: 20, max: 40 } } }),
      ),
  },
  points: {
    label: "A list of types",
    start: { values: [10, 20, 30, 40] },
    fields: (form, at) => [
      form.numbers(`${at}/values`, "Types"),
      form.numbers(`${at}/weights`, "Weights", EQUAL),
    ],
  },
  profiles: {
    label: "Task profiles",
    start: [{ values: [10, 20] }, { values: [40, 25] }],
    fields: (form, at) =>
      form.json(at, "Profiles, as JSON", {
        hint: "Each has its tasks’ values, and may have weights and a share.",
      }),
  },
};

/**
 * @param {Form} form
 * @param {string} at
 * @param {boolean} [inMixture]
 */
function buyerFields(form, at, inMixture = false) {
  return reshaping((redraw) => {
    // Only profiles, whose one field was emptied, leave no key.
    const [kind = "profiles"] = Object.keys(form.get(at));
    const kinds = Object.keys(BUYERS).filter(
      (one) => !inMixture || !["points", "profiles"].includes(one),
    );
    /** @type {import("../form.js").Choices} */
    const choices = kinds.map((one) => [one, BUYERS[one].label]);
    const select = dropdown(choices, kind, (next) => {
      form.set(at, { [next]: structuredClone(BUYERS[next].start) });
      redraw();
    });
    const hint = inMixture
      ? undefined
      : "A buyer’s type θ is what a unit of quality is worth to it.";
    const own = BUYERS[kind].fields(form, `${at}/${kind}`);
    return [field(at, "Distribution of types", select, { hint }), own].flat();
  });
}

/** @param {Form} form */
export function buyersGroup(form) {
  const count = form.number("/market/buyer_count", "Number of buyers", {
    optional: true,
    placeholder: "1",
  });
  return group("", "Buyers", buyerFields(form, "/market/buyers"), count);
}
