// The requests behind a view, as commands to paste into a shell.

import { headersOf } from "./api.js";
import { openDialog } from "./dialog.js";
import { button, copyButton, h } from "./dom.js";
import { currentKey } from "./key.js";
import { actions } from "./parts.js";

/** @typedef {import("./api.js").Call} Call */

/** Longer JSON goes in a here-document, since a shell limits the length of an argument. */
const LONGEST_ARGUMENT = 2000;

/** @param {Call[]} calls */
export function curlButton(calls) {
  return button("Show as curl", () => showCommands(calls));
}

/** @param {Call[]} calls */
function showCommands(calls) {
  const hasFiles = calls.some((call) => call.parts);
  const dialog = openDialog(
    calls.length > 1 ? "The requests behind this view" : "The request behind this view",
    hasFiles && h("p", "muted", "Run it in the folder that holds the files."),
    currentKey() !== "" && h("p", "muted", "Set TOKENMENU_KEY to your key first."),
    calls.map(command).map(codeBlock),
  );
  dialog.classList.add("wide");
}

/** @param {string} text */
function codeBlock(text) {
  return [h("pre", { tabindex: 0 }, text), actions(copyButton("Copy", text))];
}

/** @param {Call} call */
function command(call) {
  const url = new URL(call.path, document.baseURI).href;
  const method = ["GET", "POST"].includes(call.method) ? "" : `-X ${call.method} `;
  const lines = [`curl ${method}${quoted(url)}`];
  if (currentKey()) lines.push('-H "Authorization: Bearer $TOKENMENU_KEY"');
  for (const [name, value] of Object.entries(headersOf(call))) {
    lines.push(`-H ${quoted(`${name}: ${value}`)}`);
  }
  if (call.parts) lines.push(...call.parts.map(partArgument));
  else if (call.json !== undefined) lines.push(jsonArgument(JSON.stringify(call.json)));
  return lines.join(" \\\n  ");
}

/** @param {import("./api.js").Part} part */
function partArgument({ name, content }) {
  if (typeof content === "string") return `--form-string ${quoted(`${name}=${content}`)}`;
  // Unless it is in double quotes, curl cuts a file's name at a comma or a semicolon.
  const file = content.name.replace(/["\\]/g, "\\$&");
  return `-F ${quoted(`${name}=@"${file}"`)}`;
}

/** @param {string} json */
function jsonArgument(json) {
  if (json.length <= LONGEST_ARGUMENT) return `-d ${quoted(json)}`;
  return `--data-binary @- <<'JSON'\n${json}\nJSON`;
}

/** @param {string} text */
function quoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
