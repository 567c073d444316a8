// A price test in three steps: design it, read it, and advise again with what it found.

import { commonActions } from "../advise/actions.js";
import { adviseWith } from "../advise/evidence.js";
import { markAsExample } from "../advise/examples.js";
import { updateSoon } from "../advise/live.js";
import { RecentAnswers } from "../advise/recent.js";
import { inspectionCall } from "../advise/requests.js";
import { Problem } from "../api.js";
import { unlessStale } from "../dialog.js";
import { button, fill, h } from "../dom.js";
import { Keeper } from "../kept/keeper.js";
import { actions, heading, titledCard } from "../parts.js";
import { contextOf } from "../report/context.js";
import { downloadButton, readingFile } from "../report/downloads.js";
import { Runner } from "../runner.js";
import { assignmentButton, designReport } from "./design-report.js";
import { fetchExample } from "./example.js";
import { TestInputs } from "./inputs.js";
import { readingReport, readingVerdict } from "./reading-report.js";
import { designCall, fetchAssignment, readingCall, sourcesFor } from "./requests.js";
import { promptFor, welcome } from "./welcome.js";

/** @typedef {import("../runner.js").Job} Job */
/** @typedef {import("../api.js").Call} Call */
/** @typedef {"design" | "read" | "advise"} Step */

/**
 * @typedef {object} Snapshot What a reload keeps, beside the answers.
 * @property {ReturnType<TestInputs["snapshot"]>} inputs
 * @property {Step} step
 * @property {{design: boolean, reading: boolean}} asked
 */

/** @type {{step: Step, label: string}[]} */
const STEPS = [
  { step: "design", label: "1. Design" },
  { step: "read", label: "2. Read" },
  { step: "advise", label: "3. Advise again" },
];

const LEAD = "Measure how customers respond to price, so that advice need not guess.";
const HANDOVER =
  "Advise opens with the usage from before the test, your margin and this reading, in place of " +
  "its own files. A weak test changes the advice little, and a strong one can make it firm.";

