// The fields that say what a price test is to be, and what it was.

import { dropdown, field, PERCENT } from "../form.js";
import { fold, row } from "../parts.js";

/** @typedef {import("../form.js").Form<object>} Form */

const DISCOUNT = { scale: PERCENT, unit: "%", min: -200, max: 95 };
const WHOLE = { optional: true, min: 0, max: Number.MAX_SAFE_INTEGER, step: 1, placeholder: "0" };
const LEAVE_OUT = "/options/leave_out";

/** @type {import("../form.js").Choices} */
const KINDS = [
  ["test", "Some customers, at random"],
  ["change", "Everybody, with no control"],
];

/** @param {Form} form */
export function designFields(form) {
  const names = form.get(LEAVE_OUT)?.join("\n") ?? "";
  const byName = { optional: true, hint: "One on a line, spelled as in the file." };
  return [
    row(
      form.number("/options/discount", "Discount", { ...DISCOUNT, hint: "Negative for a rise." }),
      form.number("/options/test_months", "Months to run", { min: 1, max: 24, step: 1 }),
    ),
    row(
      form.number("/options/share", "Share tested", {
        optional: true,
        scale: PERCENT,
        unit: "%",
        min: 1,
        max: 99,
        placeholder: "50",
        hint: "Of customers.",
      }),
      form.number("/options/seed", "Seed", { ...WHOLE, hint: "Fixes the draw." }),
    ),
    fold(
      "Leave customers out",
      form.number("/options/leave_out_largest", "How many of the largest", WHOLE),
      form.parsed(LEAVE_OUT, "By name", names, byName, linesOf),
    ),
  ];
}

/** @param {string} text */
function linesOf(text) {
  return text.split("\n").flatMap((line) => line.trim() || []);
}

/**
 * @param {boolean} hasControl
 * @param {(hasControl: boolean) => void} onChoose
 */
export function kindField(hasControl, onChoose) {
  const control = dropdown(KINDS, hasControl ? "test" : "change", (kind) =>
    onChoose(kind === "test"),
  );
  return field("/kind", "Who had the new price", control);
}

/** @param {Form} form */
export function pastDiscountField(form) {
  const hint =
    "Off the earlier price; negative for a rise. The usage must be valued at the earlier prices " +
    "throughout.";
  return form.number("/options/discount", "Discount that everybody got", { ...DISCOUNT, hint });
}

/** @param {Form} form */
export function dateFields(form) {
  const placeholder = "YYYY-MM-DD";
  return row(
    form.text("/options/start", "First day", { placeholder }),
    form.text("/options/end", "Last day", { placeholder, optional: true }),
  );
}
