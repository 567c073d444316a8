// Fields that edit a request in place. Each is named by the JSON Pointer that the service's errors
// use.

import { button, closeButton, fill, freshId, h } from "./dom.js";
import { tidy } from "./format.js";
import { CONFIRMED, looksMistaken, questionAbout } from "./fractions.js";

/** @typedef {import("./dom.js").Child} Child */
/** @typedef {[value: string, label: string][]} Choices */
/** @typedef {{hint?: string, optional?: boolean, placeholder?: string, unit?: string}} Details */
/** @typedef {{show: (stored: number) => number, store: (shown: number) => number}} Scale */
/** @typedef {{min?: number, max?: number, step?: number, scale?: Scale}} Bounds As shown. */

/** @type {Scale} */
const AS_IT_IS = { show: (value) => value, store: (value) => value };
/** @type {Scale} A share, shown in percent. */
export const PERCENT = { show: (share) => tidy(100 * share), store: (shown) => tidy(shown / 100) };
/** @type {Scale} A multiple of list price, shown in percent off. */
export const PERCENT_OFF = {
  show: (rate) => tidy(100 - 100 * rate),
  store: (shown) => tidy(1 - shown / 100),
};

/**
 * @param {string} pointer
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Details} [details]
 */
export function field(pointer, label, control, { hint, unit } = {}) {
  control.id = freshId();
  const help = hint && h("p", { class: "hint", id: freshId() }, hint);
  if (help) control.setAttribute("aria-describedby", help.id);
  return h(
    "div",
    { class: "field", "data-pointer": pointer },
    h("label", { for: control.id }, label, unit && h("span", "visually-hidden", ` (${unit})`)),
    unit ? h("div", "with-unit", control, h("span", { "aria-hidden": "true" }, unit)) : control,
    help,
  );
}

/**
 * @param {Choices} choices
 * @param {string} chosen
 * @param {(value: string) => unknown} onChoose
 */
export function dropdown(choices, chosen, onChoose) {
  const options = choices.map(([value, label]) =>
    h("option", { value, selected: value === chosen }, label),
  );
  const select = h("select", "", options);
  select.addEventListener("change", () => onChoose(select.value));
  return select;
}

/**
 * @param {string} pointer
 * @param {string} legend
 * @param {...Child} children
 */
export function group(pointer, legend, ...children) {
  const title = legend !== "" && h("legend", "", legend);
  return h("fieldset", { "data-pointer": pointer || null }, title, ...children);
}

/**
 * Fields that are not on offer are out of sight, and are not checked.
 * @param {HTMLFieldSetElement} fields
 * @param {boolean} isOffered
 */
export function offer(fields, isOffered) {
  fields.hidden = !isOffered;
  fields.disabled = !isOffered;
}

/**
 * Fields that are built again when the shape of the request changes.
 * @param {(redraw: () => void) => Child} build
 */
export function reshaping(build) {
  const holder = h("div", "stack");
  function redraw() {
    fill(holder, build(redraw));
  }
  redraw();
  return holder;
}

/** @param {string} pointer */
function steps(pointer) {
  const escaped = pointer.split("/").slice(1);
  return escaped.map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
}

/**
 * @param {HTMLInputElement} input
 * @param {Scale} scale
 */
function numberIn(input, scale) {
  return input.value === "" ? undefined : scale.store(input.valueAsNumber);
}

/** @template {object} Data */
export class Form {
  /**
   * @param {Data} data
   * @param {() => unknown} onChange
   */
  constructor(data, onChange) {
    this.data = data;
    this.onChange = onChange;
  }

  /**
   * @param {string} pointer
   * @returns {any}
   */
  get(pointer) {
    /** @type {any} */
    let holder = this.data;
    for (const step of steps(pointer)) {
      if (holder == null || !Object.hasOwn(holder, step)) return undefined;
      holder = holder[step];
    }
    return holder;
  }

  /**
   * @param {string} pointer
   * @param {unknown} value `undefined` removes it.
   */
  set(pointer, value) {
    const path = steps(pointer);
    const last = path.pop() ?? "";
    /** @type {any} */
    let holder = this.data;
    for (const step of path) {
      holder[step] ??= {};
      holder = holder[step];
    }
    if (value === undefined) delete holder[last];
    else holder[last] = value;
    this.onChange();
  }

  /**
   * @param {string} pointer
   * @param {string} label
   * @param {Details & Bounds & {isMultiple?: boolean}} [details]
   */
  number(pointer, label, details = {}) {
    const { optional, placeholder, min, max, step = "any", scale = AS_IT_IS } = details;

    const input = h("input", { type: "number", required: !optional, placeholder, min, max, step });
    const stored = this.get(pointer);
    if (typeof stored === "number") input.defaultValue = String(scale.show(stored));
    const element = field(pointer, label, input, details);
    input.toggleAttribute("data-multiple", details.isMultiple === true);
    if (details.unit === "%" || details.isMultiple) this.#takeOrAsk(pointer, input, scale);
    else input.addEventListener("input", () => this.set(pointer, numberIn(input, scale)));
    return element;
  }

