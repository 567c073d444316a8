// Errors beside the fields that their JSON Pointers name. A field is any element with `data-pointer`.

import { button, freshId, h } from "./dom.js";
import { sentence } from "./format.js";

const CONTROL = "input, select, textarea";

/** @param {Element} root */
export function clearErrors(root) {
  for (const error of root.querySelectorAll(".field-error")) error.remove();
  for (const control of root.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-errormessage");
  }
}

/**
 * The field at `pointer`, or else the nearest that holds it.
 * @param {Element} root
 * @param {string} pointer
 */
function fieldAt(root, pointer) {
  const fields = /** @type {HTMLElement[]} */ ([...root.querySelectorAll("[data-pointer]")]);
  const place = (/** @type {HTMLElement} */ field) => field.dataset.pointer ?? "";
  return fields
    .filter((field) => `${pointer}/`.startsWith(`${place(field)}/`) && !field.closest("fieldset:disabled"))
    .sort((a, b) => place(b).length - place(a).length)[0];
}

/** @param {Element} field */
function unfold(field) {
  for (let fold = field.closest("details"); fold; fold = fold.parentElement?.closest("details") ?? null) {
    fold.open = true;
  }
}

/** @param {Element} field */
function linkTo(field) {
  const go = () => {
    unfold(field);
    /** @type {HTMLElement | null} */ (field.querySelector(CONTROL))?.focus();
  };
  return button(field.querySelector("legend, label")?.firstChild?.textContent ?? "Field", go, "link");
}

/**
 * A message of the service's, with each option that it names as a link to that option's field.
 * @param {Element} root
 * @param {string} message
 */
export function withLinks(root, message) {
  return sentence(message)
    .split(/`([^`]+)`(?: \(--[^)]+\))?/)
    .map((part, i) => {
      if (i % 2 === 0) return part;
      const field = fieldAt(root, `/options/${part}`);
      return field ? linkTo(field) : h("code", "", part);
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
    if (!field) return h("p", "", pointer && [h("code", "", pointer), " "], withLinks(root, detail));
    const message = h("p", { class: "field-error", id: freshId(), "aria-live": "polite" }, withLinks(root, detail));
    const control = /** @type {HTMLElement | null} */ (field.querySelector(CONTROL));
    if (field instanceof HTMLFieldSetElement) {
      field.firstElementChild?.after(message);
    } else {
      field.append(message);
      control?.setAttribute("aria-invalid", "true");
      control?.setAttribute("aria-errormessage", message.id);
    }
    unfold(field);
    return h("p", "", linkTo(field), ": ", withLinks(root, detail));
  });
}

/**
 * What the browser can already tell is wrong with the fields under `root`.
 * @param {Element} root
 * @returns {Api["FieldError"][]}
 */
export function localErrors(root) {
  const controls = /** @type {HTMLInputElement[]} */ ([...root.querySelectorAll(CONTROL)]);
  return controls.flatMap((control) => {
    const field = /** @type {HTMLElement | null} */ (control.closest("[data-pointer]"));
    const detail = control.willValidate && complaint(control);
    return field && detail ? [{ pointer: field.dataset.pointer ?? "", detail }] : [];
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
