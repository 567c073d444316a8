// Errors beside the fields that their JSON Pointers name. A field is any element that has
// `data-pointer`.

import { button, freshId, h } from "./dom.js";
import { sentence } from "./format.js";
import { questionAbout, unanswered } from "./fractions.js";

const CONTROL = "input, select, textarea";
/** The service names an option in backticks, often followed by its flag. */
const NAMED = /`([^`]+)`/;
const FLAG = / \(--[^)]+\)/g;

/** @param {Element} root */
export function clearErrors(root) {
  for (const error of root.querySelectorAll(".field-error")) error.remove();
  for (const control of root.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-errormessage");
  }
}

/** @param {Element} field */
function pointerOf(field) {
  return field.getAttribute("data-pointer") ?? "";
}

/**
 * The field at `pointer`, or else the nearest that holds it.
 * @param {Element} root
 * @param {string} pointer
 * @returns {Element | undefined}
 */
function fieldAt(root, pointer) {
  return [...root.querySelectorAll("[data-pointer]")]
    .filter((field) => `${pointer}/`.startsWith(`${pointerOf(field)}/`))
    .filter((field) => !field.closest("fieldset:disabled"))
    .sort((a, b) => pointerOf(b).length - pointerOf(a).length)[0];
}

/** @param {Element} field */
function unfold(field) {
  const fold = field.closest("details");
  if (!fold) return;
  fold.open = true;
  if (fold.parentElement) unfold(fold.parentElement);
}

/** @param {Element} field */
function goTo(field) {
  unfold(field);
  /** @type {HTMLElement | null} */ (field.querySelector(CONTROL))?.focus();
}

/** @param {Element} field */
function linkTo(field) {
  const label = field.querySelector("legend, label")?.firstChild?.textContent ?? "Field";
  return button(label, () => goTo(field), "link");
}

/**
 * A message of the service's, with each option or file that it names as a link to its field.
 * @param {Element} root
 * @param {string} message
 */
export function withLinks(root, message) {
  const pieces = sentence(message).replace(FLAG, "").split(NAMED);
  return pieces.map((piece, i) => {
    if (i % 2 === 0) return piece;
    const field = fieldAt(root, `/options/${piece}`) ?? fieldAt(root, `/${piece}`);
    return field ? linkTo(field) : h("code", "", piece);
  });
}

/**
 * Puts each error beside its field, and gives a line for each to show in a summary.
 * @param {Element} root
 * @param {Api["FieldError"][]} errors
 */
export function placeErrors(root, errors) {
  return errors.map(({ pointer, detail }) => {
    const field = fieldAt(root, pointer);
    if (!field)
      return h("p", "", pointer && [h("code", "", pointer), " "], withLinks(root, detail));
    showBeside(field, withLinks(root, detail));
    return h("p", "", linkTo(field), ": ", withLinks(root, detail));
  });
}

/**
 * @param {Element} field
 * @param {import("./dom.js").Child} words
 */
function showBeside(field, words) {
  const message = h("p", { class: "field-error", id: freshId(), "aria-live": "polite" }, words);
  if (field instanceof HTMLFieldSetElement) {
    field.firstElementChild?.after(message);
  } else {
    const control = field.querySelector(CONTROL);
    field.append(message);
    control?.setAttribute("aria-invalid", "true");
    control?.setAttribute("aria-errormessage", message.id);
  }
  unfold(field);
}

/**
 * What the browser can already tell is wrong with the fields under `root`.
 * @param {Element} root
 * @returns {Api["FieldError"][]}
 */
export function localErrors(root) {
  const controls = /** @type {HTMLInputElement[]} */ ([...root.querySelectorAll(CONTROL)]);
  return controls.flatMap((control) => {
    const field = control.closest("[data-pointer]");
    const detail = control.willValidate && complaint(control);
    return field && detail ? [{ pointer: pointerOf(field), detail }] : [];
  });
}

/**
 * The questions that the fields under `root` are still asking, to show again in a summary.
 * @param {Element} root
 */
export function openQuestions(root) {
  return unanswered(root).map((input) => {
    const field = /** @type {Element} */ (input.closest("[data-pointer]"));
    unfold(field);
    return h("div", "toolbar", h("p", "", linkTo(field)), questionAbout(input));
  });
}

/** @param {HTMLInputElement} control */
function complaint({ validity, validationMessage, type, min, max, step, title }) {
  if (validity.customError) return validationMessage;
  if (validity.badInput) return "enter a number";
  if (validity.valueMissing) return type === "number" ? "enter a number" : "fill this in";
  if (validity.rangeUnderflow || validity.rangeOverflow) {
    return max ? `enter a number from ${min} to ${max}` : `enter a number that is at least ${min}`;
  }
  // Any other step only sets how far the arrow keys go.
  if (validity.stepMismatch && step === "1") return "enter a whole number";
  return validity.patternMismatch ? title : "";
}
