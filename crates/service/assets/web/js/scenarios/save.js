// The dialog that saves a scenario.

import { Problem, scenarioPath, send } from "../api.js";
import { openDialog, unlessStale } from "../dialog.js";
import { copyButton, fill, h } from "../dom.js";
import { Form, field } from "../form.js";
import { actions, notice } from "../parts.js";
import { Runner } from "../runner.js";

/** @typedef {import("../runner.js").Job} Job */
/** @typedef {(job: Job) => Api["Scenario"] | Promise<Api["Scenario"]>} Contents */

/**
 * @typedef {object} Suggestion
 * @property {string | null} [name]
 * @property {string | null} [description]
 * @property {string} [caveat] Why the scenario is not the report on show.
 */

const LEAD =
  "A scenario holds the market and any plans. It holds no usage file and no customer’s name.";
const TAKEN =
  "this name is taken. Choose another, or save a new version; earlier ones stay readable";
const NAME = {
  pattern: "[A-Za-z0-9][A-Za-z0-9._\\-]{0,127}",
  title: "Use letters, digits, dots, hyphens and underscores, and start with a letter or a digit.",
  placeholder: "spring-launch",
  hint: "It becomes part of the link, so it has no spaces.",
};

/**
 * @param {string} name
 * @param {number | null} [version]
 */
export function scenarioLink(name, version) {
  return `#/scenarios/${name}${version ? `?version=${version}` : ""}`;
}

/**
 * @param {Contents} contents
 * @param {Suggestion} suggested
 */
export function saveButton(contents, suggested) {
  return unlessStale("Save scenario", () => new SaveDialog(contents, suggested).open());
}

class SaveDialog {
  #root = h("form", { class: "stack", novalidate: true });
  #runner = new Runner(this.#root);
  #submit = h("button", "primary", "Save");
  /** @type {string | null} The name that the user has been told exists already. */
  #taken = null;
  #contents;
  #form;
  #caveat;

  /**
   * @param {Contents} contents
   * @param {Suggestion} suggested
   */
  constructor(contents, { name, description, caveat }) {
    this.#caveat = caveat;
    this.#contents = contents;
    const data = { name: name ?? "", description: description ?? undefined };
    this.#form = new Form(data, () => this.#labelButton());
  }

  open() {
    this.#root.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#runner.run("Saving", (job) => this.#save(job));
    });
    this.#root.append(
      this.#form.text("/name", "Name", NAME),
      this.#form.text("/description", "Description", { optional: true }),
      this.#runner.notices,
      actions(this.#submit),
      this.#runner.progress,
    );
    const caveat =
      this.#caveat && notice("warning", "A scenario is not this report", h("p", "", this.#caveat));
    openDialog("Save scenario", h("p", "muted", LEAD), caveat, this.#root);
  }

  #labelButton() {
    const isReplacing = this.#form.data.name === this.#taken;
    this.#submit.textContent = isReplacing ? "Save as a new version" : "Save";
  }

  /** @param {Job} job */
  async #save(job) {
    const { name, description } = this.#form.data;
    const json = { ...(await this.#contents(job)), description };
    const headers = name === this.#taken ? undefined : { "If-None-Match": "*" };
    try {
      const version = await send({ method: "PUT", path: scenarioPath(name), json, headers }, job);
      fill(this.#root, saved(version));
    } catch (error) {
      if (!(error instanceof Problem && error.status === 412)) throw error;
      this.#taken = name;
      this.#labelButton();
      throw new Problem(TAKEN, { errors: [{ pointer: "/name", detail: TAKEN }] });
    }
  }
}

/** @param {Api["ScenarioVersion"]} scenario */
function saved({ name, version }) {
  const { href } = new URL(scenarioLink(name), location.href);
  return [
    h("div", { class: "notice good", role: "status" }, `Saved as ${name}, version ${version}.`),
    field("/link", "Link", h("input", { readonly: true, value: href })),
    actions(h("a", { class: "button primary", href }, "Open it"), copyButton("Copy link", href)),
  ];
}
