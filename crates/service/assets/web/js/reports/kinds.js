// The kinds of report, and what each is called.

import { when } from "../format.js";

/**
 * @typedef {object} Report An answer, as it is saved or packed into a file.
 * @property {"advice" | "evaluation" | "audit" | "experiment"} kind
 * @property {any} answer Of today's routes, or whatever else a program has saved.
 * @property {string | null} [title]
 * @property {boolean} [keep_customers]
 */

/** @typedef {"advice" | "plans" | "prices" | "audit" | "design" | "reading"} Subject */

/** @type {Record<Report["kind"], string>} */
export const KINDS = {
  advice: "Advice",
  evaluation: "Evaluation",
  audit: "Audit",
  experiment: "Price test",
};

/** @type {Record<Subject, string>} */
export const SUBJECTS = {
  advice: "Pricing advice",
  plans: "Evaluation of plans",
  prices: "New prices on the same usage",
  audit: "Audit of subscriptions",
  design: "Design of a price test",
  reading: "Reading of a price test",
};

/**
 * Evaluations and price tests each come in two forms, which their answers tell apart.
 * @param {Report} report
 * @returns {Subject}
 */
export function subjectOf({ kind, answer }) {
  if (kind === "evaluation") return answer?.outlook ? "plans" : "prices";
  if (kind === "experiment") return answer?.elasticity ? "reading" : "design";
  return kind;
}

/** @param {Report} report */
export function suggestedTitle(report) {
  return `${SUBJECTS[subjectOf(report)]}, ${when(today())}`;
}

/** In the user's own time zone, such as 2026-03-01. */
function today() {
  return new Date().toLocaleDateString("sv-SE");
}
