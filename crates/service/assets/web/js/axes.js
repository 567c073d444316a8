// Ranges and ticks for charts.

/**
 * @typedef {object} Axis
 * @property {string} label With its unit.
 * @property {boolean} [log]
 * @property {import("./format.js").Format} [tick]
 * @property {import("./format.js").Format} [format] For the value under the cursor.
 * @property {(min: number, max: number, count: number) => number[]} [ticks] In place of round values.
 * @property {number} [most] The highest value that the axis must reach.
 * @property {number} [decades] The most that a logarithmic axis spans.
 * @property {boolean} [whole] Whether only whole numbers make sense.
 */

/**
 * Round values from `min` to `max`, about `count` of them.
 * @param {number} min
 * @param {number} max
 * @param {number} count
 * @param {Axis} axis
 * @returns {number[]}
 */
export function ticks(min, max, count, { log, whole }) {
  if (log && max / min > 4) {
    const [first, last] = [Math.floor(Math.log10(min)), Math.ceil(Math.log10(max))];
    const decades = Math.log10(max / min);
    const multiples = 3 * decades <= count + 2 ? [1, 2, 5] : [1];
    const powers = sequence(last - first + 1, (i) => first + i).filter(
      (p) => p % Math.ceil(decades / (count + 1)) === 0,
    );
    const values = powers.flatMap((power) => multiples.map((multiple) => Number(`${multiple}e${power}`)));
    return values.filter((value) => value >= min && value <= max);
  }
  const rough = Math.max((max - min) / count, whole ? 1 : 0);
  const size = 10 ** Math.floor(Math.log10(rough));
  const step = size * ([1, 2, 5].find((multiple) => multiple * size >= rough * 0.8) ?? 10);
  const first = Math.ceil(min / step - 1e-9);
  return sequence(Math.floor(max / step + 1e-9) - first + 1, (i) => Number(((first + i) * step).toPrecision(12)));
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
  if (log)
    return [Math.max(min / 1.25, max / 10 ** decades), max * Math.max(1.3, Math.min(max / min, 10 ** decades) ** 0.16)];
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
