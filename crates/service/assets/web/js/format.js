// Numbers as a reader wants them. The page is in English, and so are its numbers.

const MISSING = "–";

/** @type {Map<string, Intl.NumberFormat>} */
const formats = new Map();

/**
 * @param {number | null | undefined} value
 * @param {Intl.NumberFormatOptions} options
 */
function write(value, options) {
  if (value == null || !Number.isFinite(value)) return MISSING;
  const size = Math.abs(value);
  const extreme = size >= 1e15 || (size > 0 && size < 1e-6 && options.maximumSignificantDigits);
  /** @type {Intl.NumberFormatOptions} */
  const all = { signDisplay: "negative", ...options, ...(extreme && { notation: "scientific" }) };
  const key = JSON.stringify(all);
  const format = formats.get(key) ?? new Intl.NumberFormat("en-US", all);
  formats.set(key, format);
  return format.format(value).replace("-", "−");
}

/** @typedef {(value: number | null | undefined) => string} Format */

/** @type {Format} Whole from 1,000 up, and four digits below that. */
export const number = (value) =>
  write(value, Math.abs(value ?? 0) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });

/** @type {Format} Such as 1.2M. */
export const compact = (value) => write(value, { notation: "compact", maximumSignificantDigits: 3 });

/** @type {Format} */
export const percent = (share) => write(share, { style: "percent", maximumFractionDigits: 1 });

/** @type {Format} A ratio as a signed change, such as +7.5%. */
export const change = (ratio) =>
  write(ratio == null ? null : ratio - 1, {
    style: "percent",
    minimumFractionDigits: 1,
    maximumFractionDigits: 1,
    signDisplay: "exceptZero",
  });

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} date A day or a time in ISO 8601. */
export function when(date) {
  /** @type {Intl.DateTimeFormatOptions} */
  const rest = date.includes("T") ? { timeStyle: "short" } : { timeZone: "UTC" };
  const parsed = new Date(date);
  return Number.isNaN(parsed.getTime()) ? date : parsed.toLocaleString("en-GB", { dateStyle: "medium", ...rest });
}

/** @param {number} size */
export function bytes(size) {
  const step = Math.min(3, Math.floor(Math.log10(Math.max(size, 1)) / 3));
  return `${write(size / 1000 ** step, { maximumSignificantDigits: 3 })} ${["bytes", "kB", "MB", "GB"][step]}`;
}

/** @param {string} text A fragment, such as an error's detail. */
export function sentence(text) {
  // A leading name, such as a file's, keeps its case.
  return text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()) + (/[.!?]$/.test(text) ? "" : ".");
}

/** @param {string} name Such as `cache_read`. */
export const spaced = (name) => name.replaceAll("_", " ");

/** @typedef {ReturnType<typeof moneyIn>} Money */

/** @param {string | null} [code] An ISO 4217 code. Without one, amounts have no sign. */
export function moneyIn(code) {
  const currency = code && /^[A-Z]{3}$/.test(code) ? code : undefined;
  /** @type {Intl.NumberFormatOptions} */
  const style = currency ? { style: "currency", currency } : {};
  const places = (/** @type {number} */ digits) => ({ minimumFractionDigits: digits, maximumFractionDigits: digits });
  /** @param {number | null | undefined} value */
  const digits = (value) => {
    const size = Math.abs(value ?? 0);
    return size > 0 && size < 0.1 ? { maximumSignificantDigits: 2 } : places(size >= 100 || size === 0 ? 0 : 2);
  };
  return {
    currency,
    /** For an axis. */
    unit: currency ?? "money",
    /** @type {Format} Whole from 100 up. */
    amount: (value) => write(value, { ...style, ...digits(value) }),
    /** @type {Format} */
    signed: (value) => write(value, { ...style, ...digits(value), signDisplay: "exceptZero" }),
    /** @type {(largest: number, signed?: boolean) => Format} For figures that must line up. */
    column: (largest, signed) => (value) =>
      write(value, { ...style, ...places(largest < 10_000 ? 2 : 0), ...(signed && { signDisplay: "exceptZero" }) }),
    /** @type {Format} A price to publish, which keeps its cents if it has any. */
    price: (value) =>
      write(value, {
        ...style,
        ...(Number.isInteger(value) || (value ?? 0) < 0.1 ? digits(value) : places(2)),
        trailingZeroDisplay: "stripIfInteger",
      }),
    /** @type {Format} */
    compact: (value) => write(value, { ...style, notation: "compact", maximumSignificantDigits: 3 }),
  };
}
