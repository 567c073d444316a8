import { button, closeButton, freshId, h } from "./dom.js";

const OUT_OF_DATE =
  "The fields have changed since these figures were worked out, so they are not the answer to " +
  "what the fields now say. Try again once the report has been updated.";

/**
 * Opens a modal dialog, which is removed once it closes.
 * @param {string} title
 * @param {...import("./dom.js").Child} children
 */
export function openDialog(title, ...children) {
  const id = freshId();
  const dialog = h("dialog", { "aria-labelledby": id });
  dialog.addEventListener("close", () => dialog.remove());
  const close = closeButton("Close", () => dialog.close());
  dialog.append(h("h2", { id }, title), h("div", "stack", ...children), close);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * A button that does not act on figures which no longer answer to the fields.
 * @param {string} label
 * @param {() => unknown} act
 * @param {string} [kind]
 */
export function unlessStale(label, act, kind) {
  function pressed() {
    const isStale = element.closest(".view")?.querySelector(".results.stale");
    if (isStale) openDialog("The figures are out of date", h("p", "", OUT_OF_DATE));
    else act();
  }
  const element = button(label, pressed, kind);
  return element;
}
