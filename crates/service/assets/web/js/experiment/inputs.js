// Everything that the user gives a price test: the files, the margin, its design and its dates.

import { areExamples } from "../advise/examples.js";
import { FileField } from "../advise/files.js";
import { PRICES } from "../advise/inputs.js";
import { ReadingPanel } from "../advise/reading.js";
import { currencyField, marginField } from "../advise/settings.js";
import { fill, h } from "../dom.js";
import { Form, group, offer } from "../form.js";
import { unfoldSettings } from "../parts.js";
import { EXAMPLE } from "./example.js";
import { dateFields, designFields, kindField, pastDiscountField } from "./fields.js";

/**
 * @typedef {object} Listeners
 * @property {() => void} onHistory The usage from before the test is another.
 * @property {() => void} onChange Anything else has changed.
 * @property {() => void} onSubmit
 */

const BEFORE = {
  pointer: "/usage",
  label: "Usage before the test",
  prompt: "Drop a usage export",
  hint: "With dates, at list prices. Three months or more is best.",
  multiple: true,
};
const DURING = {
  pointer: "/usage/during",
  label: "Usage during the test",
  prompt: "Drop the later usage",
  hint: "At list prices, before any discount. Not needed if the usage above covers the test.",
  multiple: true,
};
const ASSIGNMENT = {
  pointer: "/assignment",
  label: "Assignment",
  prompt: "Drop who had which price",
  hint: "Columns: customer, price_multiple. 1 is the control.",
};

/** The test that is suggested first. */
const USUAL_DESIGN = { discount: 0.25, test_months: 2 };

export class TestInputs {
  panel = h("form", { class: "card panel", novalidate: true });
  /** Holds the button that takes the assignment from the first step. */
  designedAssignment = h("div", "actions");
  /** Whether some customers kept list price, so that there is an assignment. */
  hasControl = true;
  /** Whether the files, the margin and the dates came from the example. */
  holdsExample = false;
  #designFields = group("", "");
  #runFields = group("", "");
  #withControl = group("", "");
  #withoutControl = group("", "");
  #submit = h("button", "primary");
  #listeners;
  #note;

  /**
   * @param {Listeners} listeners
   * @param {HTMLElement} note Says what becomes of the files.
   */
  constructor(listeners, note) {
    const { onChange } = listeners;
    this.#listeners = listeners;
    this.#note = note;
    this.before = new FileField(BEFORE, (isReturn) =>
      isReturn ? onChange() : this.#historyChanged(),
    );
    this.during = new FileField(DURING, () => this.#laterUsageChanged());
    this.prices = new FileField(PRICES, onChange);
    this.assignment = new FileField(ASSIGNMENT, onChange);
    this.reading = new ReadingPanel(onChange);
    this.seller = new Form(
      { options: /** @type {{margin?: number, currency?: string}} */ ({}) },
      onChange,
    );
    this.design = new Form({ options: { ...USUAL_DESIGN } }, onChange);
    const run = /** @type {Partial<Api["TestReadingFormOptions"]>} */ ({});
    this.run = new Form({ options: run }, onChange);
    this.panel.addEventListener("submit", (event) => {
      event.preventDefault();
      listeners.onSubmit();
    });
    this.#draw();
  }

  /** @param {import("./example.js").ExampleFiles} files */
  useExample({ before, during, assignment }) {
    this.holdsExample = true;
    this.hasControl = true;
    this.before.show([before]);
    this.during.show([during]);
    this.assignment.show([assignment]);
    this.prices.show([]);
    this.seller.data.options = { margin: EXAMPLE.margin, currency: "USD" };
    this.design.data.options = { ...EXAMPLE.design };
    this.run.data.options = { ...EXAMPLE.dates };
    this.reading.reset();
    this.#draw();
  }

  snapshot() {
    return {
      hasControl: this.hasControl,
      holdsExample: this.holdsExample,
      seller: this.seller.data,
      design: this.design.data,
      run: this.run.data,
      readOptions: this.reading.form.data.options,
      before: this.before.snapshot(),
      during: this.during.snapshot(),
      prices: this.prices.snapshot(),
      assignment: this.assignment.snapshot(),
    };
  }

  /** @param {ReturnType<TestInputs["snapshot"]>} snapshot */
  restore(snapshot) {
    this.hasControl = snapshot.hasControl;
    this.holdsExample = snapshot.holdsExample;
    this.seller.data = snapshot.seller;
    this.design.data = snapshot.design;
    this.run.data = snapshot.run;
    this.reading.reset(snapshot.readOptions);
    this.before.restore(snapshot.before);
    this.during.restore(snapshot.during);
    this.prices.restore(snapshot.prices);
    this.assignment.restore(snapshot.assignment);
    this.#draw();
    unfoldSettings(this.panel);
  }

  /** @param {import("./view.js").Step} step */
  offerFieldsFor(step) {
    offer(this.#designFields, step === "design");
    offer(this.#runFields, step !== "design");
    this.#submit.textContent = step === "design" ? "Design the test" : "Read the test";
  }

  #historyChanged() {
    if (this.holdsExample && !areExamples(this.before.files)) this.#dropExample();
    this.reading.reset();
    this.#listeners.onHistory();
  }

  #laterUsageChanged() {
    const { files } = this.during;
    if (this.holdsExample && files.length > 0 && !areExamples(files)) {
      this.#dropExample();
      this.#listeners.onHistory();
    } else {
      this.#listeners.onChange();
    }
  }

  /** The example's files, margin and dates must not pass for the user's own. */
  #dropExample() {
    this.holdsExample = false;
    for (const field of [this.before, this.during, this.assignment]) {
      if (areExamples(field.files)) field.show([]);
    }
    this.seller.data.options = {};
    this.run.data.options = {};
    this.reading.reset();
    this.#draw();
  }

  /** @param {boolean} hasControl */
  #offerControl(hasControl) {
    this.hasControl = hasControl;
    offer(this.#withControl, hasControl);
    offer(this.#withoutControl, !hasControl);
  }

  #draw() {
    const kind = kindField(this.hasControl, (hasControl) => {
      this.#offerControl(hasControl);
      this.#listeners.onChange();
    });
    fill(this.#withControl, this.assignment.element, this.designedAssignment);
    fill(this.#withoutControl, pastDiscountField(this.run));
    this.#offerControl(this.hasControl);

    const asRun = [this.during.element, kind, this.#withControl, this.#withoutControl];
    fill(this.#designFields, group("", "The test", designFields(this.design)));
    fill(this.#runFields, group("", "The test as it ran", asRun, dateFields(this.run)));
    const data = [
      this.before.element,
      this.prices.element,
      marginField(this.seller, false),
      currencyField(this.seller, "/options/currency"),
    ];
    const submit = group("", "", this.#submit, this.#note);
    fill(this.panel, group("", "Your data", data), this.#designFields, this.#runFields, submit);
  }
}
