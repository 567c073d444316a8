// Prices and intervals of a test, in a few words.

import { hundredths, percent } from "../format.js";

/** The service gives this elasticity, either way, for an end that the usage does not bound. */
const NO_END = 20;

/** @param {number} multiple Of list price. */
export function priceInWords(multiple) {
  if (multiple === 1) return "List price";
  return multiple < 1 ? `${percent(1 - multiple)} off` : `${percent(multiple - 1)} more`;
}

/** @param {Api["Measured"]} elasticity */
export function isBounded({ low, high }) {
  return low > -NO_END && high < NO_END;
}

/** @param {Api["Measured"]} elasticity */
export function intervalInWords({ low, high }) {
  if (low <= -NO_END) return high >= NO_END ? "anything" : `up to ${hundredths(high)}`;
  return high >= NO_END
    ? `${hundredths(low)} or more`
    : `${hundredths(low)} to ${hundredths(high)}`;
}
