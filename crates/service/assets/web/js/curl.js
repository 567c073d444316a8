import { headersOf } from "./api.js";
import { openDialog } from "./dialog.js";
import { button, copyButton, h } from "./dom.js";
import { currentKey } from "./key.js";

/** Longer JSON goes in a here-document, since a shell limits the length of an argument. */
const LONGEST_ARGUMENT = 2000;

/** @param {string} text */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** @param {import("./api.js").Call} call */
function command(call) {
  const url = new URL(call.path, document.baseURI).href;
  const lines = [`curl ${["GET", "POST"].includes(call.method) ? "" : `-X ${call.method} `}${quoted(url)}`];
  if (currentKey()) lines.push('-H "Authorization: Bearer $TOKENMENU_KEY"');
  for (const [name, value] of Object.entries(headersOf(call))) lines.push(`-H ${quoted(`${name}: ${value}`)}`);
  if (call.parts) {
    lines.push(`--form-string ${quoted(`options=${JSON.stringify(call.parts.options)}`)}`);
    for (const part of /** @type {const} */ (["prices", "usage"])) {
      // Unless it is in double quotes, curl cuts a file's name at a comma or a semicolon.
      for (const { name } of call.parts[part])
        lines.push(`-F ${quoted(`${part}=@"${name.replace(/["\\]/g, "\\$&")}"`)}`);
    }
  } else if (call.json !== undefined) {
    const json = JSON.stringify(call.json);
    lines.push(json.length > LONGEST_ARGUMENT ? `--data-binary @- <<'JSON'\n${json}\nJSON` : `-d ${quoted(json)}`);
  }
  return lines.join(" \\\n  ");
}

/**
 * A button that shows the requests behind a view.
 * @param {import("./api.js").Call[]} calls
 */
export function curlButton(calls) {
  const block = (/** @type {string} */ text) => [
    h("pre", { tabindex: 0 }, text),
    h(
      "div",
      "actions",
      copyButton("Copy", () => text),
    ),
  ];
  return button("Show as curl", () => {
    const dialog = openDialog(
      calls.length > 1 ? "The requests behind this view" : "The request behind this view",
      calls.some((call) => call.parts) && h("p", "muted", "Run it in the folder that holds the files."),
      currentKey() !== "" && h("p", "muted", "Set TOKENMENU_KEY to your key first."),
      calls.map(command).map(block),
    );
    dialog.classList.add("wide");
  });
}
