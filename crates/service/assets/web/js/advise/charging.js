// The first question. Every figure depends on what customers paid for the usage in the file.

import { h } from "../dom.js";
import { group } from "../form.js";

/** @typedef {"token" | "subscription"} Charging */

/** @type {{value: Charging, label: string, hint: string}[]} */
const CHOICES = [
  { value: "token", label: "By the token", hint: "List prices for what is used" },
  { value: "subscription", label: "By subscription", hint: "A monthly fee for a plan" },
];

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
