// The bearer key. It lasts as long as the tab, and is never part of a link or a curl command.

import { openDialog } from "./dialog.js";
import { h } from "./dom.js";
import { field } from "./form.js";
import { startOver } from "./kept/start-over.js";
import { actions } from "./parts.js";

const STORED_AS = "tokenmenu-key";
const forget = /** @type {HTMLButtonElement} */ (document.getElementById("forget-key"));

let key = "";
/** @type {Promise<boolean> | undefined} */
let asking;

export function currentKey() {
  return key;
}

/** @param {string} [next] By default, the key that this tab has stored. */
function setKey(next) {
  key = next ?? "";
  try {
    if (next === undefined) key = sessionStorage.getItem(STORED_AS) ?? "";
    else sessionStorage.setItem(STORED_AS, next);
  } catch {
    // With storage blocked, the key lasts until the page is reloaded.
  }
  forget.hidden = !key;
}

/**
 * Requests that are refused together share one dialog.
 * @param {string} why
 * @returns {Promise<boolean>} Whether a key was entered.
 */
export function askForKey(why) {
  asking ??= new Promise((resolve) => {
    const pattern = "\\s*[!-~]+\\s*";
    const input = h("input", { type: "password", required: true, autocomplete: "off", pattern });
    const form = h(
      "form",
      { method: "dialog", class: "stack" },
      field("/key", "Key", input, { hint: "It is kept until this tab closes." }),
      actions(h("button", { class: "primary", value: "entered" }, "Continue")),
    );
    const dialog = openDialog("Enter a key", h("p", "", why), form);
    dialog.addEventListener("close", () => {
      const entered = dialog.returnValue === "entered";
      if (entered) setKey(input.value.trim());
      asking = undefined;
      resolve(entered);
    });
  });
  return asking;
}

setKey();
forget.addEventListener("click", () => {
  setKey("");
  // What the key gave access to goes with it.
  startOver();
});
