// The dialog that turns plans into a script for a billing system, or into its requests.

import { post, send } from "../api.js";
import { curlButton } from "../curl.js";
import { openDialog, unlessStale } from "../dialog.js";
import { button, copyButton, download, fill, h } from "../dom.js";
import { Form } from "../form.js";
import { counted, moneyIn } from "../format.js";
import { actions, bullets, fold, row } from "../parts.js";
import { Runner } from "../runner.js";
import { termsInWords, termsOf } from "./terms.js";

/** @type {import("../form.js").Choices} */
const SYSTEMS = [
  ["stripe", "Stripe"],
  ["metronome", "Metronome"],
  ["lago", "Lago"],
  ["openmeter", "OpenMeter"],
];
const NO_CURRENCY =
  "These plans name no currency. Check that the one below is theirs, since nothing is converted.";
const WHAT_IT_DOES =
  "It needs Python 3.9 or later. It shows what it will create and asks first, and ends with the " +
  "ids to subscribe customers to. Running it again makes nothing twice.";
const UNTRIED = "It has been tested against mocks, and never a live account.";
/** @type {Record<string, string>} */
const WHERE_TO_TRY = {
  stripe: "Try it with a test key. A live key needs `--live`.",
  metronome: "Try it with a sandbox's token: it cannot tell one from a live token.",
  lago: "Try it on a test organisation. For the EU or your own server, add `--base-url URL`.",
  openmeter: "Try it on a test organisation. For your own server, add `--base-url URL`.",
};

/**
 * @param {Api["PlanReport"][]} plans
 * @param {string} [currency]
 */
export function exportButton(plans, currency) {
  const terms = plans.map(termsOf);
  return unlessStale(
    "Export to billing",
    () => new ExportDialog(terms, currency).open(),
    "primary",
  );
}

class ExportDialog {
  #root = h("div", "stack");
  #results = h("div", "stack");
  #runner = new Runner(this.#root, this.#results);
  #plans;
  #currency;
  #form;

  /**
   * @param {import("./terms.js").Terms[]} plans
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
      h("p", "muted", `A script that creates ${plans}. Your key stays with you.`),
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
    this.#runner.run("Writing the script", async (job) => {
      const { system, currency } = this.#form.data;
      const call = post(`v1/export/${system}`, { plans: this.#plans, currency, script: true });
      const answer = await send(call, job);
      fill(this.#results, termsList(this.#plans, currency), results(answer, call, system));
      this.#results.inert = false;
    });
  }
}

/**
 * What the script will charge, to check before it is run.
 * @param {import("./terms.js").Terms[]} plans
 * @param {string} currency
 */
function termsList(plans, currency) {
  const money = moneyIn(currency.toUpperCase());
  const lines = plans.map((plan) => {
    const terms = [`${money.price(plan.fee)} a month`, ...termsInWords(plan, money)];
    return [h("strong", "", plan.name), `: ${terms.join(". ")}.`];
  });
  return h("div", "exported-plans", bullets(lines));
}

/**
 * @param {Api["ExportResponse"]} answer
 * @param {import("../api.js").Call} call
 * @param {string} system
 */
function results(answer, call, system) {
  const { script } = answer;
  if (!script) throw new Error("The answer has no script.");
  const sendersNotes = answer.notes.filter((note) => !script.notes.includes(note));
  const json = JSON.stringify(answer, null, 2);
  return [
    howToRun(script, system),
    h("h3", "", "Before you run it"),
    bullets(script.notes.map(withCode)),
    usageEvent(answer.usage_event),
    fold(
      `Or send the ${counted(answer.requests.length, "request")} yourself`,
      actions(
        downloadButton("Download JSON", `${system}-plans.json`, json),
        copyButton("Copy JSON", json),
        curlButton([call]),
      ),
      bullets(sendersNotes.map(withCode)),
      h("ol", "requests", answer.requests.map(requestItem)),
    ),
  ];
}

/**
 * @param {Api["ExportScript"]} script
 * @param {string} system
 */
function howToRun({ file_name, text, key_variable }, system) {
  const commands = [
    `export ${key_variable}=YOUR_KEY`,
    `python3 ${file_name} --dry-run`,
    `python3 ${file_name}`,
  ].join("\n");
  return [
    actions(
      downloadButton("Download script", file_name, text, "primary"),
      copyButton("Copy commands", commands),
    ),
    h("pre", { tabindex: 0 }, commands),
    h("p", "", WHAT_IT_DOES),
    h("p", "", `${UNTRIED} `, withCode(WHERE_TO_TRY[system])),
  ];
}

/** @param {Api["UsageEvent"]} event */
function usageEvent(event) {
  const body = event.form?.replaceAll("&", "\n&") ?? JSON.stringify(event.body, null, 2);
  const request = `POST ${event.path}\nContent-Type: ${event.content_type}\n\n${body}`;
  const rules = [event.repeats, event.timestamps, event.batches, event.rate_limit];
  return fold(
    "A sample usage event, and its limits",
    h("p", "muted", `${event.description}.`),
    h("pre", { tabindex: 0 }, request),
    bullets(rules.map(withCode)),
  );
}

/**
 * @param {string} label
 * @param {string} name
 * @param {string} text
 * @param {"primary"} [look]
 */
function downloadButton(label, name, text, look) {
  return button(label, () => download(name, new Blob([text])), look);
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
