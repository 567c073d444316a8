import { dropdown, field, freshName, PERCENT_OFF, reshaping } from "../form.js";

/** @typedef {import("../form.js").Form<object>} Form */

/** @type {[string, string][]} */
const KINDS = [
  ["billed", "Fee and usage"],
  ["commitment", "Commitment"],
  ["capped", "Hard cap"],
];

/** @param {Api["Plan"]} plan */
function kindOf({ fee, included, overage }) {
  if (overage === "blocked") return "capped";
  return fee > 0 && Math.abs(fee - overage.list_multiple * included) <= 1e-9 * fee ? "commitment" : "billed";
}

/**
 * @param {Form} form
 * @param {string} at
 */
function fieldsOf(form, at) {
  let kind = kindOf(form.get(at));
  const [included, rate] = [`${at}/included`, `${at}/overage/list_multiple`];
  // A commitment includes just what its fee buys at its discount.
  const keepCommitment = () => kind === "commitment" && form.set(included, form.get(`${at}/fee`) / form.get(rate));
  const fields = reshaping((redraw) => {
    const choose = (/** @type {string} */ next) => {
      kind = next;
      form.set(`${at}/overage`, kind === "capped" ? "blocked" : { list_multiple: form.get(rate) ?? 1 });
      form.set(included, Math.round(100 * form.get(included)) / 100 || 0);
      keepCommitment();
      redraw();
    };
    return [
      form.text(`${at}/name`, "Name"),
      field(`${at}/overage`, "Kind", dropdown(KINDS, kind, choose)),
      form.number(`${at}/fee`, "Monthly fee", { min: 0 }),
      kind !== "commitment" && form.number(included, "Included usage", { min: 0 }),
      kind !== "capped" && form.number(rate, "Discount", { scale: PERCENT_OFF, unit: "%", min: -9900, max: 99.9 }),
    ];
  });
  fields.addEventListener("input", keepCommitment);
  return fields;
}

/**
 * Fields for the list of plans at `pointer`.
 * @param {Form} form
 * @param {string} pointer
 */
export function planFields(form, pointer) {
  const another = (/** @type {Api["Plan"][]} */ plans) => {
    const last = structuredClone(plans[plans.length - 1]);
    return { ...last, name: freshName("Plan", plans), fee: 2 * (last.fee ?? 0), included: 2 * (last.included ?? 0) };
  };
  return form.list(pointer, "plan", (at) => fieldsOf(form, at), another);
}
