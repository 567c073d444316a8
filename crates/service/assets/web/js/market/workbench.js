// The frame of a view that edits a market on the left and shows its results on the right.

import { send } from "../api.js";
import { fill, h } from "../dom.js";
import { Form } from "../form.js";
import { heading, skeleton } from "../parts.js";
import { Runner } from "../runner.js";
import { scenarioCall } from "../scenarios/load.js";

/** @typedef {import("../dom.js").Child} Child */
/** @typedef {Api["Scenario"]} Scenario */

/**
 * @typedef {object} Bench
 * @property {string} title
 * @property {string} lead
 * @property {Scenario} start
 * @property {number} [pause] How long to wait after an edit, in milliseconds.
 * @property {(form: Form<Scenario>, replace: (next: Scenario) => void) => Child} fields
 * @property {(scenario: Scenario, job: import("../runner.js").Job) => Promise<{actions: Child, results: Child}>} solve
 */

/** A longer value, such as a histogram's edges, is cut short on paper. */
const LONGEST_PRINTED = 60;

/**
 * The fields' values, since a printed page has no fields.
 * @param {HTMLElement} panel
 */
function inWords(panel) {
  const controls = /** @type {HTMLInputElement[]} */ ([
    ...panel.querySelectorAll("input:not([type=checkbox]), select, textarea"),
  ]);
  const words = controls
    .filter((control) => control.value !== "")
    .map((control) => {
      const value = control.querySelector(":checked")?.textContent ?? control.value;
      return `${control.labels?.[0].textContent}: ${value.slice(0, LONGEST_PRINTED)}${value.length > LONGEST_PRINTED ? "…" : ""}`;
    });
  return words.join(" · ");
}

/**
 * `#/VIEW/NAME` starts from a saved scenario.
 * @param {Bench} bench
 * @returns {import("../parts.js").View}
 */
export function workbench({ title, lead, start, pause, fields, solve }) {
  const [element, panel] = [h("div", "view stack"), h("div", "card panel")];
  const [actions, results] = [h("div", "actions"), h("div", "results", skeleton())];
  const runner = new Runner(element, results);
  const form = new Form(start, () => runner.soon(update, pause));

  const show = async (/** @type {import("../runner.js").Job} */ job) => {
    const answer = await solve(structuredClone(form.data), job);
    fill(actions, answer.actions);
    fill(results, h("p", "print-only muted", inWords(panel)), answer.results);
  };
  const update = () => runner.run("Solving", show);
  const use = (/** @type {Scenario} */ scenario) => {
    form.data = structuredClone(scenario);
    fill(
      panel,
      fields(form, (next) => {
        use(next);
        update();
      }),
    );
  };
  element.append(
    heading(title, lead, actions),
    h("div", "columns", panel, h("div", "stack", runner.notices, results)),
    runner.progress,
  );

  return {
    element,
    open([name], query) {
      const fresh = !panel.hasChildNodes();
      if (fresh || name) use(start);
      if (name) {
        runner.run("Opening the scenario", async (job) => {
          use({ ...start, ...(await send(scenarioCall(name, query.get("version")), job)) });
          await show(job);
        });
      } else if (fresh) {
        update();
      }
    },
  };
}
