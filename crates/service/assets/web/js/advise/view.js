// The first screen: files and a margin in, a report out. It decides which request to send when.

import { Problem } from "../api.js";
import { AuditReport } from "../audit/report.js";
import { curlButton } from "../curl.js";
import { button, fill, h } from "../dom.js";
import { withLinks } from "../errors.js";
import { Keeper } from "../kept/keeper.js";
import { foldUnlessInUse, heading, notice, skeleton, warnings } from "../parts.js";
import { AdviceReport } from "../report/advice.js";
import { contextOf } from "../report/context.js";
import { looksLikeSubscriptions, premiseNotice } from "../report/premise.js";
import { PriceListReport } from "../report/price-list.js";
import { Runner } from "../runner.js";
import { actionsFor, commonActions } from "./actions.js";
import { Draft } from "./draft.js";
import { takeHandover } from "./evidence.js";
import { fetchExample } from "./examples.js";
import { Inputs } from "./inputs.js";
import { updateSoon } from "./live.js";
import { RecentAnswers } from "./recent.js";
import {
  adviceCall,
  auditCall,
  evaluationCall,
  inspectionCall,
  newPricesCall,
} from "./requests.js";
import { Steps } from "./steps.js";
import { welcome } from "./welcome.js";

/** @typedef {import("../runner.js").Job} Job */
/** @typedef {import("../api.js").Call} Call */
/** @typedef {import("./steps.js").Step} Step */

/**
 * @typedef {object} Snapshot What a reload keeps, beside the answers.
 * @property {ReturnType<Inputs["snapshot"]>} inputs
 * @property {Api["Plan"][] | undefined} draft
 * @property {Step} step
 * @property {boolean} hasSteps Whether the row of reports is on show.
 * @property {boolean} asked
 */

const LEAD = "From a usage file to the plans to publish, and what they will earn.";

