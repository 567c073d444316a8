// The generated price test that the service bundles.

import { fetchFile } from "../advise/examples.js";

/** @typedef {{before: File, during: File, assignment: File}} ExampleFiles */

export const EXAMPLE = {
  folder: "assets/examples/price-test",
  names: ["before.csv", "during.csv", "assignment.csv"],
  margin: 0.6,
  /** It gives the bundled assignment, which the later usage was generated for. */
  design: { discount: 0.25, test_months: 2 },
  dates: { start: "2026-07-01", end: "2026-08-31" },
};

/**
 * @param {AbortSignal} [signal]
 * @returns {Promise<ExampleFiles>}
 */
export async function fetchExample(signal) {
  const { folder, names } = EXAMPLE;
  const files = await Promise.all(names.map((name) => fetchFile(folder, name, signal)));
  const [before, during, assignment] = files;
  return { before, during, assignment };
}
