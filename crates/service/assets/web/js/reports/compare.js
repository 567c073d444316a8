// Two reports side by side. The service finds their differences, and what makes them unlike.

import { get, send } from "../api.js";
import { plansCard } from "../audit/tables.js";
import { curlButton } from "../curl.js";
import { h } from "../dom.js";
import { bullets, fold, notice, section, warnings } from "../parts.js";
import { planCards } from "../plans/cards.js";
import { contextOf } from "../report/context.js";
import { periodInWords } from "../report/sources.js";
import { shareButtons } from "../saved/view.js";
import { differencesCard, withoutUnknowns } from "./differences.js";
import { earlierReleaseNotice } from "./draw.js";
import { absolute, comparisonLink, reportLink, reportPath, titleOf } from "./names.js";
import { about } from "./one.js";
import { overlapNotice, worldByWorld } from "./overlap.js";

/** @typedef {import("./names.js").Address} Address */
/** @typedef {Api["SavedReport"]} Saved */

const ALIKE =
  "They are of one kind, and have the same currency, period, files and assumptions. So what " +
  "differs comes from the pricing.";

/**
 * @param {Address} firstAddress
 * @param {Address} secondAddress
 * @param {import("../runner.js").Job} job
 * @returns {Promise<import("../saved/view.js").Page>}
 */
export async function comparisonPage(firstAddress, secondAddress, job) {
  /** @type {Saved[]} */
  const [first, second] = await Promise.all(
    [firstAddress, secondAddress].map((address) => send(get(reportPath(address)), job)),
  );
  const call = get(
    `${reportPath(first, `/compare/${second.name}`)}&other_version=${second.version}`,
  );
  /** @type {Api["ReportComparison"]} */
  const found = await send(call, job);
  const comparison = withoutUnknowns(found, first.answer, second.answer);
  const labels = labelsOf(first, second);
  const reasons = comparison.warnings.map((warning) => warning.message);
  const verdicts = [
    comparison.comparable
      ? notice("good", "These reports are comparable", h("p", "", ALIKE))
      : warnings("These reports are not like for like", reasons),
    overlapNotice(comparison),
  ];
  return {
    title: "Two reports compared",
    lead: `The first is ${labels[0]}, and the second ${labels[1]}.`,
    actions: [...shareButtons(absolute(comparisonLink(first, second))), curlButton([call])],
    body: [
      h("div", "stack", verdicts),
      section(
        "Differences",
        "Each is the second less the first, worked out before rounding.",
        differencesCard(comparison, labels),
        worldByWorld(first.answer, second.answer, comparison),
      ),
      h("div", "grid sides", side(first, labels[0]), side(second, labels[1])),
    ],
  };
}

/**
 * Words that tell the two apart.
 * @param {Saved[]} both
 */
function labelsOf(...both) {
  const [first, second] = both;
  if (first.name === second.name) {
    return both.map((one) => `“${titleOf(one)}”, version ${one.version}`);
  }
  const areNamesakes = titleOf(first) === titleOf(second);
  return both.map((one) => `“${titleOf(one)}”${areNamesakes ? ` (${one.name})` : ""}`);
}

/**
 * @param {Saved} saved
 * @param {string} label
 */
function side(saved, label) {
  const title = h("h2", "", h("a", { href: reportLink(saved) }, label));
  const header = h("header", "", title, h("p", "muted", about(saved)));
  try {
    return h("section", "section", header, summaryCard(saved), plansOf(saved));
  } catch {
    // The API keeps any answer that it is given. The report's own page shows what there is.
    return h("section", "section", header);
  }
}

/** @param {import("./kinds.js").Report} report */
function summaryCard({ answer }) {
  const { summary, input, assumptions, statements = assumptions?.statements ?? [] } = answer;
  const currency = input.currency ? `Money is in ${input.currency}.` : "No currency is stated.";
  return h(
    "div",
    "card stack",
    h("p", "", h("strong", "", summary)),
    h("p", "muted", `${periodInWords(input)}. ${currency}`),
    earlierReleaseNotice(answer),
    warnings("Check the input", input.warnings),
    fold("Assumptions", bullets(statements)),
  );
}

/** @param {import("./kinds.js").Report} report */
function plansOf({ kind, answer }) {
  if (kind === "experiment") return null;
  const { money, today } = contextOf(answer);
  if (kind === "audit") return h("div", "", plansCard(answer, money));
  if (today && answer.plans.length === 0) return h("p", "", "Today’s plans stay as they are.");
  return h("div", "", planCards(answer, money, today));
}
