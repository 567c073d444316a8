import { post, send } from "../api.js";
import { curlButton } from "../curl.js";
import { openDialog } from "../dialog.js";
import { button, copyButton, download, fill, h } from "../dom.js";
import { Form } from "../form.js";
import { counted } from "../format.js";
import { bullets, row } from "../parts.js";
import { Runner } from "../runner.js";
import { termsOf } from "./cards.js";

/** @type {[string, string][]} */
const SYSTEMS = [
  ["stripe", "Stripe"],
  ["metronome", "Metronome"],
  ["lago", "Lago"],
  ["openmeter", "OpenMeter"],
];

/**
 * @param {Api["PlanReport"][]} plans
 * @param {string} [currency]
 */
export function exportButton(plans, currency) {
  return button("Export to billing", () => openExport(plans.map(termsOf), currency), "primary");
}

/**
 * @param {Api["Plan"][]} plans
 * @param {string} [currency]
 */
function openExport(plans, currency) {
  const [root, results] = [h("div", "stack"), h("div", "stack")];
  const runner = new Runner(root, results);
  const form = new Form({ system: "stripe", currency: currency ?? "USD" }, () => {
    // What is on show is for other settings, and must not be downloaded as if it were for these.
    results.inert = true;
    runner.soon(update);
  });
  const update = () =>
    runner.run("Writing the requests", async (job) => {
      const { system, currency } = form.data;
      const call = post(`v1/export/${system}`, { plans, currency });
      fill(results, script(await send(call, job), call, system));
      results.inert = false;
    });

  const hint = currency && "Nothing is converted.";
  const unknown =
    !currency &&
    h(
      "p",
      "notice warning",
      "These plans name no currency. Check that the one below is theirs, since nothing is converted.",
    );
  root.append(
    row(form.select("/system", "Billing system", SYSTEMS), form.text("/currency", "Currency", { hint })),
    runner.notices,
    results,
    runner.progress,
  );
  const lead = h("p", "muted", `The requests that create ${counted(plans.length, "plan")}. Nothing is sent from here.`);
  const dialog = openDialog("Export to billing", lead, unknown, root);
  dialog.classList.add("wide");
  dialog.addEventListener("close", () => runner.stop());
  update();
}

/**
 * @param {Api["ExportResponse"]} answer
 * @param {import("../api.js").Call} call
 * @param {string} system
 */
function script(answer, call, system) {
  const text = JSON.stringify(answer, null, 2);
  const request = (/** @type {Api["BillingRequest"]} */ { description, method, path, body }) => {
    const summary = h("summary", "", h("span", "", description), h("code", "", `${method} ${path}`));
    return h("li", "", h("details", "", summary, h("pre", { tabindex: 0 }, JSON.stringify(body, null, 2))));
  };
  // Notes mark names and paths with backticks.
  const note = (/** @type {string} */ line) => line.split("`").map((part, i) => (i % 2 ? h("code", "", part) : part));
  const save = () => download(`${system}-plans.json`, new Blob([text], { type: "application/json" }));
  return [
    h(
      "div",
      "actions",
      button("Download JSON", save, "primary"),
      copyButton("Copy JSON", () => text),
      curlButton([call]),
    ),
    h("h3", "", "Before you send them"),
    bullets(answer.notes.map(note)),
    h("h3", "", `${counted(answer.requests.length, "request")}, in order`),
    h("ol", "requests", answer.requests.map(request)),
  ];
}
