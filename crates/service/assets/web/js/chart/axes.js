// Ranges and ticks for charts.

/**
 * @typedef {object} Axis
 * @property {string} label With its unit.
 * @property {boolean} [log]
 * @property {import("../format.js").Format} [tick]
 * @property {import("../format.js").Format} [format] For the value under the cursor.
 * @property {(min: number, max: number, count: number) => number[]} [ticks] Its own.
 * @property {number} [most] The highest value that the axis must reach.
 * @property {number} [decades] The most that a logarithmic axis spans.
 * @property {number} [margin] The room at each end of a horizontal axis, in its own units.
 * @property {boolean} [whole] Whether only whole numbers make sense.
 */

const ROUND = [1, 2, 5];
/** A logarithmic axis that spans a smaller ratio has too few powers of ten for its ticks. */
const NARROWEST_LOG_SPAN = 4;
/** Keeps a tick at the very end of an axis from being lost to rounding. */
const NOISE = 1e-9;

/**
 * Round values from `min` to `max`, about `count` of them.
 * @param {number} min
 * @param {number} max
 * @param {number} count
 * @param {Partial<Axis>} axis
 * @returns {number[]}
 */
export function ticks(min, max, count, { log, whole }) {
  if (log && max / min > NARROWEST_LOG_SPAN) return logTicks(min, max, count);
  const rough = Math.max((max - min) / count, whole ? 1 : 0);
  const size = 10 ** Math.floor(Math.log10(rough));
  // A step a little under the rough one is better than one twice as long.
  const step = size * (ROUND.find((multiple) => multiple * size >= 0.8 * rough) ?? 10);
  const first = Math.ceil(min / step - NOISE);
  const last = Math.floor(max / step + NOISE);
  return sequence(last - first + 1, (i) => Number(((first + i) * step).toPrecision(12)));
}

/**
 * Powers of ten: all with their doubles and fives, all alone, or every so many, as room allows.
 * @param {number} min
 * @param {number} max
 * @param {number} count
 */
function logTicks(min, max, count) {
  const [first, last] = [Math.floor(Math.log10(min)), Math.ceil(Math.log10(max))];
  const decades = Math.log10(max / min);
  const multiples = ROUND.length * decades <= count + 2 ? ROUND : [1];
  const stride = Math.ceil(decades / (count + 1));
  return sequence(last - first + 1, (i) => first + i)
    .filter((power) => power % stride === 0)
    .flatMap((power) => multiples.map((multiple) => Number(`${multiple}e${power}`)))
    .filter((value) => value >= min && value <= max);
}

/**
 * The range of a value axis. A linear one includes 0.
 * @param {number | null} min
 * @param {number | null} highest
 * @param {Axis} axis
 * @returns {[number, number]}
 */
export function valueRange(min, highest, { log, decades = 7, most = Infinity }) {
  if (min === null || highest === null) return log ? [1, 10] : [0, 1];
  const max = Math.min(highest, most);
  // The room at the top is for the labels of marks.
  if (log) {
    const span = Math.min(max / min, 10 ** decades);
    return [Math.max(min / 1.25, max / 10 ** decades), max * Math.max(1.3, span ** 0.16)];
  }
  const [low, high] = [Math.min(min, 0), Math.max(max, 0)];
  const margin = 0.08 * (high - low) || 1;
  return [low < 0 ? low - margin : 0, high + margin];
}

/**
 * @template T
 * @param {number} length
 * @param {(i: number) => T} make
 */
export function sequence(length, make) {
  return Array.from({ length }, (_, i) => make(i));
}
