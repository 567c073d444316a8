// The first question. Every figure depends on what customers paid for the usage in the file.

import { openDialog } from "../dialog.js";
import { button, h } from "../dom.js";
import { group } from "../form.js";
import { actions } from "../parts.js";

/** @typedef {"token" | "subscription"} Charging */

/** @type {{value: Charging, label: string, hint: string}[]} */
const CHOICES = [
  { value: "token", label: "By the token", hint: "List prices for what is used" },
  { value: "subscription", label: "By subscription", hint: "A monthly fee for a plan" },
];

const EDITS_GO = "The plans that you are editing are for the way that you charge now.";

/** @param {(charging: Charging) => void} onChoose */
export function chargingQuestion(onChoose) {
  const choices = CHOICES.map(({ value, label, hint }) => {
    const radio = h("input", {
      type: "radio",
      name: "charging",
      value,
      checked: value === "token",
      onchange: () => onChoose(value),
    });
    return h("label", "", radio, h("strong", "", label), h("span", "muted", hint));
  });
  const question = group("", "How do you charge today?", choices);
  question.className = "charging screen-only";
  return question;
}

/** @param {() => void} onDiscard */
export function confirmDiscard(onDiscard) {
  function discard() {
    dialog.close();
    onDiscard();
  }
  const keep = button("Keep my plans", () => dialog.close());
  const dialog = openDialog(
    "Discard your edited plans?",
    h("p", "", EDITS_GO),
    actions(keep, button("Discard and switch", discard, "danger")),
  );
}
