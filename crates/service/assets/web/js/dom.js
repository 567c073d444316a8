// Every element is made here. Strings become text nodes, so a user's text can never be markup.

/** @typedef {Node | string | false | null | undefined} Leaf */
/** @typedef {Leaf | Leaf[] | (Leaf | Leaf[])[]} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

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
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : String(value));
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
  const controls = () => [...parent.querySelectorAll("a, button, input, select, textarea, summary, [tabindex]")];
  const place = document.activeElement ? controls().indexOf(document.activeElement) : -1;
  parent.replaceChildren(...nodes(children));
  const next = place < 0 ? null : (controls()[place] ?? controls().at(-1));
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
 * A button that copies to the clipboard, and says whether it could.
 * @param {string} label
 * @param {() => string} text
 */
export function copyButton(label, text) {
  const element = button(label, async () => {
    try {
      await navigator.clipboard.writeText(text());
      element.textContent = "Copied";
    } catch {
      // A page on plain HTTP has no clipboard API, but may still copy a selection.
      const holder = h("textarea", "visually-hidden", text());
      element.after(holder);
      holder.select();
      element.textContent = document.execCommand("copy") ? "Copied" : "Could not copy";
      holder.remove();
      element.focus();
    }
    setTimeout(() => element.replaceChildren(label), 1600);
  });
  element.ariaLive = "polite";
  return element;
}

/**
 * @param {string} name
 * @param {Blob} contents
 */
export function download(name, contents) {
  const href = URL.createObjectURL(contents);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

let ids = 0;

export function freshId() {
  ids += 1;
  return `id-${ids}`;
}
