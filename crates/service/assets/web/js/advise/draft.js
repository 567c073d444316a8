// Plans that the user is editing, in place of the advisor's.

import { fill, h } from "../dom.js";
import { Form } from "../form.js";
import { planFields } from "../plans/editor.js";
import { lineUpFields } from "../plans/line-up.js";

const POINTER = "/options/plans";
const LINE_UP_HINT =
  "This is the whole new line-up. Customers stay on the plan of the same name, " +
  "so a plan that you rename or remove is withdrawn.";

export class Draft {
  element = h("section", { class: "card editor stack", "aria-label": "Edit the plans" });
  #form;

  /** @param {() => void} onChange */
  constructor(onChange) {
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

  close() {
    this.#form.data.options = {};
    this.element.hidden = true;
    fill(this.element);
  }
}
