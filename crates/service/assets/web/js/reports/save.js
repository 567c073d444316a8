// The dialog that saves a report, and gives its link.

import { get, Problem, send } from "../api.js";
import { openDialog } from "../dialog.js";
import { button, copyButton, fill, h } from "../dom.js";
import { field } from "../form.js";
import { when } from "../format.js";
import { actions, notice } from "../parts.js";
import { Runner } from "../runner.js";
import { ReportForm } from "./form.js";
import { KINDS } from "./kinds.js";
import { absolute, nameFor, reportLink, reportPath } from "./names.js";

/** @typedef {import("../runner.js").Job} Job */
/** @typedef {Api["ReportVersion"]} Version */

const LEAD =
  "Keeps these figures as they are shown, with their currency, period, assumptions and the " +
  "files’ checksums. The files themselves are not stored.";
const FIXED_LINK = "It shows this version, whatever is saved later.";
const ONLY_IF_NEW = { "If-None-Match": "*" };

export class SaveDialog {
  #root = h("form", { class: "stack", novalidate: true });
  #runner = new Runner(this.#root);
  /** The button that saves, or the question that stands in its place. */
  #choices = h("div", "stack");
  #form;

  /** @param {import("./kinds.js").Report} report */
  constructor(report) {
    this.#form = new ReportForm(report, () => this.#offerToSave());
  }

  open() {
    this.#root.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#runner.run("Saving", (job) => this.#saveOrAsk(job));
    });
    this.#offerToSave();
    const { notices, progress } = this.#runner;
    this.#root.append(this.#form.element, notices, this.#choices, progress);
    openDialog("Save report", h("p", "muted", LEAD), this.#root);
    this.#form.focus();
  }

  #offerToSave() {
    fill(this.#choices, actions(h("button", "primary", "Save")));
  }

  /** @param {Job} job */
  async #saveOrAsk(job) {
    const name = nameFor(this.#form.title);
    if (await this.#save(name, ONLY_IF_NEW, job)) return;
    const { versions } = await send(get(`${reportPath({ name }, "/versions")}?limit=1`), job);
    this.#ask(versions[0]);
  }

  /** @param {Version} taken The latest version of the report that has the name. */
  #ask(taken) {
    const { name, title, kind, saved_at, version } = taken;
    const words =
      `“${title ?? name}” (${KINDS[kind].toLowerCase()}, saved ${when(saved_at)}) may be ` +
      `somebody else’s. If yours became its next version, links and dashboards that follow the ` +
      `latest would show yours. Version ${version} would stay readable.`;
    const apart = () => this.#runner.run("Saving", (job) => this.#saveApart(name, job));
    const onTop = () => this.#runner.run("Saving", (job) => this.#saveOnTop(taken, job));
    const safe = button("Save as a separate report", apart, "primary");
    const question = notice("warning", "A report has this name already", h("p", "", words));
    question.role = "alert";
    fill(this.#choices, question, actions(safe, button("Save as its next version", onTop)));
    safe.focus();
  }

  /**
   * Saves under the first free name of `name-2`, `name-3` and so on.
   * @param {string} name
   * @param {Job} job
   */
  async #saveApart(name, job) {
    let number = 2;
    while (!(await this.#save(`${name}-${number}`, ONLY_IF_NEW, job))) number += 1;
  }

  /**
   * If somebody has saved since the user was asked, the user is asked again.
   * @param {Version} taken
   * @param {Job} job
   */
  async #saveOnTop({ name, etag }, job) {
    if (!(await this.#save(name, { "If-Match": etag }, job))) await this.#saveOrAsk(job);
  }

  /**
   * @param {string} name
   * @param {Record<string, string>} headers The condition for saving.
   * @param {Job} job
   * @returns {Promise<boolean>} Whether it held.
   */
  async #save(name, headers, job) {
    const path = reportPath({ name });
    // A second press would call off this request, which may be stored all the same.
    this.#choices.inert = true;
    try {
      const saved = await this.#form.send((json) =>
        send({ method: "PUT", path, json, headers }, job),
      );
      fill(this.#root, receipt(saved));
      this.#root.querySelector("input")?.select();
      return true;
    } catch (error) {
      if (error instanceof Problem && error.status === 412) return false;
      throw error;
    } finally {
      this.#choices.inert = false;
    }
  }
}

/** @param {Version} saved */
function receipt(saved) {
  const href = absolute(reportLink(saved));
  const words = `Saved as ${saved.name}, version ${saved.version}.`;
  return [
    h("div", { class: "notice good", role: "status" }, words),
    field("/link", "Link", h("input", { readonly: true, value: href }), { hint: FIXED_LINK }),
    actions(h("a", { class: "button primary", href }, "Open it"), copyButton("Copy link", href)),
  ];
}
