import { closeButton, freshId, h } from "./dom.js";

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