  /**
   * A number that looks mistaken is held as `{unconfirmed}` until the user says what it is.
   * The doubt then goes wherever the data does, and no request can take it for a number.
   * @param {string} pointer
   * @param {HTMLInputElement} input
   * @param {Scale} scale
   */
  #takeOrAsk(pointer, input, scale) {
    const question = h("div", { class: "question", "aria-live": "polite" });
    (input.closest(".with-unit") ?? input).after(question);

    /** @param {boolean} isInDoubt */
    function ask(isInDoubt) {
      input.toggleAttribute("data-unconfirmed", isInDoubt);
      fill(question, isInDoubt && questionAbout(input));
    }

    input.addEventListener("input", (event) => {
      const isConfirmed = event instanceof CustomEvent && event.detail === CONFIRMED;
      const isInDoubt = !isConfirmed && looksMistaken(input);
      ask(isInDoubt);
      this.set(pointer, isInDoubt ? { unconfirmed: input.valueAsNumber } : numberIn(input, scale));
    });
    const unconfirmed = this.get(`${pointer}/unconfirmed`);
    if (unconfirmed === undefined) return;
    input.defaultValue = String(unconfirmed);
    ask(true);
  }

  /**
   * @param {string} pointer
   * @param {string} label
   * @param {Details & {pattern?: string, title?: string}} [details]
   */
  text(pointer, label, details = {}) {
    const { optional, placeholder, pattern, title } = details;

    const input = h("input", {
      required: !optional,
      value: this.get(pointer),
      placeholder,
      pattern,
      title,
    });
    input.addEventListener("input", () => this.set(pointer, input.value || undefined));
    return field(pointer, label, input, details);
  }

  /**
   * @param {string} pointer
   * @param {string} label
   * @param {Choices} choices The value "" leaves the field out.
   * @param {Details} [details]
   */
  select(pointer, label, choices, details) {
    const select = dropdown(choices, this.get(pointer) ?? "", (value) =>
      this.set(pointer, value || undefined),
    );
    return field(pointer, label, select, details);
  }

  /**
   * @param {string} pointer
   * @param {string} label
   * @param {{hint?: string, on?: unknown, after?: () => void}} [details] Ticked, it is `on`.
   */
  checkbox(pointer, label, { hint, on = true, after } = {}) {
    const input = h("input", { type: "checkbox", checked: Boolean(this.get(pointer)) });
    input.addEventListener("change", () => {
      this.set(pointer, input.checked ? structuredClone(on) : undefined);
      after?.();
    });
    const element = field(pointer, label, input, { hint });
    element.classList.add("check");
    return element;
  }

  /**
   * A list of numbers.
   * @param {string} pointer
   * @param {string} label
   * @param {Details} [details]
   */
  numbers(pointer, label, details = {}) {
    return this.parsed(pointer, label, this.get(pointer)?.join(", ") ?? "", details, (text) => {
      const words = text.split(/[\s,;]+/).filter(Boolean);
      const wrong = words.find((word) => !Number.isFinite(Number(word)));
      if (wrong) throw new Error(`“${wrong}” is not a number`);
      return words.map(Number);
    });
  }

  /**
   * @param {string} pointer
   * @param {string} label
   * @param {Details} [details]
   */
  json(pointer, label, details = {}) {
    return this.parsed(
      pointer,
      label,
      JSON.stringify(this.get(pointer)) ?? "",
      details,
      JSON.parse,
    );
  }

  /**
   * @param {string} pointer
   * @param {string} label
   * @param {string} text
   * @param {Details} details
   * @param {(text: string) => unknown} parse
   */
  parsed(pointer, label, text, details, parse) {
    const rows = text.length > 60 ? 4 : 2;
    const area = h("textarea", { rows, required: !details.optional, spellcheck: "false" }, text);
    area.addEventListener("input", () => {
      try {
        area.setCustomValidity("");
        this.set(pointer, area.value.trim() ? parse(area.value) : undefined);
      } catch (error) {
        area.setCustomValidity(/** @type {Error} */ (error).message);
        this.onChange();
      }
    });
    return field(pointer, label, area, details);
  }

  /**
   * A list to add to and remove from, which keeps at least one entry.
   * @param {string} pointer
   * @param {string} noun
   * @param {(pointer: string) => Child} fields
   * @param {(entries: any[]) => unknown} another Makes the next entry.
   */
  list(pointer, noun, fields, another) {
    return reshaping((redraw) => {
      /** @type {unknown[]} */
      const entries = this.get(pointer) ?? [];
      const elements = entries.map((_, i) => {
        const remove = closeButton(`Remove ${noun} ${i + 1}`, () => {
          this.set(pointer, entries.toSpliced(i, 1));
          redraw();
        });
        const at = `${pointer}/${i}`;
        const element = group(at, `${noun} ${i + 1}`, fields(at), entries.length > 1 && remove);
        element.className = "entry";
        return element;
      });
      const add = button(`+ Add a ${noun}`, () => {
        this.set(pointer, [...entries, another(entries)]);
        redraw();
      });
      add.className = "link";
      return [elements, add];
    });
  }
}

/**
 * A name such as "Plan 3" that no entry has.
 * @param {string} stem
 * @param {{name: string}[]} entries
 */
export function freshName(stem, entries) {
  let count = entries.length + 1;
  while (entries.some((entry) => entry.name === `${stem} ${count}`)) count += 1;
  return `${stem} ${count}`;
}
