import { dropdown, field, freshName, PERCENT_OFF, reshaping } from "../form.js";

/**
 * Fields for the list of plans at `pointer`.
 * @param {import("../form.js").Form<object>} form
 * @param {string} pointer
 */
export function planFields(form, pointer) {
  const fields = (/** @type {string} */ plan) =>
    reshaping((redraw) => {
      const capped = form.get(`${plan}/overage`) === "blocked";
      const choose = (/** @type {string} */ kind) => {
        form.set(`${plan}/overage`, kind === "blocked" ? kind : { list_multiple: 1 });
        redraw();
      };
      const overage = dropdown(
        [
          ["billed", "Billed"],
          ["blocked", "Hard cap"],
        ],
        capped ? "blocked" : "billed",
        choose,
      );
      const discount = { scale: PERCENT_OFF, unit: "%", min: -900, max: 99.9 };
      return [
        form.text(`${plan}/name`, "Name"),
        form.number(`${plan}/fee`, "Monthly fee", { min: 0 }),
        form.number(`${plan}/included`, "Included usage", { min: 0 }),
        field(`${plan}/overage`, "Further usage", overage),
        !capped && form.number(`${plan}/overage/list_multiple`, "Discount", discount),
      ];
    });
  return form.list(pointer, "plan", fields, (/** @type {Api["Plan"][]} */ plans) => {
    const last = structuredClone(plans[plans.length - 1]);
    return { ...last, name: freshName("Plan", plans), fee: 2 * (last.fee ?? 0), included: 2 * (last.included ?? 0) };
  });
}
