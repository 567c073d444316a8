// The fields that correct how files are read.

import { h } from "../dom.js";
import { dropdown, field, group } from "../form.js";
import { capitalised, spaced } from "../format.js";
import { fold } from "../parts.js";

/** @typedef {import("../form.js").Form<object>} Form */
/** @typedef {import("../form.js").Choices} Choices */
/** @typedef {Api["UsageFile"]["columns"]} Columns */

/** @type {Record<string, string>} The roles that are always offered. */
const MAIN_ROLES = {
  customer: "Customer column",
  model: "Model column",
  date: "Date column",
  plan: "Plan column",
  input: "Input tokens",
  output: "Output tokens",
  cache_read: "Cache reads",
  cache_write: "Cache writes",
  amount: "Money column",
};

/** @type {{option: string, label: string, choices: Record<string, string>}[]} */
const NOTATIONS = [
  {
    option: "date_order",
    label: "01/02 means",
    choices: { day_first: "1 February", month_first: "January 2" },
  },
  { option: "decimal", label: "Decimal mark", choices: { point: "1,234.5", comma: "1.234,5" } },
  {
    option: "cached_tokens",
    label: "Cached tokens are",
    choices: { inside: "Part of input", separate: "Counted apart" },
  },
  {
    option: "reasoning_tokens",
    label: "Reasoning tokens are",
    choices: { inside: "Part of output", separate: "Counted apart" },
  },
  {
    option: "amount_unit",
    label: "Money is in",
    choices: { whole: "Whole units", cents: "Cents" },
  },
];

const AUTOMATIC = { optional: true, placeholder: "Automatic" };
const ALIASES = {
  optional: true,
  hint:
    "One on a line, such as my-model = gpt-4o. The name on the right is the price list’s, and * " +
    "on the left stands for every model without a price.",
};

/**
 * The options apply to all files alike, so the first file's columns are offered.
 * @param {Api["UsageFile"][]} files
 * @param {Form} form
 */
export function columnFields([{ columns, mapping }, ...others], form) {
  const main = mapping.filter(({ role }) => role in MAIN_ROLES);
  const rare = mapping.filter(({ role }) => !(role in MAIN_ROLES));
  const more = fold("More columns", roleFields(rare, columns, form));
  more.open = rare.some(
    ({ option, column }) => column !== null || form.get(`/options/${option}`) !== undefined,
  );
  const scope = "These are the first file’s columns. A change applies to every file.";
  return group(
    "",
    "Columns",
    others.length > 0 && h("p", "hint", scope),
    roleFields(main, columns, form),
    more,
  );
}

/**
 * @param {Api["ColumnRole"][]} roles
 * @param {Columns} columns
 * @param {Form} form
 */
function roleFields(roles, columns, form) {
  const ids = columnIds(columns);
  /** @type {Choices} */
  const choices = columns.map(({ name }, i) => [ids[i], name || `Column ${i + 1}`]);
  const fields = roles.map(({ role, option }) => {
    const pointer = `/options/${option}`;
    const guessed = ids[columns.findIndex((column) => column.role === role)];
    const chosen = form.get(pointer) ?? guessed ?? "";
    const hint = columns[ids.indexOf(chosen)]?.examples.slice(0, 2).join(", ");
    const control = dropdown([["", "None"], ...choices], chosen, (id) => form.set(pointer, id));
    return field(pointer, MAIN_ROLES[role] ?? `${capitalised(spaced(role))} column`, control, {
      hint,
    });
  });
  return h("div", "mapping", fields);
}

/**
 * A column with no name of its own is given by its number.
 * @param {Columns} columns
 */
function columnIds(columns) {
  return columns.map(({ name }, i) => {
    const isUnique = columns.filter((other) => other.name === name).length === 1;
    return name && isUnique ? name : String(i + 1);
  });
}

/** @param {Form} form */
export function optionFields(form) {
  const notations = NOTATIONS.map(({ option, label, choices }) =>
    form.select(`/options/${option}`, label, [["", "Automatic"], ...Object.entries(choices)]),
  );
  const pairs = Object.entries(form.get("/options/model_aliases") ?? {});
  const aliases = pairs.map((pair) => pair.join(" = ")).join("\n");
  return fold(
    "Period, notation and other options",
    h(
      "div",
      "mapping",
      form.number("/options/months", "Months covered", AUTOMATIC),
      notations,
      form.number("/options/price_per_request", "Price per request", { optional: true }),
      form.text("/options/encoding", "Encoding", AUTOMATIC),
      sheetsField(form),
      form.text("/options/prices_sheet", "Price sheet", AUTOMATIC),
    ),
    form.parsed("/options/model_aliases", "Other names for models", aliases, ALIASES, parseAliases),
    form.checkbox(
      "/options/rows_are_requests",
      "Each row is one request, so long-context prices apply",
    ),
    form.checkbox("/options/skip_unpriced", "Leave out models that have no price"),
    form.checkbox("/options/skip_bad_rows", "Leave out rows that cannot be read"),
  );
}

/** @param {Form} form */
function sheetsField(form) {
  const input = h("input", {
    placeholder: "Automatic",
    value: form.get("/options/sheets")?.join("/"),
  });
  input.addEventListener("input", () =>
    form.set("/options/sheets", input.value ? input.value.split("/") : undefined),
  );
  return field("/options/sheets", "Usage sheets", input, { hint: "Separate several by /" });
}

/** @param {string} text */
function parseAliases(text) {
  const lines = text.split("\n").filter((line) => line.trim());
  const pairs = lines.map((line) => line.split("=").map((name) => name.trim()));
  if (pairs.some((pair) => pair.length !== 2 || pair.includes(""))) {
    throw new Error("give two names on each line, with = between them");
  }
  return Object.fromEntries(pairs);
}
