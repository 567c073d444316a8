// Fields for plans that stand beside list prices.

import { dropdown, field, freshName, PERCENT_OFF, reshaping } from "../form.js";

/** @typedef {import("../form.js").Form<object>} Form */

/** @type {import("../form.js").Choices} */
const KINDS = [
  ["billed", "Fee and usage"],
  ["commitment", "Commitment"],
  ["capped", "Hard cap"],
];
const DISCOUNT = { scale: PERCENT_OFF, unit: "%", min: -9900, max: 99.9 };
/** The relative error that arithmetic on doubles may leave in a commitment's allowance. */
const NOISE = 1e-9;

/**
 * Fields for the list of plans at `pointer`.
 * @param {Form} form
 * @param {string} pointer
 */
export function planFields(form, pointer) {
  return form.list(pointer, "plan", (at) => new PlanRow(form, at).element, twiceTheLast);
}

/** @param {Api["Plan"][]} plans */
function twiceTheLast(plans) {
  const { fee = 0, included = 0, overage } = structuredClone(plans[plans.length - 1]);
  return { name: freshName("Plan", plans), fee: 2 * fee, included: 2 * included, overage };
}

/** @param {Api["Plan"]} plan */
function kindOf({ fee, included, overage }) {
  if (overage === "blocked") return "capped";
  // Only a commitment has this allowance, while its fee or its discount is still to be given.
  if (included === null) return "commitment";
  const feeBuysAllowance = Math.abs(fee - overage.list_multiple * included) <= NOISE * fee;
  return fee > 0 && feeBuysAllowance ? "commitment" : "billed";
}

class PlanRow {
  #form;
  #at;
  /** @type {string} */
  #kind;

  /**
   * @param {Form} form
   * @param {string} at
   */
  constructor(form, at) {
    this.#form = form;
    this.#at = at;
    this.#kind = kindOf(form.get(at));
    this.element = reshaping((redraw) => this.#fields(redraw));
    this.element.addEventListener("input", () => this.#keepCommitment());
  }

  /** @param {() => void} redraw */
  #fields(redraw) {
    const [form, at, kind] = [this.#form, this.#at, this.#kind];
    const kinds = dropdown(KINDS, kind, (next) => {
      this.#become(next);
      redraw();
    });
    return [
      form.text(`${at}/name`, "Name"),
      field(`${at}/overage`, "Kind", kinds),
      form.number(`${at}/fee`, "Monthly fee", { min: 0 }),
      kind !== "commitment" && form.number(`${at}/included`, "Included usage", { min: 0 }),
      kind !== "capped" && form.number(`${at}/overage/list_multiple`, "Discount", DISCOUNT),
    ];
  }

  /** @param {string} kind */
  #become(kind) {
    const { included, overage } = this.#form.get(this.#at);
    const billed = { list_multiple: overage.list_multiple ?? 1 };
    this.#kind = kind;
    this.#form.set(`${this.#at}/overage`, kind === "capped" ? "blocked" : billed);
    this.#form.set(`${this.#at}/included`, Math.round(100 * included) / 100 || 0);
    this.#keepCommitment();
  }

  /** A commitment includes just what its fee buys at its discount. */
  #keepCommitment() {
    if (this.#kind !== "commitment") return;
    const { fee, overage } = this.#form.get(this.#at);
    const included = fee / overage.list_multiple;
    this.#form.set(`${this.#at}/included`, Number.isFinite(included) ? included : null);
  }
}
