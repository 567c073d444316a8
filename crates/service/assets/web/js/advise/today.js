// The plans that a seller of subscriptions has today, typed or loaded from a file.

import { fill, h } from "../dom.js";
import { Form, group, offer } from "../form.js";
import { isAbsent } from "../kept/absent.js";
import { foldingCard, foldUnlessInUse } from "../parts.js";
import { blankPlan, lineUpFields } from "../plans/line-up.js";
import { termsOf } from "../plans/terms.js";
import { FileField } from "./files.js";

/**
 * @typedef {object} Source
 * @property {File} file The one that filled the table.
 * @property {string} json Its plans, as the table first held them.
 */

const POINTER = "/current_plans";
const HINT =
  "Name each plan as your files do. A fee and an allowance are for one seat and one month. The " +
  "allowance is in money: the usage that the fee covers, at the prices in your files.";
const FILE = {
  pointer: POINTER,
  label: "Or load the plans from a file",
  prompt: "Drop a file of plans",
  hint: "A table of name, fee, included and overage, or JSON. The audit puts it in the table.",
};

export class TodaysPlans {
  #names = h("span", "muted");
  #table = h("div", "stack");
  #form;
  #file;
  #card;
  /** @type {Source | undefined} */
  #source;

  /**
   * @param {() => void} onEdit
   * @param {() => void} onFile
   */
  constructor(onEdit, onFile) {
    this.#form = new Form({ current_plans: [blankPlan()] }, () => {
      this.#showNames();
      onEdit();
    });
    this.#file = new FileField(FILE, () => {
      this.#draw();
      onFile();
    });
    const fields = group(POINTER, "Your plans", this.#table, this.#file.element);
    this.#card = foldingCard("Your plans today", this.#names, fields);
    this.#card.classList.add("today");
    this.element = group("", "", this.#card);
    this.reset();
  }

  /** The plans in the table. */
  get plans() {
    return this.#form.data.current_plans;
  }

  /** @returns {File | undefined} A file that stands in for the table until the service reads it. */
  get file() {
    return this.#file.files[0];
  }

  /** What to send. While the plans are a file's, it is that file, so that answers name it. */
  get content() {
    const source = this.#source;
    const isUnchanged = source?.json === this.#json();
    return this.file ?? (isUnchanged ? source.file : JSON.stringify(this.plans));
  }

  /** @param {File} [file] */
  reset(file) {
    this.#source = undefined;
    this.#form.data.current_plans = [blankPlan()];
    this.#file.show(file ? [file] : []);
    this.#card.open = !file;
    this.#draw();
  }

  snapshot() {
    return { plans: this.plans, file: this.#file.snapshot(), source: this.#source };
  }

  /** @param {ReturnType<TodaysPlans["snapshot"]>} snapshot */
  restore({ plans, file, source }) {
    // The table can do without a file that the reload lost.
    this.#source = isAbsent(source?.file) ? undefined : source;
    this.#form.data.current_plans = plans;
    this.#file.restore(file);
    this.#draw();
  }

  /** @param {boolean} isOffered */
  offer(isOffered) {
    offer(this.element, isOffered);
  }

  fold() {
    foldUnlessInUse(this.#card);
  }

  /**
   * Puts a file's plans in the table, where they can be checked and edited.
   * @param {Api["AuditedPlan"][]} plans As the service read them.
   */
  adopt(plans) {
    this.#form.data.current_plans = plans.map(termsOf);
    this.#source = this.file && { file: this.file, json: this.#json() };
    this.#file.show([]);
    this.#draw();
  }

  #json() {
    return JSON.stringify(this.plans.map(termsOf));
  }

  #draw() {
    fill(this.#table, !this.file && [h("p", "muted", HINT), lineUpFields(this.#form, POINTER)]);
    this.#showNames();
  }

  #showNames() {
    const names = this.plans.map((plan) => plan.name).filter(Boolean);
    fill(this.#names, this.file?.name ?? names.join(" · "));
  }
}
