// The API and the command line take 0.6 for 60%, so 0.6 in a field of percent is seldom 0.6%.
// Nor is 80 in a field of multiples 80 times. Such a field asks, and nothing is sent until it has
// an answer.

import { button, h } from "./dom.js";
import { tidy } from "./format.js";

/** The `detail` of the input event by which a field hears that its number is meant as it stands. */
export const CONFIRMED = "confirmed";
/** As in a table of plans, a larger multiple could be a percentage. */
const LARGEST_PLAIN_MULTIPLE = 10;

/**
 * Whether the number in a field of percent would suit it as a fraction, or that in a field of
 * multiples as percent.
 * @param {HTMLInputElement} input
 */
export function looksMistaken(input) {
  if (isMultiple(input)) return input.valueAsNumber > LARGEST_PLAIN_MULTIPLE;
  const size = Math.abs(input.valueAsNumber);
  return size > 0 && size < 1 && isInRange(asPercent(input), input);
}

/**
 * The question, with a button for each answer that the field would take.
 * @param {HTMLInputElement} input
 */
export function questionAbout(input) {
  return isMultiple(input) ? aboutMultiple(input) : aboutPercent(input);
}

/** @param {HTMLInputElement} input */
function isMultiple(input) {
  return input.hasAttribute("data-multiple");
}

/** @param {HTMLInputElement} input */
function aboutMultiple(input) {
  const typed = input.valueAsNumber;
  const answers = [
    button(`Yes, ${typed}%`, () => answer(input, tidy(typed / 100)), "chip primary"),
    button(`No, ${typed} times`, () => answer(input, typed), "chip"),
  ];
  return [h("p", "", `Did you mean ${typed}% of list price?`), h("div", "actions", answers)];
}

/** @param {HTMLInputElement} input */
function aboutPercent(input) {
  const [typed, meant] = [input.valueAsNumber, asPercent(input)];
  const answers = [
    button(`Yes, ${meant}%`, () => answer(input, meant), "chip primary"),
    isInRange(typed, input) && button(`No, ${typed}%`, () => answer(input, typed), "chip"),
  ];
  return [h("p", "", `Did you mean ${meant}%?`), h("div", "actions", answers)];
}

/**
 * The fields on offer under `root` that are waiting for an answer.
 * @param {Element} root
 */
export function unanswered(root) {
  const inputs = root.querySelectorAll("input[data-unconfirmed]:enabled");
  return /** @type {HTMLInputElement[]} */ ([...inputs]);
}

/** @param {HTMLInputElement} input */
function asPercent(input) {
  return tidy(100 * input.valueAsNumber);
}

/**
 * @param {number} value
 * @param {HTMLInputElement} input
 */
function isInRange(value, { min, max }) {
  return value >= Number(min || -Infinity) && value <= Number(max || Infinity);
}

/**
 * @param {HTMLInputElement} input
 * @param {number} value
 */
function answer(input, value) {
  input.value = String(value);
  input.focus();
  input.dispatchEvent(new CustomEvent("input", { bubbles: true, detail: CONFIRMED }));
}
