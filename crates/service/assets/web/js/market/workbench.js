// The frame of a view that edits a market on the left and shows its results on the right.

import { send } from "../api.js";
import { fill, h } from "../dom.js";
import { Form } from "../form.js";
import { recall, remember } from "../kept/session.js";
import { heading, skeleton } from "../parts.js";
import { Runner } from "../runner.js";
import { scenarioCall } from "../scenarios/load.js";

/** @typedef {import("../dom.js").Child} Child */
/** @typedef {Api["Scenario"]} Scenario */
/** @typedef {import("../runner.js").Job} Job */

/**
 * @typedef {object} Subject What a workbench is about.
 * @property {string} title
 * @property {string} lead
 * @property {Scenario} start
 * @property {number} [pause] How long to wait after an edit, in milliseconds.
 * @property {(form: Form<Scenario>, replace: (next: Scenario) => void) => Child} fields
 * @property {(scenario: Scenario, job: Job) => Promise<{actions: Child, results: Child}>} solve
 */

/**
 * @typedef {object} Kept What a reload keeps.
 * @property {Scenario} scenario
 * @property {string} [editedAt] The address at which it was last edited.
 */

/** A longer value, such as a histogram's edges, is cut short on paper. */
const LONGEST_PRINTED = 60;
const FIRST_ADDRESS = location.hash;

/**
 * @param {Subject} subject
 * @returns {import("../parts.js").View}
 */
export function workbench(subject) {
  return new Workbench(subject);
}

class Workbench {
  element = h("div", "view stack");
  #panel = h("div", "card panel");
  #actions = h("div", "actions");
  #results = h("div", "results", skeleton());
  #runner = new Runner(this.element, this.#results);
  #subject;
  #form;

  /** @param {Subject} subject */
  constructor(subject) {
    this.#subject = subject;
    this.#form = new Form(subject.start, () => {
      this.#keep(location.hash);
      this.#runner.soon(() => this.#update(), subject.pause);
    });
    const main = h("div", "stack", this.#runner.notices, this.#results);
    this.element.append(
      heading(subject.title, subject.lead, this.#actions),
      h("div", "columns", this.#panel, main),
      this.#runner.progress,
    );
  }

  /**
   * `#/VIEW/NAME` starts from a saved scenario.
   * @param {string[]} path
   * @param {URLSearchParams} query
   */
  open([name], query) {
    const { start } = this.#subject;
    const isFresh = !this.#panel.hasChildNodes();
    if (!isFresh && !name) return;
    if (isFresh && this.#restore(Boolean(name))) return this.#update();
    this.#use(start);
    if (!name) return this.#update();
    this.#runner.run("Opening the scenario", async (job) => {
      const saved = await send(scenarioCall(name, query.get("version")), job);
      this.#use({ ...start, ...saved });
      this.#keep();
      await this.#solve(job);
    });
  }

  /** @param {string} [editedAt] */
  #keep(editedAt) {
    remember(this.#subject.title, { scenario: this.#form.data, editedAt });
  }

  /**
   * A link to a scenario opens it as it was saved, unless this is a reload of one being edited.
   * @param {boolean} isLink
   * @returns {boolean} Whether the fields now hold what was kept.
   */
  #restore(isLink) {
    /** @type {Kept | undefined} */
    const kept = recall(this.#subject.title);
    const isReload = location.hash === FIRST_ADDRESS && location.hash === kept?.editedAt;
    if (!kept || (isLink && !isReload)) return false;
    try {
      this.#use(kept.scenario);
      return true;
    } catch {
      // Fields that cannot be drawn would otherwise break the view at every reload.
      return false;
    }
  }

  /** @param {Scenario} scenario */
  #use(scenario) {
    // Unlike `structuredClone`, this parts two models that share their classes.
    this.#form.data = JSON.parse(JSON.stringify(scenario));
    const fields = this.#subject.fields(this.#form, (next) => {
      this.#use(next);
      this.#keep(location.hash);
      this.#update();
    });
    fill(this.#panel, fields);
  }

  #update() {
    this.#runner.run("Solving", (job) => this.#solve(job));
  }

  /** @param {Job} job */
  async #solve(job) {
    const { actions, results } = await this.#subject.solve(structuredClone(this.#form.data), job);
    fill(this.#actions, actions);
    fill(this.#results, h("p", "print-only muted", inWords(this.#panel)), results);
  }
}

/**
 * The fields' values, since a printed page has no fields.
 * @param {HTMLElement} panel
 */
function inWords(panel) {
  const found = panel.querySelectorAll("input:not([type=checkbox]), select, textarea");
  const controls = /** @type {HTMLInputElement[]} */ ([...found]);
  const filled = controls.filter((control) => control.value !== "");
  return filled.map(labelAndValue).join(" · ");
}

/** @param {HTMLInputElement} control */
function labelAndValue(control) {
  const value = control.querySelector(":checked")?.textContent ?? control.value;
  const short = value.length > LONGEST_PRINTED ? `${value.slice(0, LONGEST_PRINTED)}…` : value;
  return `${control.labels?.[0].textContent}: ${short}`;
}
