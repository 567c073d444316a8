// A report from its answer alone, drawn by the code that drew it beside its fields. Nothing that
// this file imports may call the service, since a report's HTML file holds all of it.

import { AuditReport } from "../audit/report.js";
import { h } from "../dom.js";
import { assignmentButton, designReport } from "../experiment/design-report.js";
import { readingReport } from "../experiment/reading-report.js";
import { actions, notice, section } from "../parts.js";
import { AdviceReport } from "../report/advice.js";
import { contextOf } from "../report/context.js";
import { downloadButton, readingFile } from "../report/downloads.js";
import { PriceListReport } from "../report/price-list.js";
import { KINDS, subjectOf } from "./kinds.js";

/** @typedef {import("./kinds.js").Report} Report */
/** @typedef {import("../dom.js").Child} Child */

const NO_OUTLOOK =
  "It takes every customer to be one of the paper’s buyers, at one elasticity. That is usually " +
  "far more hopeful than today’s advice, which tries many ways of responding. Advise again on " +
  "the same files before you set prices by it.";
const NO_NAMES =
  "The assignment cannot be downloaded, since this report holds no customer’s name. The same " +
  "files and seed give it again.";
const UNKNOWN_SHAPE =
  "It is not in the form that this service answers in: some of it is missing, or it was saved " +
  "as another kind. Here it is as it was saved.";
/** More than this would hold up the page. */
const MOST_JSON_SHOWN = 100_000;

/**
 * @param {Report} report
 * @returns {Child}
 */
export function drawReport(report) {
  try {
    return drawAnswer(report);
  } catch {
    // The API keeps any answer that it is given, so this is no fault of the page's.
    return drawAsSaved(report);
  }
}

/**
 * @param {Report} report
 * @returns {Child}
 */
function drawAnswer(report) {
  const { answer } = report;
  const context = contextOf(answer);
  switch (subjectOf(report)) {
    case "audit":
      return new AuditReport().of(answer, context, []);
    case "prices":
      if (!answer.replay) throw new TypeError("new prices come with a replay");
      return new PriceListReport().of(answer, context);
    case "design":
      return designReport(answer, context, assignment(report));
    case "reading":
      return readingReport(answer, context, [
        downloadButton("Download the reading", () => readingFile(answer)),
      ]);
    default:
      return drawAdvice(answer, context);
  }
}

/**
 * @param {any} answer
 * @param {import("../report/context.js").Context} context
 */
function drawAdvice(answer, context) {
  const assumptions = { behaviour: "paper", ...answer.assumptions };
  const advice = new AdviceReport();
  advice.show({ outlook: null, replay: null, ...answer, assumptions }, context);
  return [earlierReleaseNotice(answer), advice.top, advice.rest];
}

/**
 * Advice of the first release has no outlook, not even a null one.
 * @param {any} answer
 */
export function earlierReleaseNotice(answer) {
  if (!("recommendation" in answer) || "outlook" in answer) return null;
  return notice("warning", "This advice is from an earlier release", h("p", "", NO_OUTLOOK));
}

/** @param {Report} report */
function assignment({ answer, keep_customers }) {
  return keep_customers ? actions(assignmentButton(answer)) : h("p", "muted", NO_NAMES);
}

/** @param {Report} report */
function drawAsSaved({ kind, answer }) {
  const json = JSON.stringify(answer, null, 2) ?? "";
  const shown = json.length > MOST_JSON_SHOWN ? `${json.slice(0, MOST_JSON_SHOWN)}\n…` : json;
  const title = `This answer cannot be drawn as a report of its kind, “${KINDS[kind] ?? kind}”`;
  return [
    notice("warning", title, h("p", "", UNKNOWN_SHAPE)),
    typeof answer?.summary === "string" && section("Summary", "", h("p", "card", answer.summary)),
    section(
      "The answer",
      "",
      h("pre", { tabindex: 0 }, shown),
      actions(downloadButton("Download JSON", () => new File([json], "answer.json"))),
    ),
  ];
}
