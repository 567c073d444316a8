// What the parts of a report share. It all comes from the answer, so a report is the same wherever
// it is drawn: beside its fields, from a link, or in a file.

import { h } from "../dom.js";
import { moneyIn } from "../format.js";

/**
 * @typedef {object} Context
 * @property {import("../format.js").Money} money
 * @property {boolean} isExample
 * @property {HTMLElement} fields Holds the fields that the service's words may name.
 * @property {import("../plans/terms.js").Terms[] | null} today Null for a seller by the token.
 */

/** The checksums of the bundled examples' usage files. */
export const EXAMPLE_USAGE = new Set([
  "7ed3e7d6d919f2845f0eba7a3cb48769e9c8545465cd8df44abeda7ea697e9e5",
  "b9bd1afd7492d57cd5f79c5c8115a10a09191dea11d274113e3fa9a3b5fb153e",
  "ebb183fff88827490f16cdbfa7cc08084697bbc34d321e4faabded67e48c65db",
  "8abf38388b90f229feee4c6696a58ad89e871013d286aacb5d38ed4d9bd36ec2",
]);

/**
 * @param {{input: Api["Input"], assumptions?: Api["Assumptions"]}} answer
 * @param {HTMLElement} [fields] A report that was saved has none.
 * @returns {Context}
 */
export function contextOf({ input, assumptions }, fields = h("div")) {
  return {
    money: moneyIn(input.currency),
    isExample: (input.files ?? []).some((file) => EXAMPLE_USAGE.has(file.sha256)),
    fields,
    today: assumptions?.current_plans ?? null,
  };
}
