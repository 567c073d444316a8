// The list of reports, in which two can be ticked to compare.

import { get } from "../api.js";
import { curlButton } from "../curl.js";
import { h } from "../dom.js";
import { when } from "../format.js";
import { badge, emptyState, table } from "../parts.js";
import { Ticks } from "../saved/ticks.js";
import { allPages } from "../saved/versions.js";
import { KINDS } from "./kinds.js";
import { comparisonLink, reportLink, titleOf } from "./names.js";

/** @typedef {Api["ReportVersion"]} Version */

const PATH = "v1/reports?limit=1000";
const LEAD =
  "Advice, audits and price tests as they were shown, newest first. Open one to share it, or " +
  "tick two to compare them.";

/**
 * @param {import("../runner.js").Job} job
 * @returns {Promise<import("../saved/view.js").Page>}
 */
export async function listPage(job) {
  /** @type {Version[]} */
  const reports = await allPages(PATH, "reports", job);
  const curl = curlButton([get(PATH)]);
  if (reports.length === 0) return { lead: LEAD, actions: curl, body: nothingSaved() };

  reports.sort((a, b) => Date.parse(b.saved_at) - Date.parse(a.saved_at));
  const ticks = new Ticks(comparisonLink);
  const rows = reports.map((report) => cells(report, ticks));
  const list = table("Reports", ["Report", "Saved"], rows);
  return { lead: LEAD, actions: [ticks.button, curl], body: h("div", "card report-list", list) };
}

/**
 * @param {Version} report
 * @param {Ticks<import("./names.js").Address>} ticks
 */
function cells(report, ticks) {
  const { name, kind, summary, keep_customers, saved_at, version } = report;
  const words = { name: titleOf(report), href: reportLink({ name }), about: summary };
  const saved = [
    when(saved_at),
    h("p", "hint", `${KINDS[kind] ?? kind}, version ${version}`),
    keep_customers && badge("With names", "warning"),
  ];
  return [ticks.cell(report, words), saved];
}

function nothingSaved() {
  const how = "Get advice, audit your plans or test a price, then press “Save report”.";
  const start = h("a", { class: "button primary", href: "#/advise" }, "Get advice");
  return emptyState("No report is saved yet", h("p", "", how), start);
}
