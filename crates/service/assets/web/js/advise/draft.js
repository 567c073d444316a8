// Plans that the user is editing, in place of the advisor's.

import { button, fill, h } from "../dom.js";
import { Form } from "../form.js";
import { actions } from "../parts.js";
import { planFields } from "../plans/editor.js";
import { lineUpFields } from "../plans/line-up.js";

const POINTER = "/options/plans";
const LINE_UP_HINT =
  "This is the whole new line-up. Customers stay on the plan of the same name, " +
  "so a plan that you rename or remove is withdrawn.";

export class Draft {
  element = h("section", { class: "card editor stack", "aria-label": "Edit the plans" });
  /** Holds the editor while there is no report for it to sit in. */
  alone = h("div", "stack");
  #back;
  #form;

  /**
   * @param {() => void} onChange
   * @param {() => void} onGiveUp
   */
  constructor(onChange, onGiveUp) {
    this.#back = actions(button("Discard these plans", onGiveUp));
    this.#form = new Form({ options: /** @type {{plans?: Api["Plan"][]}} */ ({}) }, onChange);
  }

  get plans() {
    return this.#form.data.options.plans;
  }

  get isOpen() {
    return this.plans !== undefined;
  }

  /**
   * @param {Api["Plan"][]} plans
   * @param {boolean} areSubscriptions
   */
  open(plans, areSubscriptions) {
    this.#form.data.options.plans = structuredClone(plans);
    this.element.hidden = false;
    const fields = areSubscriptions
      ? [h("p", "muted", LINE_UP_HINT), lineUpFields(this.#form, POINTER)]
      : planFields(this.#form, POINTER);
    fill(this.element, fields);
  }

  /**
   * Plans that have a mistake get no report, and must still be there to mend.
   * @param {boolean} isOffered
   */
  standAlone(isOffered) {
    if (!isOffered || !this.isOpen) fill(this.alone);
    else if (!this.element.isConnected) fill(this.alone, this.element, this.#back);
  }

  /** @param {Element} sibling A part of a report. */
  moveAfter(sibling) {
    const focused = document.activeElement;
    sibling.after(this.element);
    fill(this.alone);
    if (focused instanceof HTMLElement && this.element.contains(focused)) focused.focus();
  }

  close() {
    fill(this.alone);
    this.#form.data.options = {};
    this.element.hidden = true;
    fill(this.element);
  }
}
