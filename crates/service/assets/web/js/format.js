// Numbers as a reader wants them. The page is in English, and so are its numbers.

/** @typedef {number | null | undefined} Figure */
/** @typedef {(value: Figure) => string} Format */
/** @typedef {Intl.NumberFormatOptions} Options */

const MISSING = "–";
/** Sizes beyond these are written with an exponent. */
const PLAIN = { least: 1e-6, most: 1e15 };
/** @type {Options} */
const SIGNED = { signDisplay: "exceptZero" };
/** @type {Options} */
const COMPACT = { notation: "compact", maximumSignificantDigits: 3 };
const SIZES = ["bytes", "kB", "MB", "GB"];

/** @type {Map<string, Intl.NumberFormat>} They are slow to make. */
const formats = new Map();

/**
 * @param {Figure} value
 * @param {Options} options
 */
function write(value, options) {
  if (value == null || !Number.isFinite(value)) return MISSING;
  const size = Math.abs(value);
  const isTiny = size > 0 && size < PLAIN.least && options.maximumSignificantDigits;
  /** @type {Options} */
  const all = { signDisplay: "negative", ...options };
  if (isTiny || size >= PLAIN.most) all.notation = "scientific";
  const key = JSON.stringify(all);
  const format = formats.get(key) ?? new Intl.NumberFormat("en-US", all);
  formats.set(key, format);
  return format.format(value).replace("-", "−");
}

/**
 * Drops the last digits, in which arithmetic on doubles leaves its noise.
 * @param {number} value
 */
export function tidy(value) {
  return Number(value.toPrecision(12));
}

/** @param {number} digits */
function places(digits) {
  return { minimumFractionDigits: digits, maximumFractionDigits: digits };
}

/**
 * Whole from 1,000 up, and four digits below that.
 * @param {Figure} value
 */
export function number(value) {
  return write(value, Math.abs(value ?? 0) >= 1000 ? places(0) : { maximumSignificantDigits: 4 });
}

/** @param {Figure} value */
export function hundredths(value) {
  return write(value, places(2));
}

/**
 * Such as 1.2M.
 * @param {Figure} value
 */
export function compact(value) {
  return write(value, COMPACT);
}

/** @param {Figure} share */
export function percent(share) {
  return write(share, { style: "percent", maximumFractionDigits: 1 });
}

/**
 * A probability, to the nearest percent and never as a certainty.
 * @param {number} probability
 */
export function chance(probability) {
  const whole = Math.round(100 * probability);
  if (whole < 1) return "under 1%";
  return whole > 99 ? "over 99%" : `${whole}%`;
}

/**
 * A ratio as a signed change, such as +7.5%.
 * @param {Figure} ratio
 */
export function change(ratio) {
  return write(ratio == null ? null : ratio - 1, { style: "percent", ...places(1), ...SIGNED });
}

/**
 * A mean number of customers. Only nobody at all is written as 0.
 * @param {number} count
 */
export function headcount(count) {
  if (count > 0 && count < 0.05) return "under 0.1";
  return write(count, { maximumFractionDigits: count < 10 ? 1 : 0 });
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string} date A day or a time in ISO 8601. */
export function when(date) {
  const parsed = new Date(date);
  if (Number.isNaN(parsed.getTime())) return date;
  /** @type {Intl.DateTimeFormatOptions} */
  const rest = date.includes("T") ? { timeStyle: "short" } : { timeZone: "UTC" };
  return parsed.toLocaleString("en-GB", { dateStyle: "medium", ...rest });
}

/** @param {string} month Such as 2026-03. */
export function monthName(month) {
  const first = new Date(`${month}-01`);
  return first.toLocaleString("en-GB", { month: "short", year: "numeric", timeZone: "UTC" });
}

/** @param {number} size */
export function bytes(size) {
  const step = Math.min(SIZES.length - 1, Math.floor(Math.log10(Math.max(size, 1)) / 3));
  return `${write(size / 1000 ** step, { maximumSignificantDigits: 3 })} ${SIZES[step]}`;
}

/** @param {string} text A leading name, such as a file's, keeps its case. */
export function capitalised(text) {
  return text.replace(/^[a-z](?=[a-z]*( |$))/, (first) => first.toUpperCase());
}

/** @param {string} text A fragment, such as an error's detail. */
export function sentence(text) {
  return capitalised(text) + (/[.!?]$/.test(text) ? "" : ".");
}

/** @param {string} name Such as `cache_read`. */
export function spaced(name) {
  return name.replaceAll("_", " ");
}

/**
 * Whole from 100 up, cents below that, and two digits where cents would hide the amount.
 * @param {Figure} value
 * @returns {Options}
 */
function moneyDigits(value) {
  const size = Math.abs(value ?? 0);
  if (size > 0 && size < 0.1) return { maximumSignificantDigits: 2 };
  return places(size >= 100 || size === 0 ? 0 : 2);
}

/** @typedef {ReturnType<typeof moneyIn>} Money */

/** @param {string | null} [code] An ISO 4217 code. Without one, amounts have no sign. */
export function moneyIn(code) {
  const currency = code && /^[A-Z]{3}$/.test(code) ? code : undefined;
  /** @type {Options} */
  const style = currency ? { style: "currency", currency } : {};
  return {
    currency,
    /** For an axis. */
    unit: currency ?? "money",

    /** @param {Figure} value */
    amount: (value) => write(value, { ...style, ...moneyDigits(value) }),

    /** @param {Figure} value */
    signed: (value) => write(value, { ...style, ...moneyDigits(value), ...SIGNED }),

    /**
     * A change that is an estimate, to the two digits that the service's sentences give.
     * @param {Figure} value
     */
    about(value) {
      const rounded = value == null ? value : Number(value.toPrecision(2));
      const size = Math.abs(rounded ?? 0);
      // Money is written 3.90, and never 3.9.
      const digits = size >= 0.1 && size < 10 ? places(2) : { maximumSignificantDigits: 2 };
      return write(rounded, { ...style, ...digits, ...SIGNED });
    },

    /**
     * For figures that must line up.
     * @param {Figure} value
     * @param {boolean} [signed]
     */
    cents: (value, signed) => write(value, { ...style, ...places(2), ...(signed && SIGNED) }),

    /** @param {Figure} value */
    whole: (value) => write(value, { ...style, ...places(0) }),

    /**
     * A price to publish, which keeps its cents if it has any.
     * @param {Figure} value
     */
    price(value) {
      const digits = Number.isInteger(value) || (value ?? 0) < 0.1 ? moneyDigits(value) : places(2);
      return write(value, { ...style, ...digits, trailingZeroDisplay: "stripIfInteger" });
    },

    /** @param {Figure} value */
    compact: (value) => write(value, { ...style, ...COMPACT }),
  };
}
