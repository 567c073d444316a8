// Every element is made here. Strings become text nodes, so a user's text can never be markup.

/** @typedef {Node | string | false | null | undefined} Leaf */
/** @typedef {Leaf | Leaf[] | (Leaf | Leaf[])[]} Child */
/** @typedef {(event: any) => unknown} Listener */
/** @typedef {Record<string, string | number | boolean | null | undefined | Listener>} Attributes */

const FOCUSABLE = "a, button, input, select, textarea, summary, [tabindex]";
/** How long a button says that it has copied. */
const CONFIRMATION_MS = 1600;
/** How long the browser gets to start saving a download. */
const DOWNLOAD_MS = 60_000;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Attributes} [attributes] A class list, or attributes and `on…` listeners.
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = "", ...children) {
  const element = document.createElement(tag);
  const all = typeof attributes === "string" ? { class: attributes || null } : attributes;
  for (const [name, value] of Object.entries(all)) {
    if (value === false || value == null) continue;
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...nodes(children));
  return element;
}

/** @param {Child[]} children */
function nodes(children) {
  return children.flat(2).filter((child) => child != null && child !== false);
}

/**
 * Replaces the children, and keeps the keyboard's place among the controls.
 * @param {Element} parent
 * @param {...Child} children
 */
export function fill(parent, ...children) {
  const focused = document.activeElement;
  const place = focused ? [...parent.querySelectorAll(FOCUSABLE)].indexOf(focused) : -1;
  parent.replaceChildren(...nodes(children));
  if (place < 0) return;
  const controls = [...parent.querySelectorAll(FOCUSABLE)];
  // A control that is put back keeps the focus, even if others now come before it.
  const next = parent.contains(focused) ? focused : (controls[place] ?? controls.at(-1));
  if (next instanceof HTMLElement) next.focus({ preventScroll: true });
}

/**
 * @param {string} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {string} [kind] `primary`, `link` or `danger`.
 */
export function button(label, onclick, kind) {
  return h("button", { type: "button", class: kind, onclick }, label);
}

/**
 * A cross, which a screen reader calls by its label.
 * @param {string} label
 * @param {() => unknown} onclick
 */
export function closeButton(label, onclick) {
  return h("button", { type: "button", class: "close", "aria-label": label, onclick }, "×");
}

/**
 * A button that copies to the clipboard, and says whether it could.
 * @param {string} label
 * @param {string} text
 */
export function copyButton(label, text) {
  const element = button(label, async () => {
    element.textContent = (await copy(text, element)) ? "Copied" : "Could not copy";
    setTimeout(() => element.replaceChildren(label), CONFIRMATION_MS);
  });
  element.ariaLive = "polite";
  return element;
}

/**
 * @param {string} text
 * @param {HTMLElement} pressed
 */
async function copy(text, pressed) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page on plain HTTP has no clipboard API, but may still copy a selection.
    const holder = h("textarea", "visually-hidden", text);
    pressed.after(holder);
    holder.select();
    const isCopied = document.execCommand("copy");
    holder.remove();
    pressed.focus();
    return isCopied;
  }
}

/**
 * @param {string} name
 * @param {Blob} contents
 */
export function download(name, contents) {
  const href = URL.createObjectURL(contents);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

let ids = 0;

export function freshId() {
  ids += 1;
  return `id-${ids}`;
}
