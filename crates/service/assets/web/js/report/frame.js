// What every report has: a verdict with one large figure, its sources, and its assumptions.

import { h } from "../dom.js";
import { withLinks } from "../errors.js";
import { when } from "../format.js";
import { bullets, definitions, notice, section, warnings } from "../parts.js";
import { periodInWords, sourcesSection } from "./sources.js";

/** @typedef {import("../dom.js").Child} Child */
/** @typedef {Api["Advice"] | Api["Appraisal"]} Answer An appraisal is of the user's own plans. */
/** @typedef {import("./context.js").Context} Context */

/**
 * @typedef {object} Verdict
 * @property {Child} title
 * @property {string} summary The service's.
 * @property {Child} details
 * @property {Child} headline
 * @property {Record<string, string>} facts
 * @property {Api["Input"]} input
 */

/** The end of a summary that `undatedWarning` stands in for. */
const UNDATED_SENTENCE = / The file has no dates.*$/;
const GENERATED = "This is a generated example. No customer or figure in it is real.";

/**
 * The top of a report.
 * @param {Verdict} verdict
 * @param {Context} context
 */
export function verdictCard({ title, summary, details, headline, facts, input }, context) {
  const isUndated = input.months_from === "default";
  const words = isUndated ? summary.replace(UNDATED_SENTENCE, "") : summary;
  // The first sentence is the result, and any others qualify it.
  const [result, ...rest] = words.split(/(?<=\.) (?=[A-Z])/);
  const currency = context.money.currency ?? "Not stated";
  const card = h(
    "section",
    "card verdict",
    isUndated && undatedWarning(context),
    h(
      "div",
      "words",
      h("h2", "", title),
      h("p", "summary", result),
      rest.length > 0 && h("p", "", withLinks(context.fields, rest.join(" "))),
      details,
    ),
    headline,
    definitions({ ...facts, Period: periodInWords(input), Currency: currency }),
  );
  return h(
    "div",
    "stack",
    h("p", "print-only muted", `Printed on ${when(new Date().toISOString())}.`),
    card,
    warnings("Check the input", linked(input.warnings, context)),
    context.isExample && h("p", "hint", GENERATED),
  );
}

/** @param {Context} context */
function undatedWarning({ fields }) {
  const remedy = "If it covers more or less, every figure here is wrong until you set `months`.";
  const title = "The file has no dates, so it is taken to cover one month";
  return notice("warning", title, h("p", "", withLinks(fields, remedy)));
}

/**
 * The large figure beside a verdict.
 * @param {{label: string, figure: string, tone: "gain" | "loss" | "flat"}} headline
 * @param {...Child} below
 */
export function headlineFigure({ label, figure, tone }, ...below) {
  return h("div", `headline ${tone}`, h("p", "muted", label), h("p", "big", figure), ...below);
}

/** @param {number} amount */
export function toneOf(amount) {
  if (amount === 0) return "flat";
  return amount > 0 ? "gain" : "loss";
}

/**
 * The foot of a report: what it takes for granted, and the files that it was made from.
 * @param {string[]} statements
 * @param {Api["Input"]} input
 * @param {Context} context
 */
export function closingSections(statements, input, context) {
  const list = bullets(linked(statements, context));
  return [list && section("Assumptions", "", h("div", "card", list)), sourcesSection(input)];
}

/**
 * The service's sentences, with each option that they name as a link to its field.
 * @param {string[]} sentences
 * @param {Context} context
 */
export function linked(sentences, { fields }) {
  return sentences.map((sentence) => withLinks(fields, sentence));
}
