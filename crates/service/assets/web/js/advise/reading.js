// How the usage files were understood, and the options that correct it.

import { button, fill, h } from "../dom.js";
import { dropdown, Form, field, group } from "../form.js";
import { compact, counted, moneyIn, number, percent, sentence, spaced, when } from "../format.js";
import { bullets, fold, table } from "../parts.js";

/** @typedef {Partial<Api["Inspection"]> & {files: Api["UsageFile"][]}} Reading After a refusal there are only files. */

/** @type {Record<string, string>} The roles that are always offered. */
const MAIN_ROLES = {
  customer: "Customer column",
  model: "Model column",
  date: "Date column",
  input: "Input tokens",
  output: "Output tokens",
  cache_read: "Cache reads",
  cache_write: "Cache writes",
  amount: "Money column",
};
/** @type {Record<string, string>} */
const DELIMITERS = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars" };
const MOST_MODELS = 30;

export class ReadingPanel {
  element = h("details", { class: "card reading", hidden: true });
  #summary = h("span", "muted");
  #columns = h("div", "stack");
  #options = h("div", "stack");
  #totals = h("div", "stack");

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.form = new Form({ options: /** @type {Api["ReadOptions"]} */ ({}) }, onChange);
    const summary = h("summary", "", h("h2", "", "How the file was read"), this.#summary);
    this.element.append(summary, h("div", "stack", this.#columns, this.#options, this.#totals));
    this.reset();
  }

  /** Corrections of one file do not apply to the next. */
  reset() {
    this.form.data.options = {};
    this.element.hidden = true;
    fill(this.#options, optionFields(this.form));
  }

  /** @param {Reading} reading */
  show(reading) {
    const { files, input } = reading;
    this.element.hidden = false;
    const period = input?.period ? `${when(input.period.first)} to ${when(input.period.last)}` : "no dates";
    const facts = input ? [counted(input.customers, "customer"), counted(input.rows, "row"), period] : ["Not yet"];
    fill(this.#summary, facts.join(" · "));
    const undo = () => {
      this.reset();
      this.form.onChange();
    };
    const corrected = Object.keys(this.form.data.options).length > 0;
    fill(
      this.#columns,
      bullets(files.map(describe)),
      files.length > 0 && mapping(files, this.form),
      corrected && h("div", "", button("Undo my corrections", undo, "link")),
    );
    fill(this.#totals, totals(reading));
  }
}

/** @param {Api["UsageFile"]} file */
function describe({ name, sheet, format, compressed, encoding, delimiter, layout, valued_by }) {
  const valued = { tokens: "tokens at list prices", amount: "its money column", requests: "its count of requests" };
  const facts = [
    `${compressed ? "gzipped " : ""}${spaced(format).toUpperCase()}`,
    encoding,
    delimiter && `separated by ${DELIMITERS[delimiter] ?? delimiter}`,
    layout !== "plain" && `${spaced(layout)} layout`,
    valued_by && `valued by ${valued[/** @type {keyof typeof valued} */ (valued_by)] ?? valued_by}`,
  ];
  return [h("strong", "", sheet ? `${name}, ${sheet}` : name), `: ${facts.filter(Boolean).join(", ")}`];
}

/**
 * The options apply to all files alike, so the first file's columns are offered.
 * @param {Api["UsageFile"][]} files
 * @param {Form<object>} form
 */
function mapping([{ columns, mapping }, ...others], form) {
  // A column with no name of its own is given by its number.
  const ids = columns.map(({ name }, i) =>
    name && columns.filter((other) => other.name === name).length === 1 ? name : String(i + 1),
  );
  const choices = columns.map(({ name }, i) => /** @type {[string, string]} */ ([ids[i], name || `Column ${i + 1}`]));
  const select = (/** @type {Api["ColumnRole"]} */ { role, option }) => {
    const pointer = `/options/${option}`;
    const chosen = form.get(pointer) ?? ids[columns.findIndex((column) => column.role === role)] ?? "";
    const hint = columns[ids.indexOf(chosen)]?.examples.slice(0, 2).join(", ");
    const control = dropdown([["", "None"], ...choices], chosen, (column) => form.set(pointer, column));
    return field(pointer, MAIN_ROLES[role] ?? sentence(spaced(role)).slice(0, -1), control, { hint });
  };
  const main = mapping.filter(({ role }) => role in MAIN_ROLES);
  const rare = mapping.filter((one) => !main.includes(one));
  const more = fold("More columns", h("div", "mapping", rare.map(select)));
  more.open = rare.some(({ option, column }) => column !== null || form.get(`/options/${option}`) !== undefined);
  const scope =
    others.length > 0 && h("p", "hint", "These are the first file’s columns. A change applies to every file.");
  return group("", "Columns", scope, h("div", "mapping", main.map(select)), more);
}

/** @param {string} text */
function aliases(text) {
  const pairs = text
    .split("\n")
    .filter((line) => line.trim())
    .map((line) => line.split("=").map((name) => name.trim()));
  if (pairs.some((pair) => pair.length !== 2 || pair.includes("")))
    throw new Error("give two names on each line, with = between them");
  return Object.fromEntries(pairs);
}

/** @param {Form<object>} form */
function optionFields(form) {
  /** @type {(name: string, label: string, ...choices: [string, string][]) => HTMLElement} */
  const choice = (name, label, ...choices) => form.select(`/options/${name}`, label, [["", "Automatic"], ...choices]);
  const automatic = { optional: true, placeholder: "Automatic" };
  const sheets = h("input", { placeholder: "Automatic" });
  sheets.addEventListener("input", () =>
    form.set("/options/sheets", sheets.value ? sheets.value.split("/") : undefined),
  );
  return fold(
    "Period, notation and other options",
    h(
      "div",
      "mapping",
      form.number("/options/months", "Months covered", automatic),
      choice("date_order", "01/02 means", ["day_first", "1 February"], ["month_first", "January 2"]),
      choice("decimal", "Decimal mark", ["point", "1,234.5"], ["comma", "1.234,5"]),
      choice("cached_tokens", "Cached tokens are", ["inside", "Part of input"], ["separate", "Counted apart"]),
      choice("reasoning_tokens", "Reasoning tokens are", ["inside", "Part of output"], ["separate", "Counted apart"]),
      choice("amount_unit", "Money is in", ["whole", "Whole units"], ["cents", "Cents"]),
      form.number("/options/price_per_request", "Price per request", { optional: true }),
      form.text("/options/encoding", "Encoding", automatic),
      field("/options/sheets", "Usage sheets", sheets, { hint: "Separate several by /" }),
      form.text("/options/prices_sheet", "Price sheet", automatic),
    ),
    form.parsed(
      "/options/model_aliases",
      "Other names for models",
      "",
      {
        optional: true,
        hint: "One on a line, such as my-model = gpt-4o. The name on the right is the price list’s, and * on the left stands for every model without a price.",
      },
      aliases,
    ),
    form.checkbox("/options/rows_are_requests", "Each row is one request, so long-context prices apply"),
    form.checkbox("/options/skip_unpriced", "Leave out models that have no price"),
    form.checkbox("/options/skip_bad_rows", "Leave out rows that cannot be read"),
  );
}

/** @param {Reading} reading */
function totals({ input, models = [], largest_customers = [] }) {
  if (!input) return [];
  const money = moneyIn(input.currency);
  const listed = models.filter((model) => model.name !== "").sort((a, b) => b.list_value - a.list_value);
  const modelRows = listed
    .slice(0, MOST_MODELS)
    .map(({ name, priced_as, prices, tokens, list_value }) => [
      priced_as && priced_as !== name ? `${name}, priced as ${priced_as}` : name,
      compact(tokens.input + tokens.cache_read + tokens.cache_write + tokens.output),
      prices ? `${number(prices.input)} / ${number(prices.output)}` : "–",
      money.amount(list_value),
    ]);
  const customerRows = largest_customers
    .slice(0, 5)
    .map(({ id, list_value, share }) => [id, money.amount(list_value), percent(share)]);
  const leftOut = input.left_out.map(
    ({ reason, rows, first }) => `${counted(rows, "row")} left out (${spaced(reason)}), the first at ${first}.`,
  );
  return [
    h(
      "h3",
      "",
      `Totals over ${counted(Number(input.months.toFixed(2)), "month")}: ${money.amount(input.list_value)} at list prices`,
    ),
    bullets(leftOut),
    listed.length > 0 &&
      table("Models", ["Model", "Tokens", "Price in / out, per million", "At list prices"], modelRows),
    listed.length > MOST_MODELS && h("p", "hint", `And ${counted(listed.length - MOST_MODELS, "smaller model")}.`),
    customerRows.length > 0 &&
      table("Largest customers", ["Largest customers", "At list prices", "Share"], customerRows),
  ];
}
