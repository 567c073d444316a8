// The dialog that turns plans into a billing system's requests.

import { post, send } from "../api.js";
import { curlButton } from "../curl.js";
import { openDialog } from "../dialog.js";
import { button, copyButton, download, fill, h } from "../dom.js";
import { Form } from "../form.js";
import { counted } from "../format.js";
import { actions, bullets, row } from "../parts.js";
import { Runner } from "../runner.js";
import { termsOf } from "./terms.js";

/** @type {import("../form.js").Choices} */
const SYSTEMS = [
  ["stripe", "Stripe"],
  ["metronome", "Metronome"],
  ["lago", "Lago"],
  ["openmeter", "OpenMeter"],
];
const NO_CURRENCY =
  "These plans name no currency. Check that the one below is theirs, since nothing is converted.";

/**
 * @param {Api["PlanReport"][]} plans
 * @param {string} [currency]
 */
export function exportButton(plans, currency) {
  const terms = plans.map(termsOf);
  return button("Export to billing", () => new ExportDialog(terms, currency).open(), "primary");
}

class ExportDialog {
  #root = h("div", "stack");
  #results = h("div", "stack");
  #runner = new Runner(this.#root, this.#results);
  #plans;
  #currency;
  #form;

  /**
   * @param {Api["Plan"][]} plans
   * @param {string} [currency]
   */
  constructor(plans, currency) {
    this.#plans = plans;
    this.#currency = currency;
    this.#form = new Form({ system: "stripe", currency: currency ?? "USD" }, () => this.#changed());
  }

  open() {
    const hint = this.#currency && "Nothing is converted.";
    const fields = row(
      this.#form.select("/system", "Billing system", SYSTEMS),
      this.#form.text("/currency", "Currency", { hint }),
    );
    this.#root.append(fields, this.#runner.notices, this.#results, this.#runner.progress);
    const plans = counted(this.#plans.length, "plan");
    const dialog = openDialog(
      "Export to billing",
      h("p", "muted", `The requests that create ${plans}. Nothing is sent from here.`),
      !this.#currency && h("p", "notice warning", NO_CURRENCY),
      this.#root,
    );
    dialog.classList.add("wide");
    dialog.addEventListener("close", () => this.#runner.stop());
    this.#update();
  }

  #changed() {
    // What is on show is for other settings, and must not be downloaded as if it were for these.
    this.#results.inert = true;
    this.#runner.soon(() => this.#update());
  }

  #update() {
    this.#runner.run("Writing the requests", async (job) => {
      const { system, currency } = this.#form.data;
      const call = post(`v1/export/${system}`, { plans: this.#plans, currency });
      fill(this.#results, script(await send(call, job), call, system));
      this.#results.inert = false;
    });
  }
}

/**
 * @param {Api["ExportResponse"]} answer
 * @param {import("../api.js").Call} call
 * @param {string} system
 */
function script(answer, call, system) {
  const text = JSON.stringify(answer, null, 2);
  const file = new Blob([text], { type: "application/json" });
  return [
    actions(
      button("Download JSON", () => download(`${system}-plans.json`, file), "primary"),
      copyButton("Copy JSON", text),
      curlButton([call]),
    ),
    h("h3", "", "Before you send them"),
    bullets(answer.notes.map(withCode)),
    h("h3", "", `${counted(answer.requests.length, "request")}, in order`),
    h("ol", "requests", answer.requests.map(requestItem)),
  ];
}

/** @param {string} note It marks names and paths with backticks. */
function withCode(note) {
  return note.split("`").map((part, i) => (i % 2 ? h("code", "", part) : part));
}

/** @param {Api["BillingRequest"]} request */
function requestItem({ description, method, path, body }) {
  const summary = h("summary", "", h("span", "", description), h("code", "", `${method} ${path}`));
  const json = h("pre", { tabindex: 0 }, JSON.stringify(body, null, 2));
  return h("li", "", h("details", "", summary, json));
}
