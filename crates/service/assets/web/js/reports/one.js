// One saved report, as a colleague with no files sees it.

import { get, send, sendForBlob } from "../api.js";
import { curlButton } from "../curl.js";
import { button, download, h } from "../dom.js";
import { dropdown } from "../form.js";
import { when } from "../format.js";
import { actions, notice } from "../parts.js";
import { exportButton } from "../plans/export.js";
import { Runner } from "../runner.js";
import { deleteButton } from "../saved/delete.js";
import { allPages, versionChooser } from "../saved/versions.js";
import { shareButtons } from "../saved/view.js";
import { drawReport } from "./draw.js";
import { SUBJECTS, subjectOf } from "./kinds.js";
import { absolute, comparisonLink, reportLink, reportPath, titleOf } from "./names.js";

/** @typedef {import("../runner.js").Job} Job */
/** @typedef {Api["SavedReport"]} Saved */
/** @typedef {Api["ReportVersion"]} Version */

/**
 * @param {import("./names.js").Address} address
 * @param {Job} job
 * @returns {Promise<import("../saved/view.js").Page>}
 */
export async function reportPage(address, job) {
  const { name } = address;
  /** @type {Saved} */
  const saved = await send(get(reportPath(address)), job);
  /** @type {Version[]} Newest first. */
  const versions = await allPages(
    `${reportPath({ name }, "/versions")}?limit=1000`,
    "versions",
    job,
  );
  const [latest] = versions;
  const top = h(
    "div",
    "stack report-tools",
    versions.length > 1 && actions(versionTools(saved, versions)),
    latest.version > saved.version && laterOne(latest),
  );
  const runner = new Runner(top);
  top.append(runner.notices, runner.progress);
  return {
    title: titleOf(saved),
    lead: about(saved),
    actions: [
      shareButtons(absolute(reportLink(saved))),
      exporter(saved),
      button("Download HTML", () => runner.run("Writing the file", (job) => saveFile(saved, job))),
      curlButton([get(reportPath(saved))]),
      deleteButton({ title: `“${titleOf(saved)}”`, path: reportPath({ name }), list: "#/reports" }),
    ].flat(),
    body: [top, drawReport(saved)].flat(),
  };
}

/** @param {Saved} saved */
export function about(saved) {
  const { version, saved_at, keep_customers } = saved;
  const names = keep_customers
    ? "It holds customers’ names."
    : "Customers’ names are replaced by labels.";
  return `${SUBJECTS[subjectOf(saved)]}. Version ${version}, saved ${when(saved_at)}. ${names}`;
}

/**
 * @param {Saved} saved
 * @param {Version[]} versions
 */
function versionTools(saved, versions) {
  const { name } = saved;
  /** @type {import("../form.js").Choices} */
  const others = versions
    .filter(({ version }) => version !== saved.version)
    .map(({ version }) => [String(version), `Version ${version}`]);

  /** @param {string} chosen */
  function compareWith(chosen) {
    const [earlier, later] = [saved.version, Number(chosen)].sort((a, b) => a - b);
    location.assign(comparisonLink({ name, version: earlier }, { name, version: later }));
  }

  const comparer = dropdown([["", "Compare with…"], ...others], "", compareWith);
  comparer.ariaLabel = "Compare with";
  const chooser = versionChooser(versions, saved.version, (version) =>
    reportLink({ name, version }),
  );
  return [chooser, comparer];
}

/** @param {Version} latest */
function laterOne(latest) {
  const link = h("a", { href: reportLink(latest) }, `Version ${latest.version}`);
  const words = h("p", "", link, ` was saved ${when(latest.saved_at)}.`);
  return notice("warning", "This is not the latest version", words);
}

/**
 * An audit's plans are in billing already, and so are those that new prices were tried on.
 * @param {import("./kinds.js").Report} report
 */
function exporter(report) {
  const { plans, input } = report.answer;
  const proposes = ["advice", "plans"].includes(subjectOf(report));
  if (!proposes || !(plans?.length > 0)) return null;
  return exportButton(plans, input?.currency ?? undefined);
}

/**
 * @param {Saved} saved
 * @param {Job} job
 */
async function saveFile(saved, job) {
  download(`${saved.name}.html`, await sendForBlob(get(reportPath(saved, "/html")), job));
}
