// The requests of the Price test view.

import { partsOf, upload } from "../advise/requests.js";
import { asCsv, sendForBlob } from "../api.js";

/** @typedef {import("../api.js").Call} Call */
/** @typedef {import("./inputs.js").TestInputs} TestInputs */

/**
 * A design goes by the history alone, so that the same files and seed repeat its assignment.
 * @param {TestInputs} inputs
 * @param {import("./view.js").Step} step
 */
export function sourcesFor({ reading, prices, before, during }, step) {
  const files = step === "design" ? before.files : [...before.files, ...during.files];
  return { reading, prices, usage: { files } };
}

/** @param {TestInputs} inputs */
export function designCall(inputs) {
  const options = { ...inputs.seller.data.options, ...inputs.design.data.options };
  return upload("v1/experiments/design", sourcesFor(inputs, "design"), options, []);
}

/** @param {TestInputs} inputs */
export function readingCall(inputs) {
  const { seller, run, assignment, hasControl } = inputs;
  const discount = hasControl ? undefined : run.data.options.discount;
  const options = { ...seller.data.options, ...run.data.options, discount };
  const parts = hasControl ? partsOf("assignment", assignment.files) : [];
  return upload("v1/experiments/read", sourcesFor(inputs, "read"), options, parts);
}

/**
 * @param {Call} design
 * @param {import("../api.js").Control} control
 */
export async function fetchAssignment(design, control) {
  return new File([await sendForBlob(asCsv(design), control)], "assignment.csv");
}
