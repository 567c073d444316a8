// The two ways to keep the report on show: at a link, and as an HTML file.

import { sendForBlob } from "../api.js";
import { openDialog, unlessStale } from "../dialog.js";
import { download, h } from "../dom.js";
import { actions } from "../parts.js";
import { Runner } from "../runner.js";
import { ReportForm } from "./form.js";
import { nameFor } from "./names.js";
import { SaveDialog } from "./save.js";

/** @typedef {import("./kinds.js").Report} Report */

const FILE_LEAD =
  "One file with the whole report, to send or to file. It opens in any browser, with no " +
  "network and no key. Nothing is stored on the service.";

/** @param {Report} report */
export function saveReportButton(report) {
  return unlessStale("Save report", () => new SaveDialog(report).open(), "primary");
}

/** @param {Report} report */
export function htmlButton(report) {
  return unlessStale("Download HTML", () => openFileDialog(report));
}

/** @param {Report} report */
function openFileDialog(report) {
  const root = h("form", { class: "stack", novalidate: true });
  const runner = new Runner(root);
  const form = new ReportForm(report, () => {});

  /** @param {import("../runner.js").Job} job */
  async function write(job) {
    const file = await form.send((json) =>
      sendForBlob({ method: "POST", path: "v1/report-html", json }, job),
    );
    download(`${nameFor(form.title)}.html`, file);
    dialog.close();
  }

  root.addEventListener("submit", (event) => {
    event.preventDefault();
    runner.run("Writing the file", write);
  });
  const submit = actions(h("button", "primary", "Download"));
  root.append(form.element, runner.notices, submit, runner.progress);
  const dialog = openDialog("Download HTML", h("p", "muted", FILE_LEAD), root);
  dialog.addEventListener("close", () => runner.stop());
  form.focus();
}
