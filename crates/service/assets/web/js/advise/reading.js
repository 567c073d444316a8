// How the usage files were understood, and the options that correct it.

import { Problem } from "../api.js";
import { button, fill, h } from "../dom.js";
import { Form } from "../form.js";
import { counted, spaced, when } from "../format.js";
import { bullets, foldingCard } from "../parts.js";
import { columnFields, optionFields } from "./reading-fields.js";
import { totals } from "./reading-totals.js";

/**
 * After a refusal there are only files.
 * @typedef {Partial<Api["Inspection"]> & {files: Api["UsageFile"][]}} Reading
 */

/** @type {Record<string, string>} */
const DELIMITERS = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars" };
/** @type {Record<string, string>} */
const VALUATIONS = {
  tokens: "tokens at list prices",
  amount: "its money column",
  requests: "its count of requests",
};

export class ReadingPanel {
  #summary = h("span", "muted");
  #columns = h("div", "stack");
  #options = h("div", "stack");
  #totals = h("div", "stack");

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.form = new Form({ options: /** @type {Api["ReadOptions"]} */ ({}) }, onChange);
    const parts = [this.#columns, this.#options, this.#totals];
    this.element = foldingCard("How the file was read", this.#summary, parts);
    this.element.classList.add("reading");
    this.reset();
  }

  /**
   * Corrections of one file do not apply to the next.
   * @param {Api["ReadOptions"]} [options] Those that were already made for the next.
   */
  reset(options = {}) {
    this.form.data.options = options;
    this.element.hidden = true;
    fill(this.#options, optionFields(this.form));
  }

  /**
   * Shows an inspection when it comes, and throws unless the files are ready.
   * @param {Promise<Api["Inspection"]>} answer
   * @param {boolean} opens Whether to unfold even if nothing is amiss.
   */
  async inspect(answer, opens) {
    const inspection = await answer.catch((error) => {
      const isRefusal = error instanceof Problem && error.status === 422;
      if (isRefusal) this.show({ files: error.files }, true);
      throw error;
    });
    this.show(inspection, opens || !inspection.ready);
    if (!inspection.ready) throw Problem.needing(inspection.needs);
    return inspection;
  }

  /**
   * @param {Reading} reading
   * @param {boolean} needsAttention
   */
  show(reading, needsAttention) {
    const { files, input } = reading;
    this.element.hidden = false;
    this.element.open ||= needsAttention;
    fill(this.#summary, input ? overview(input) : "Not yet");
    const isCorrected = Object.keys(this.form.data.options).length > 0;
    fill(
      this.#columns,
      bullets(files.map(describe)),
      files.length > 0 && columnFields(files, this.form),
      isCorrected && button("Undo my corrections", () => this.#undo(), "link"),
    );
    fill(this.#totals, totals(reading));
  }

  #undo() {
    this.reset();
    this.form.onChange();
  }
}

/** @param {Api["Input"]} input */
function overview({ customers, rows, period }) {
  const dates = period ? `${when(period.first)} to ${when(period.last)}` : "no dates";
  return [counted(customers, "customer"), counted(rows, "row"), dates].join(" · ");
}

/** @param {Api["UsageFile"]} file */
function describe({ name, sheet, format, compressed, encoding, delimiter, layout, valued_by }) {
  const facts = [
    `${compressed ? "compressed " : ""}${spaced(format).toUpperCase()}`,
    encoding,
    delimiter && `separated by ${DELIMITERS[delimiter] ?? delimiter}`,
    layout !== "plain" && `${spaced(layout)} layout`,
    valued_by && `valued by ${VALUATIONS[valued_by] ?? valued_by}`,
  ];
  const title = h("strong", "", sheet ? `${name}, ${sheet}` : name);
  return [title, `: ${facts.filter(Boolean).join(", ")}`];
}
