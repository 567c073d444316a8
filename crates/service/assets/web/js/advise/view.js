// The first screen: files and a margin in, a report out.

import { Problem, send } from "../api.js";
import { curlButton } from "../curl.js";
import { button, fill, h } from "../dom.js";
import { withLinks } from "../errors.js";
import { Form, group } from "../form.js";
import { bytes, change, moneyIn } from "../format.js";
import { heading, skeleton, warnings } from "../parts.js";
import { termsOf } from "../plans/cards.js";
import { planFields } from "../plans/editor.js";
import { exportButton } from "../plans/export.js";
import { Runner } from "../runner.js";
import { saveButton } from "../scenarios/save.js";
import { areExamples, exampleFile, FileField } from "./files.js";
import { ReadingPanel } from "./reading.js";
import { Report } from "./report.js";
import { assumptionFields, currencyField, designFields, marginField } from "./settings.js";
import { welcome } from "./welcome.js";

/** @typedef {import("../runner.js").Job} Job */
/** @typedef {import("../api.js").Call} Call */

/** Every request sends the files again, so larger ones wait for the button. */
const LARGEST_LIVE_UPLOAD = 30e6;

const USAGE = {
  pointer: "/usage",
  label: "Usage file",
  prompt: "Drop a usage export",
  hint: "Tokens or money, as CSV, XLSX or JSON.",
  multiple: true,
};
const PRICES = {
  pointer: "/prices",
  label: "Price list",
  prompt: "Drop a price list",
  hint: "Not needed if the usage is in money.",
  multiple: false,
};