class AdviseView {
  element = h("div", "view stack");
  #actions = h("div", "actions");
  #welcome = h("div", "stack");
  /** What to do next, while there are no results. */
  #prompt = h("div", "stack");
  #results = h("div", "results");
  /** Tells a screen reader of each new result. */
  #announcer = h("p", { class: "visually-hidden", role: "status" });
  #runner = new Runner(this.element, this.#results);
  /** @type {Keeper<Snapshot>} */
  #keeper = new Keeper("advise");
  #answers = new RecentAnswers(this.#keeper.answers);
  #inputs = new Inputs(
    {
      hasEditedPlans: () => this.#draft.isOpen,
      onCharging: () => this.#startOver(),
      onUsage: () => this.#startOver(),
      onPrices: () => this.#readAgain(),
      onReading: () => this.#readingChanged(),
      onPlansFile: () => this.#plansLoaded(),
      onSetting: () => this.#settingChanged(),
      onSubmit: () => this.#ask(),
    },
    this.#keeper.note,
  );
  #steps = new Steps((step) => this.#goTo(step));
  #draft = new Draft(
    () => this.#settingChanged(),
    () => this.#edit(null),
  );
  #auditReport = new AuditReport();
  #adviceReport = new AdviceReport();
  #priceListReport = new PriceListReport();
  /** Whether the files have been inspected with their present options, and are ready. */
  #inspected = false;
  /** Whether a report has been asked for. From then on it follows every change. */
  #asked = false;
  #restored;

  constructor() {
    const inputs = this.#inputs;
    const main = h(
      "div",
      "stack",
      this.#runner.notices,
      this.#keeper.notice,
      this.#welcome,
      this.#prompt,
      inputs.today.element,
      inputs.reading.element,
      this.#steps.element,
      inputs.newPricesCard,
      inputs.evidence.notice,
      this.#draft.alone,
      this.#results,
      this.#announcer,
    );
    this.element.append(
      heading("Pricing advice", LEAD, this.#actions),
      inputs.question,
      h("div", "columns", inputs.panel, main),
      this.#runner.progress,
    );
    this.#forget();
    this.#restored = this.#resume();
  }

  async #resume() {
    const isKept = await this.#keeper.attach({
      element: this.element,
      snapshot: () => this.#snapshot(),
      restore: (snapshot) => this.#restore(snapshot),
    });
    if (isKept) this.#update();
  }

  /** @returns {Snapshot} */
  #snapshot() {
    return {
      inputs: this.#inputs.snapshot(),
      draft: this.#draft.plans,
      step: this.#steps.current,
      hasSteps: !this.#steps.element.hidden,
      asked: this.#asked,
    };
  }

  /** @param {Snapshot} snapshot */
  #restore({ inputs, draft, step, hasSteps, asked }) {
    this.#inputs.restore(inputs);
    this.#forget();
    this.#asked = asked;
    if (draft) this.#draft.open(draft, inputs.sellsSubscriptions);
    if (hasSteps) this.#inputs.today.fold();
    this.#steps.show(step);
    this.#steps.element.hidden = !hasSteps;
    this.#inputs.offerFieldsFor(step, this.#draft.isOpen);
  }

  async open() {
    await this.#restored;
    const handover = takeHandover();
    if (!handover) return;
    this.#inputs.useHandover(handover);
    this.#forget();
    this.#ask();
  }

  /** Drops every result, since the usage or the way of charging is another. */
  #forget() {
    const { sellsSubscriptions, usage } = this.#inputs;
    this.#asked = false;
    this.#inspected = false;
    this.#draft.close();
    this.#steps.reset(sellsSubscriptions);
    this.#inputs.offerFieldsFor(this.#steps.current, false);
    this.#clearResults();
    const isEmpty = usage.files.length === 0;
    fill(this.#welcome, isEmpty && welcome(sellsSubscriptions, () => this.#tryExample()));
  }

  #clearResults() {
    this.#inputs.evidence.tellOf(null);
    fill(this.#results);
    fill(this.#actions);
    fill(this.#prompt);
  }

  #startOver() {
    this.#forget();
    this.#update();
  }

  #readAgain() {
    this.#inspected = false;
    this.#update();
  }

  #readingChanged() {
    this.#inspected = false;
    this.#updateSoon();
  }

  /** The audit is what reads a file of plans into the table. */
  #plansLoaded() {
    if (this.#asked) this.#goTo("audit");
    else this.#keeper.keep();
  }

  #settingChanged() {
    if (this.#asked) this.#updateSoon();
    else this.#keeper.keep();
  }

  #updateSoon() {
    this.#keeper.keep();
    updateSoon(this.#runner, this.#inputs, () => this.#update());
  }

  #tryExample() {
    this.#runner.run("Fetching the example", (job) => this.#loadExample(job), this.#welcome);
  }

  /** @param {Job} job */
  async #loadExample({ signal }) {
    this.#inputs.useExample(await fetchExample(this.#inputs.sellsSubscriptions, signal));
    this.#forget();
    this.element.querySelector("h1")?.focus();
    this.#ask();
  }

  /** @param {Step} wanted */
  #goTo(wanted) {
    // Other reports compare with today's plans, so a file of those must be audited first.
    const { sellsSubscriptions, today } = this.#inputs;
    const step = sellsSubscriptions && today.file ? "audit" : wanted;
    this.#steps.show(step);
    this.#inputs.offerFieldsFor(step, this.#draft.isOpen);
    this.#clearResults();
    if (this.#steps.element.getBoundingClientRect().top < 0) this.#steps.element.scrollIntoView();
    return this.#update();
  }

  /** @param {Api["Plan"][] | null} plans Null goes back to the recommendation. */
  async #edit(plans) {
    if (plans) this.#draft.open(plans, this.#inputs.sellsSubscriptions);
    else this.#draft.close();
    if (this.#steps.current === "advice") {
      this.#inputs.offerFieldsFor("advice", this.#draft.isOpen);
      this.#updateSoon();
    } else {
      await this.#goTo("advice");
    }
    this.#draft.element.querySelector("input")?.focus();
  }

  async #ask() {
    this.#asked = true;
    this.#answers.distrustRestored();
    const isFirst = !this.#results.hasChildNodes();
    const finished = await this.#update();
    if (!finished) return this.#runner.notices.scrollIntoView({ block: "nearest" });

    // On a narrow screen the report is below the fields.
    const isOutOfSight = this.#results.getBoundingClientRect().top > 0.75 * innerHeight;
    if (isFirst && isOutOfSight) this.#inputs.reading.element.scrollIntoView();
  }

  async #update() {
    this.#keeper.keep();
    this.#draft.standAlone(this.#steps.current === "advice");
    // Until a report is asked for, fields that are not filled in yet are no fault.
    const checked = this.#asked ? this.element : this.#inputs.reading.element;
    const finished = await this.#runner.run("Reading the files", (job) => this.#work(job), checked);
    this.#keeper.keep();
    return finished;
  }

  /** @param {Job} job */
  async #work(job) {
    if (this.#inputs.usage.files.length === 0) {
      if (!this.#asked) return;
      throw Problem.needing([{ pointer: "/usage", detail: "choose a file, or try the example" }]);
    }
    if (!this.#inspected) await this.#inspect(job);
    if (!this.#asked) return;
    if (this.#steps.current === "audit") await this.#audit(job);
    else if (this.#steps.current === "advice") await this.#advise(job);
    else await this.#tryNewPrices(job);
  }

  /** @param {Job} job */
  async #inspect(job) {
    const { reading, sellsSubscriptions } = this.#inputs;
    const call = inspectionCall(this.#inputs);
    fill(this.#prompt);
    if (!this.#asked) fill(this.#actions, curlButton([call]));
    const inspection = await reading.inspect(this.#answers.to(call, job), !this.#asked);
    this.#inspected = true;
    if (this.#asked) return;
    const next = sellsSubscriptions
      ? "Type your plans below, check the columns, enter the margin, and press “Audit my plans”."
      : "Check the columns below, enter your gross margin, and press “Get advice”.";
    const ready = notice("good", "The file is ready", h("p", "", next));
    const doubts = inspection.input.warnings.map((warning) => withLinks(this.element, warning));
    fill(this.#prompt, ready, warnings("Check the input", doubts));
  }

  /**
   * Sends the request behind a report.
   * @param {Call} call
   * @param {Job} job
   * @param {string} doing
   */
  async #answerTo(call, job, doing) {
    const isFirst = !this.#results.hasChildNodes();
    const waiting = isFirst ? skeleton() : null;
    if (isFirst) foldUnlessInUse(this.#inputs.reading.element);
    fill(this.#prompt);
    if (waiting) this.#results.after(waiting);
    job.say(doing);
    const answer = await this.#answers.to(call, job).finally(() => waiting?.remove());
    this.#steps.element.hidden = false;
    this.#inputs.evidence.tellOf(call);
    this.#announcer.textContent = answer.summary;
    return answer;
  }

  /** @param {Job} job */
  async #audit(job) {
    const { today } = this.#inputs;
    const call = auditCall(this.#inputs);
    /** @type {Api["Audit"]} */
    const audit = await this.#answerTo(call, job, "Auditing your plans");
    if (today.file) today.adopt(audit.plans);
    if (!this.#results.hasChildNodes()) today.fold();
    const onward = [
      button("Get advice on these plans", () => this.#edit(null), "primary"),
      button("Try a line-up of your own", () => this.#edit(today.plans)),
    ];
    fill(this.#actions, commonActions({ kind: "audit", answer: audit }, call));
    fill(this.#results, this.#auditReport.of(audit, contextOf(audit, this.element), onward));
  }

  /** @param {Job} job */
  async #advise(job) {
    const { plans } = this.#draft;
    const call = plans ? evaluationCall(this.#inputs, plans) : adviceCall(this.#inputs);
    const doing = plans ? "Trying your plans" : "Finding plans, and testing them";
    /** @type {import("../report/frame.js").Answer} */
    const answer = await this.#answerTo(call, job, doing);
    if (this.#stopsAtPremise(answer, call)) return;

    const context = contextOf(answer, this.element);
    const report = this.#adviceReport;
    report.show(answer, context, (edited) => this.#edit(edited));
    fill(this.#actions, actionsFor(answer, call, this.#inputs));
    // The editor is not drawn again, so that typing in it is not interrupted.
    if (report.top.isConnected) return;
    fill(this.#results, report.top, report.rest);
    this.#draft.moveAfter(report.top);
  }

  /** @param {Job} job */
  async #tryNewPrices(job) {
    if (this.#inputs.newPrices.files.length === 0) return this.#clearResults();
    const call = newPricesCall(this.#inputs);
    /** @type {Api["Appraisal"]} */
    const answer = await this.#answerTo(call, job, "Billing the same usage again");
    if (this.#stopsAtPremise(answer, call)) return;
    fill(this.#actions, commonActions({ kind: "evaluation", answer }, call));
    fill(this.#results, this.#priceListReport.of(answer, contextOf(answer, this.element)));
  }

  /**
   * Figures that take fees for usage are wrong, so a question stands in their place.
   * @param {import("../report/frame.js").Answer} answer
   * @param {Call} call
   */
  #stopsAtPremise(answer, call) {
    if (this.#inputs.sellsSubscriptions || !looksLikeSubscriptions(answer)) return false;
    const replies = {
      onSubscriptions: () => this.#inputs.chargeBy("subscription"),
      onPerToken: () => this.#inputs.insistOnPerToken(),
    };
    this.#steps.element.hidden = true;
    fill(this.#actions, curlButton([call]));
    fill(this.#results, premiseNotice(answer, replies));
    return true;
  }
}

/** @returns {import("../parts.js").View} */
export function adviseView() {
  return new AdviseView();
}
