// Everything that the user gives the advisor: the way of charging, the files and the settings.

import { fill, h } from "../dom.js";
import { Form, group, offer } from "../form.js";
import { unfoldSettings } from "../parts.js";
import { assumptionFields } from "./assumptions.js";
import { chargingQuestion, confirmDiscard } from "./charging.js";
import { Evidence } from "./evidence.js";
import { areExamples } from "./examples.js";
import { FileField } from "./files.js";
import { ReadingPanel } from "./reading.js";
import { currencyField, designFields, marginField } from "./settings.js";
import { TodaysPlans } from "./today.js";

/** @typedef {import("./charging.js").Charging} Charging */

/**
 * @typedef {object} Listeners
 * @property {() => boolean} hasEditedPlans
 * @property {() => void} onCharging
 * @property {() => void} onUsage
 * @property {() => void} onPrices Or usage that a reload lost is back.
 * @property {() => void} onReading The options for reading the files have changed.
 * @property {() => void} onPlansFile
 * @property {() => void} onSetting Anything else has.
 * @property {() => void} onSubmit
 */

const USAGE = {
  pointer: "/usage",
  label: "Usage file",
  prompt: "Drop a usage export",
  hint: "Tokens or money, as CSV, XLSX, JSON, Parquet or ZIP.",
  multiple: true,
};
export const PRICES = {
  pointer: "/prices",
  label: "Price list",
  prompt: "Drop a price list",
  hint: "Not needed if the usage is in money.",
};
const SUBSCRIBERS = {
  pointer: "/subscribers",
  label: "Subscribers",
  prompt: "Drop who is on which plan",
  hint: "Columns: customer, plan, and perhaps start, end, seats. Not needed with a plan column.",
};
const NEW_PRICES = {
  pointer: "/new_prices",
  label: "New prices",
  prompt: "Drop a new price list",
  hint:
    "Your own or your supplier’s, in the form of today’s. The same usage is billed again at " +
    "those prices, on today’s plans if you have any.",
};

const SUBMIT_LABELS = {
  audit: "Audit my plans",
  advice: "Get advice",
  prices: "Compare the bills",
};

export class Inputs {
  sellsSubscriptions = false;
  question = chargingQuestion((charging) => this.#choose(charging));
  panel = h("form", { class: "card panel", novalidate: true });
  /** The fields that shape the advisor's own plans. */
  #design = group("", "");
  #assumptions = group("", "");
  #submit = h("button", "primary");
  #listeners;
  #note;

  /**
   * @param {Listeners} listeners
   * @param {HTMLElement} note Says what becomes of the files.
   */
  constructor(listeners, note) {
    this.#listeners = listeners;
    this.#note = note;
    const options = /** @type {Api["AdviceFormOptions"]} */ ({});
    this.settings = new Form({ options, currency: "" }, listeners.onSetting);
    this.usage = new FileField(USAGE, (isReturn) =>
      isReturn ? listeners.onPrices() : this.#usageChanged(),
    );
    this.prices = new FileField(PRICES, listeners.onPrices);
    this.subscribers = new FileField(SUBSCRIBERS, listeners.onSetting);
    this.newPrices = new FileField(NEW_PRICES, listeners.onSetting);
    this.newPricesCard = group("", "", h("div", "card screen-only", this.newPrices.element));
    this.evidence = new Evidence(listeners.onSetting);
    this.reading = new ReadingPanel(listeners.onReading);
    this.today = new TodaysPlans(listeners.onSetting, listeners.onPlansFile);
    /** Whether the files, the plans, the margin and the currency came from an example. */
    this.holdsExample = false;
    this.panel.addEventListener("submit", (event) => {
      event.preventDefault();
      listeners.onSubmit();
    });
    this.#draw();
  }

  /** @param {Charging} charging */
  #choose(charging) {
    if (!this.#listeners.hasEditedPlans()) return this.chargeBy(charging);
    this.#showCharging(this.sellsSubscriptions ? "subscription" : "token");
    confirmDiscard(() => this.chargeBy(charging));
  }

  /** @param {Charging} charging */
  chargeBy(charging) {
    this.#showCharging(charging).focus();
    if (this.holdsExample) this.#dropExample();
    // A margin or a number of plans that was meant for one kind of seller misleads for the other.
    this.settings.data.options = {};
    this.#draw();
    this.#listeners.onCharging();
  }

  /**
   * @param {Charging} charging
   * @returns The button that is now chosen.
   */
  #showCharging(charging) {
    this.sellsSubscriptions = charging === "subscription";
    const found = this.question.querySelector(`input[value=${charging}]`);
    const radio = /** @type {HTMLInputElement} */ (found);
    radio.checked = true;
    return radio;
  }