class Advise {
  element = h("div", "view stack");
  #actions = h("div", "actions");
  #panel = h("form", { class: "card panel", novalidate: true });
  #results = h("div", "results");
  #editor = h("section", { class: "card editor stack", hidden: true, "aria-label": "Edit the plans" });
  #welcome = welcome(() => this.#tryExample());
  #next = h("div", "stack");
  /** Tells a screen reader of each new result. */
  #announcer = h("p", { class: "visually-hidden", role: "status" });
  #runner = new Runner(this.element, this.#results);
  #report = new Report();
  #usage = new FileField(USAGE, () => this.#filesChanged(true));
  #prices = new FileField(PRICES, () => this.#filesChanged(false));
  #reading = new ReadingPanel(() => this.#changed(true));
  #settings = new Form({ options: /** @type {Api["AdviceFormOptions"]} */ ({ plans: 3 }), currency: "" }, () =>
    this.#changed(false),
  );
  /** It has plans while the user is editing them. */
  #edits = new Form({ options: /** @type {{plans?: Api["Plan"][]}} */ ({}) }, () => this.#changed(false));
  #design = designFields(this.#settings);
  /** Whether the files have been inspected with their present options, and are ready. */
  #inspected = false;
  /** Whether advice has been asked for. From then on it follows every change. */
  #asked = false;
  /** Whether the margin and the currency are the example's. */
  #example = false;

  constructor() {
    this.#panel.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#ask();
    });
    this.#drawPanel();
    const main = h(
      "div",
      "stack",
      this.#runner.notices,
      this.#welcome,
      this.#next,
      this.#reading.element,
      this.#results,
      this.#announcer,
    );
    const lead = "From a usage file to a few plans to publish, tested on customers that they were not fitted to.";
    this.element.append(
      heading("Pricing advice", lead, this.#actions),
      h("div", "columns", this.#panel, main),
      this.#runner.progress,
    );
  }

  open() {}

  #drawPanel() {
    const form = this.#settings;
    const files = group(
      "",
      "Your data",
      this.#usage.element,
      this.#prices.element,
      marginField(form),
      h("button", "primary", "Get advice"),
    );
    const assumptions = assumptionFields(form);
    assumptions.append(currencyField(form));
    fill(this.#panel, files, this.#design, assumptions);
  }

  #tryExample() {
    this.#runner.run("Fetching the example", async ({ signal }) => {
      const [usage, prices] = await Promise.all(["usage.csv", "prices.csv"].map((name) => exampleFile(name, signal)));
      this.#usage.show([usage]);
      this.#prices.show([prices]);
      this.#forget(true);
      this.#setExample(true);
      this.element.querySelector("h1")?.focus();
      this.#ask();
    });
  }

  /** @param {boolean} example */
  #setExample(example) {
    this.#example = example;
    this.#settings.data.options.margin = example ? 0.6 : undefined;
    this.#settings.data.currency = example ? "USD" : "";
    this.#drawPanel();
  }

  /** @param {boolean} newUsage */
  #filesChanged(newUsage) {
    // The example's prices and margin must not pass for the user's own.
    if (newUsage && this.#example && !areExamples(this.#usage.files)) {
      if (areExamples(this.#prices.files)) this.#prices.show([]);
      this.#setExample(false);
    }
    this.#forget(newUsage);
    this.#update();
  }

  /** @param {boolean} newUsage */
  #forget(newUsage) {
    this.#inspected = false;
    if (!newUsage) return;
    this.#asked = false;
    this.#reading.reset();
    this.#edit(undefined);
    fill(this.#results);
    fill(this.#actions);
    fill(this.#next);
    this.#welcome.hidden = this.#usage.files.length > 0;
  }

  /** @param {boolean} reading Whether the change is to how the files are read. */
  #changed(reading) {
    if (reading) this.#inspected = false;
    if (!this.#asked && !reading) return;
    const size = this.#usage.files.reduce((sum, file) => sum + file.size, 0);
    if (size <= LARGEST_LIVE_UPLOAD) return this.#runner.soon(() => this.#update());
    const why = h("p", "", `Each update sends ${bytes(size)} again, so make all your changes first.`);
    this.#runner.hold("Not updated yet", [why, button("Update", () => this.#update(), "primary")]);
  }

  async #ask() {
    this.#asked = true;
    const first = !this.#results.hasChildNodes();
    if (!(await this.#update())) return this.#runner.notices.scrollIntoView({ block: "nearest" });

    // On a narrow screen the report is below the fields.
    if (first && this.#results.getBoundingClientRect().top > innerHeight / 2) this.#reading.element.scrollIntoView();
  }

  #update() {
    return this.#runner.run("Reading the files", async (job) => {
      if (this.#usage.files.length === 0) {
        if (!this.#asked) return;
        throw new Problem("", {
          status: 200,
          errors: [{ pointer: "/usage", detail: "choose a file, or try the example" }],
        });
      }
      if (!this.#inspected) await this.#inspect(job);
      if (this.#asked) await this.#advise(job);
    });
  }

  /**
   * @param {string} path
   * @param {object} options
   * @returns {Call}
   */
  #call(path, options) {
    const all = structuredClone({ ...this.#reading.form.data.options, ...options });
    return { method: "POST", path, parts: { options: all, prices: this.#prices.files, usage: this.#usage.files } };
  }

  /** @param {Job} job */
  async #inspect(job) {
    const call = this.#call("v1/usage/inspect", {});
    fill(this.#next);
    if (!this.#asked) fill(this.#actions, curlButton([call]));
    /** @type {Api["Inspection"]} */
    const inspection = await send(call, job).catch((error) => {
      if (error instanceof Problem && error.status === 422) this.#showReading({ files: error.files }, true);
      throw error;
    });
    this.#showReading(inspection, !this.#asked || !inspection.ready);
    if (!inspection.ready) throw new Problem("", { status: 200, errors: inspection.needs });
    this.#inspected = true;
    if (this.#asked) return;
    const ready = h(
      "div",
      "notice good",
      h("strong", "", "The file is ready"),
      h("p", "", "Check the columns below, enter your gross margin, and press “Get advice”."),
    );
    fill(this.#next, ready, this.#inputWarnings(inspection.input));
  }

  /**
   * @param {import("./reading.js").Reading} reading
   * @param {boolean} open
   */
  #showReading(reading, open) {
    this.#reading.show(reading);
    this.#reading.element.open ||= open;
  }

  /** @param {Api["Input"]} input */
  #inputWarnings(input) {
    return warnings(
      "Check the input",
      input.warnings.map((warning) => withLinks(this.element, warning)),
    );
  }

  /** @param {Job} job */
  async #advise(job) {
    const { options, currency } = this.#settings.data;
    const { margin, elasticity, replace_prices } = options;
    const { plans } = this.#edits.data.options;
    const limits = Object.keys(options.limits ?? {}).length > 0 ? options.limits : undefined;
    const call = plans
      ? this.#call("v1/advice/evaluate", { margin, elasticity, replace_prices, plans })
      : this.#call("v1/advice", { ...options, limits });
    // Only advice gives the fitted market, which a scenario needs.
    const fitting = this.#call("v1/advice", { margin, elasticity, plans: 1, splits: 1 });
    if (!this.#results.hasChildNodes()) {
      this.#reading.element.open = false;
      fill(this.#next, skeleton());
    }
    job.say(plans ? "Trying your plans" : "Finding plans, and testing them");
    /** @type {import("./verdict.js").Answer} */
    const answer = await send(call, job);

    const money = moneyIn(currency?.toUpperCase() || answer.input.currency);
    const scenario = async (/** @type {Job} */ saving) => ({
      market: "market" in answer ? answer.market : (await send(fitting, saving)).market,
      plans: answer.plans.map(termsOf),
      list_prices: answer.list_prices,
    });
    const description =
      "summary" in answer
        ? answer.summary
        : `Edited by hand: ${change(answer.outcome.profit / answer.current.profit)} on the file’s own customers.`;
    fill(this.#next);
    fill(
      this.#actions,
      answer.plans.length > 0 && exportButton(answer.plans, money.currency),
      saveButton(scenario, { description: description + (money.currency ? ` Money is in ${money.currency}.` : "") }),
      button("Print", () => print()),
      curlButton([call]),
    );
    this.#announcer.textContent = description;
    this.#report.show(answer, call, money, this.#editButton(answer), this.#inputWarnings(answer.input));
    if (!this.#results.hasChildNodes()) this.#results.append(this.#report.top, this.#editor, this.#report.rest);
  }

  /** @param {import("./verdict.js").Answer} answer */
  #editButton(answer) {
    /** @type {(label: string, plans?: Api["Plan"][]) => HTMLElement} */
    const toggle = (label, plans) =>
      button(label, () => {
        this.#edit(plans);
        this.#editor.querySelector("input")?.focus();
        this.#changed(false);
      });
    if (!("summary" in answer)) return toggle("Back to the recommendation");
    if (answer.plans.length > 0) return toggle("Edit plans", answer.plans.map(termsOf));
    const fee = Number((answer.current.revenue / answer.paying_customers / 4).toPrecision(1));
    return toggle("Try a plan of your own", [{ name: "Plan 1", fee, included: 0, overage: { list_multiple: 0.8 } }]);
  }

  /** @param {Api["Plan"][] | undefined} plans */
  #edit(plans) {
    this.#edits.data.options.plans = structuredClone(plans);
    this.#design.disabled = plans !== undefined;
    this.#editor.hidden = !plans;
    fill(this.#editor, plans && planFields(this.#edits, "/options/plans"));
  }
}

/** @returns {import("../parts.js").View} */
export const adviseView = () => new Advise();