class ExperimentView {
  element = h("div", "view stack");
  #actions = h("div", "actions");
  #tabs = h("div", { class: "tabs", role: "group", "aria-label": "Steps" });
  /** What to do next, while there are no results. */
  #prompt = h("div", "stack");
  #results = h("div", "results");
  /** Tells a screen reader of each new result. */
  #announcer = h("p", { class: "visually-hidden", role: "status" });
  #runner = new Runner(this.element, this.#results);
  /** @type {Keeper<Snapshot>} */
  #keeper = new Keeper("test");
  #answers = new RecentAnswers(this.#keeper.answers);
  #inputs = new TestInputs(
    {
      onHistory: () => this.#startOver(),
      onChange: () => this.#changed(),
      onSubmit: () => this.#ask(),
    },
    this.#keeper.note,
  );
  /** @type {Step} */
  #step = "design";
  /** Which reports have been asked for. From then on they follow every change. */
  #asked = { design: false, reading: false };

  constructor() {
    const { panel, reading } = this.#inputs;
    const main = [
      this.#runner.notices,
      this.#keeper.notice,
      this.#prompt,
      reading.element,
      this.#results,
    ];
    this.element.append(
      heading("Price test", LEAD, this.#actions),
      this.#tabs,
      h("div", "columns", panel, h("div", "stack", main, this.#announcer)),
      this.#runner.progress,
    );
    this.#startOver();
    this.#keeper.attach({
      element: this.element,
      snapshot: () => ({ inputs: this.#inputs.snapshot(), step: this.#step, asked: this.#asked }),
      restore: (snapshot) => this.#restore(snapshot),
    });
  }

  open() {}

  /** @param {Snapshot} snapshot */
  #restore({ inputs, step, asked }) {
    this.#inputs.restore(inputs);
    this.#asked = asked;
    const design = designCall(this.#inputs);
    if (this.#answers.has(design)) this.#offerAssignmentOf(design);
    this.#goTo(step);
  }

  get #isAsked() {
    return this.#step === "design" ? this.#asked.design : this.#asked.reading;
  }

  /** Drops every result, since the usage is another. */
  #startOver() {
    this.#asked = { design: false, reading: false };
    fill(this.#inputs.designedAssignment);
    this.#goTo(this.#step);
  }

  /** @param {Step} step */
  #goTo(step) {
    this.#step = step;
    this.#inputs.offerFieldsFor(step);
    fill(
      this.#tabs,
      STEPS.map((one) => this.#tab(one)),
    );
    fill(this.#results);
    fill(this.#actions);
    const isEmpty = step === "design" && this.#inputs.before.files.length === 0;
    const prompt = isEmpty ? welcome(() => this.#tryExample()) : promptFor(step);
    fill(this.#prompt, !this.#isAsked && prompt);
    if (this.#tabs.getBoundingClientRect().top < 0) this.#tabs.scrollIntoView();
    this.#update();
  }

  /** @param {{step: Step, label: string}} tab */
  #tab({ step, label }) {
    const attributes = {
      type: "button",
      "aria-pressed": String(step === this.#step),
      onclick: () => this.#goTo(step),
    };
    return h("button", attributes, label);
  }

  #changed() {
    this.#keeper.keep();
    updateSoon(this.#runner, sourcesFor(this.#inputs, this.#step), () => this.#update());
  }

  #tryExample() {
    this.#runner.run("Fetching the example", (job) => this.#loadExample(job), this.#prompt);
  }

  /** @param {Job} job */
  async #loadExample({ signal }) {
    this.#inputs.useExample(await fetchExample(signal));
    this.#asked = { design: true, reading: true };
    this.element.querySelector("h1")?.focus();
    this.#goTo("design");
  }

  async #ask() {
    this.#answers.distrustRestored();
    this.#asked[this.#step === "design" ? "design" : "reading"] = true;
    fill(this.#prompt);
    const finished = await this.#update();
    // The button is at the foot of the fields, and on a narrow screen the report is below them.
    const outcome = finished ? this.#results.querySelector(".verdict") : this.#runner.notices;
    outcome?.scrollIntoView({ block: "nearest" });
  }

  async #update() {
    this.#keeper.keep();
    // Until a report is asked for, fields that are not filled in yet are no fault.
    const checked = this.#isAsked ? this.element : this.#inputs.reading.element;
    const finished = await this.#runner.run("Reading the files", (job) => this.#work(job), checked);
    this.#keeper.keep();
    return finished;
  }

  /** @param {Job} job */
  async #work(job) {
    const sources = sourcesFor(this.#inputs, this.#step);
    if (sources.usage.files.length === 0) {
      if (!this.#isAsked) return;
      throw Problem.needing([{ pointer: "/usage", detail: "choose a file" }]);
    }
    await this.#inputs.reading.inspect(this.#answers.to(inspectionCall(sources), job), false);
    if (!this.#isAsked) return;
    if (this.#step === "design") await this.#design(job);
    else await this.#read(job);
  }

  /** @param {Job} job */
  async #design(job) {
    const call = designCall(this.#inputs);
    job.say("Trying the test on your own months");
    /** @type {Api["TestDesign"]} */
    const design = await this.#answers.to(call, job);
    const next = button("Next: read the test", () => this.#next());
    const onward = actions(assignmentButton(design), next);
    this.#show(call, design, designReport(design, contextOf(design, this.element), onward));
    this.#offerAssignmentOf(call);
  }

  /** @param {Call} design */
  #offerAssignmentOf(design) {
    const use = button("Use the one just designed", () => this.#useAssignmentOf(design), "link");
    fill(this.#inputs.designedAssignment, use);
  }

  #next() {
    this.#goTo("read");
    /** @type {HTMLElement | null} */ (this.#tabs.querySelector("[aria-pressed=true]"))?.focus();
  }

  /**
   * It becomes a file, so that a later change to the design cannot change who was in which arm.
   * @param {Call} design
   */
  #useAssignmentOf(design) {
    /** @param {Job} job */
    const work = async (job) => {
      const file = await fetchAssignment(design, job);
      this.#inputs.assignment.show([this.#inputs.holdsExample ? markAsExample(file) : file]);
      this.#changed();
    };
    this.#runner.run("Fetching the assignment", work, this.#prompt);
  }

  /** @param {Job} job */
  async #read(job) {
    const { hasControl, assignment } = this.#inputs;
    if (hasControl && assignment.files.length === 0) {
      throw Problem.needing([{ pointer: "/assignment", detail: "choose the test’s assignment" }]);
    }
    const call = readingCall(this.#inputs);
    job.say("Measuring the response");
    /** @type {Api["TestReading"]} */
    const reading = await this.#answers.to(call, job);
    const context = contextOf(reading, this.element);
    const onward = this.#onwardFrom(reading);
    if (this.#step === "read") {
      this.#show(call, reading, readingReport(reading, context, onward));
    } else {
      const card = titledCard("Advise again", "", h("div", "stack", HANDOVER, actions(onward)));
      this.#show(call, reading, h("div", "stack", readingVerdict(reading, context), card));
    }
  }

  /** @param {Api["TestReading"]} reading */
  #onwardFrom(reading) {
    const { before, during, prices, seller, holdsExample } = this.#inputs;
    const evidence = readingFile(reading);
    const handover = {
      evidence: holdsExample ? markAsExample(evidence) : evidence,
      // Advice takes every month to be at list price, which the test's were not.
      usage: before.files.length > 0 ? before.files : during.files,
      prices: prices.files,
      margin: seller.data.options.margin,
      currency: seller.data.options.currency,
      readOptions: structuredClone(this.#inputs.reading.form.data.options),
    };
    return [
      unlessStale("Advise again with this reading", () => adviseWith(handover), "primary"),
      downloadButton("Download the reading", () => evidence),
    ];
  }

  /**
   * @param {Call} call
   * @param {Api["TestDesign"] | Api["TestReading"]} answer
   * @param {import("../dom.js").Child} report
   */
  #show(call, answer, report) {
    this.#announcer.textContent = answer.summary;
    fill(this.#actions, commonActions({ kind: "experiment", answer }, call));
    fill(this.#results, report);
  }
}

/** @returns {import("../parts.js").View} */
export function experimentView() {
  return new ExperimentView();
}