  snapshot() {
    return {
      sellsSubscriptions: this.sellsSubscriptions,
      holdsExample: this.holdsExample,
      settings: this.settings.data,
      readOptions: this.reading.form.data.options,
      today: this.today.snapshot(),
      usage: this.usage.snapshot(),
      prices: this.prices.snapshot(),
      subscribers: this.subscribers.snapshot(),
      newPrices: this.newPrices.snapshot(),
      evidence: this.evidence.field.snapshot(),
    };
  }

  /** @param {ReturnType<Inputs["snapshot"]>} snapshot */
  restore(snapshot) {
    this.#showCharging(snapshot.sellsSubscriptions ? "subscription" : "token");
    this.holdsExample = snapshot.holdsExample;
    this.settings.data = snapshot.settings;
    this.reading.reset(snapshot.readOptions);
    this.today.restore(snapshot.today);
    this.usage.restore(snapshot.usage);
    this.prices.restore(snapshot.prices);
    this.subscribers.restore(snapshot.subscribers);
    this.newPrices.restore(snapshot.newPrices);
    this.evidence.field.restore(snapshot.evidence);
    this.#draw();
    unfoldSettings(this.panel);
  }

  /** Says that customers paid by the token, though the file looks like fees. */
  insistOnPerToken() {
    this.settings.set("/options/per_token", true);
  }

  /** @param {import("./examples.js").Example} example */
  useExample({ margin, usage, prices, plans, subscribers }) {
    this.holdsExample = true;
    this.usage.show([usage]);
    this.prices.show([prices]);
    this.evidence.field.show([]);
    if (subscribers) this.subscribers.show([subscribers]);
    if (plans) this.today.reset(plans);
    this.settings.data.options.margin = margin;
    this.settings.data.currency = "USD";
    this.reading.reset();
    this.#draw();
  }

  /** @param {import("./evidence.js").Handover} handover */
  useHandover({ evidence, usage, prices, margin, currency, readOptions }) {
    if (this.sellsSubscriptions) this.chargeBy("token");
    if (this.holdsExample) this.#dropExample();
    this.holdsExample = areExamples(usage);
    this.usage.show(usage);
    this.prices.show(prices);
    this.evidence.field.show([evidence]);
    // The shape of the plans is kept. What was guessed of customers gives way to the reading.
    const { plans, format, limits, round, rounding } = this.settings.data.options;
    this.settings.data.options = { margin, plans, format, limits, round, rounding };
    this.settings.data.currency = currency ?? "";
    this.reading.reset(structuredClone(readOptions));
    this.#draw();
  }

  /**
   * Offers only the fields that bear on the report on show.
   * @param {import("./steps.js").Step} step
   * @param {boolean} isEditing
   */
  offerFieldsFor(step, isEditing) {
    this.#submit.textContent = SUBMIT_LABELS[step];
    offer(this.#design, step === "advice" && !isEditing);
    offer(this.#assumptions, step === "advice");
    offer(this.newPricesCard, step === "prices");
  }

  #usageChanged() {
    if (this.holdsExample && !areExamples(this.usage.files)) {
      this.#dropExample();
      this.#draw();
    }
    // What was said of one file does not hold for the next.
    this.settings.data.options.per_token = undefined;
    this.reading.reset();
    this.#listeners.onUsage();
  }

  /** An example's prices, plans and margin must not pass for the user's own. */
  #dropExample() {
    this.holdsExample = false;
    if (areExamples(this.subscribers.files)) this.today.reset();
    for (const field of [this.usage, this.prices, this.subscribers, this.evidence.field]) {
      if (areExamples(field.files)) field.show([]);
    }
    this.settings.data.options.margin = undefined;
    this.settings.data.currency = "";
    this.reading.reset();
  }

  #draw() {
    const { settings, sellsSubscriptions } = this;
    const data = group(
      "",
      "Your data",
      this.usage.element,
      this.prices.element,
      sellsSubscriptions && this.subscribers.element,
      marginField(settings, sellsSubscriptions),
      this.#submit,
      this.#note,
    );
    fill(this.#design, designFields(settings, sellsSubscriptions));
    const assumptions = assumptionFields(settings, sellsSubscriptions);
    fill(this.#assumptions, assumptions, this.evidence.field.element);
    fill(this.panel, data, this.#design, this.#assumptions, currencyField(settings));
    this.today.offer(sellsSubscriptions);
  }
}
