// The fields for how customers behave. The defaults suit a team that does not know, so they are
// folded away.

import { dropdown, field, group, PERCENT, reshaping } from "../form.js";
import { fold, row } from "../parts.js";

/** @typedef {import("../form.js").Form<object>} Form */
/** @typedef {import("../form.js").Choices} Choices */

const BEHAVIOUR = "/options/behaviour";
const ELASTICITY = "/options/elasticity";
const RANGE = "/options/elasticity_range";
const MAX_LOSS = "/options/max_loss";

/** What a field starts from: the ends and the middle of the service's own range. */
const USUAL = { lowest: 0.5, middle: 1.1, highest: 1.8 };
const BOUNDS = { min: 0, max: 1000, step: 0.1 };
const MEANING = "The % rise in usage for a 1% cut in price.";

/** @type {Choices} */
const BEHAVIOURS = [
  ["", "In many ways (recommended)"],
  ["paper", "As the paper’s buyers"],
];
/** @type {Choices} */
const KNOWLEDGE = [
  ["", "I don’t know"],
  ["range", "I know a range"],
  ["one", "I know the elasticity"],
];

/**
 * @param {Form} form
 * @param {boolean} sellsSubscriptions
 */
export function assumptionFields(form, sellsSubscriptions) {
  const behaviour = reshaping((redraw) => [
    ...(form.get(BEHAVIOUR) === "paper" ? [paperField(form)] : robustFields(form, redraw)),
    !sellsSubscriptions && behaviourField(form, redraw),
  ]);
  const hint = "A customer who takes no plan then leaves.";
  const withdrawal = form.checkbox("/options/replace_prices", "Withdraw list prices", { hint });
  return group(
    "",
    "Assumptions",
    fold("Customers’ response and risk", behaviour),
    !sellsSubscriptions && withdrawal,
  );
}

/**
 * @param {Form} form
 * @param {() => void} redraw
 */
function behaviourField(form, redraw) {
  const control = dropdown(BEHAVIOURS, form.get(BEHAVIOUR) ?? "", (behaviour) => {
    for (const pointer of [ELASTICITY, RANGE, MAX_LOSS]) form.set(pointer, undefined);
    form.set(BEHAVIOUR, behaviour || undefined);
    redraw();
  });
  const hint = "The paper’s buyers never vary and never err, so plans made for them are bolder.";
  return field(BEHAVIOUR, "Customers behave", control, { hint });
}

/** @param {Form} form */
function paperField(form) {
  return form.number(ELASTICITY, "Price elasticity", {
    ...BOUNDS,
    min: 1.001,
    optional: true,
    placeholder: "Automatic",
    hint: `${MEANING} Automatic assumes that today’s price is right.`,
  });
}

/**
 * @param {Form} form
 * @param {() => void} redraw
 */
function robustFields(form, redraw) {
  const known = whatIsKnown(form);
  const control = dropdown(KNOWLEDGE, known, (next) => {
    form.set(ELASTICITY, next === "one" ? USUAL.middle : undefined);
    form.set(RANGE, next === "range" ? [USUAL.lowest, USUAL.highest] : undefined);
    redraw();
  });
  const tried = `Elasticities of ${USUAL.lowest} to ${USUAL.highest} are tried.`;
  return [
    field(RANGE, "How usage responds to price", control, { hint: known ? MEANING : tried }),
    known === "one" && form.number(ELASTICITY, "Price elasticity", BOUNDS),
    known === "range" &&
      row(
        form.number(`${RANGE}/0`, "Lowest elasticity", BOUNDS),
        form.number(`${RANGE}/1`, "Highest elasticity", BOUNDS),
      ),
    form.number(MAX_LOSS, "Most to lose in the worst world", {
      optional: true,
      placeholder: "2",
      scale: PERCENT,
      unit: "%",
      min: 0,
      max: 100,
      hint: "Of today’s profit, or of a tenth of revenue if that is more.",
    }),
  ];
}

/** @param {Form} form */
function whatIsKnown(form) {
  if (form.get(RANGE) !== undefined) return "range";
  return form.get(ELASTICITY) === undefined ? "" : "one";
}
