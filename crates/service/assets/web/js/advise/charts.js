import { sequence } from "../axes.js";
import { BASELINE, chart, look } from "../chart.js";
import { change, number } from "../format.js";

/** @typedef {import("./verdict.js").Answer} Answer */

/** A few tiny bills must not stretch the axis. */
const MOST_DECADES = 8;
/** Bins end at round amounts: 1, 2, 5, 10 and so on. */
const edge = (/** @type {number} */ bin) => Number(`${[1, 2, 5][((bin % 3) + 3) % 3]}e${Math.floor(bin / 3)}`);

/** @param {number} bill */
function binOf(bill) {
  const first = 3 * Math.floor(Math.log10(bill));
  return [2, 1, 0, -1].map((step) => first + step).find((bin) => edge(bin) <= bill) ?? first;
}

/**
 * @param {Answer} answer
 * @param {import("../format.js").Money} money
 */
export function customersChart({ customers, plans, list_prices }, money) {
  // Customers come from the largest bill down.
  const paying = customers.filter((one) => one.bill_before > 0);
  const top = binOf(paying[0]?.bill_before ?? 1);
  const smallest = binOf(paying.at(-1)?.bill_before ?? 1);
  const bottom = Math.max(smallest, top - 3 * MOST_DECADES);
  const xs = sequence(top - bottom + 1, (i) => bottom + i);
  const none = { label: list_prices === "keep" ? "List prices" : "Leave", look: BASELINE };
  const series = [none, ...plans.map(({ name }, i) => ({ label: name, look: look(i) }))].map((one) => ({
    ...one,
    values: xs.map(() => 0),
  }));
  for (const { plan, bill_before } of paying) {
    series[1 + plans.findIndex(({ name }) => name === plan)].values[Math.max(binOf(bill_before), bottom) - bottom] += 1;
  }
  const from = (/** @type {number} */ bin) => (bin === bottom && smallest < bottom ? 0 : edge(bin));
  return chart({
    title: "Customers by size and plan",
    caption: "Who would take which plan.",
    x: {
      label: `Bill today (${money.unit} a month)`,
      // Ticks stand between bars, at powers of ten where there are enough of those.
      ticks(_min, _max, room) {
        const stride = xs.length <= room ? 1 : 3 * Math.ceil(xs.length / (4.5 * room));
        return [...xs, top + 1].filter((bin) => bin % stride === 0).map((bin) => bin - 0.5);
      },
      tick: (between) => money.compact(from((between ?? 0) + 0.5)),
      format: (bin) => `${money.compact(from(bin ?? 0))} to ${money.compact(edge((bin ?? 0) + 1))}`,
    },
    y: { label: "Customers", whole: true },
    xs,
    series,
    kind: "bars",
    wide: plans.length === 0,
  });
}

/** @param {Answer} answer */
export function elasticityChart({ risk, assumptions }) {
  if (!risk) return null;
  const { by_elasticity: curve, break_even_elasticity: breakEven } = risk;
  const points = (/** @type {number | null | undefined} */ share) => change(1 + (share ?? 0));
  return chart({
    title: "Profit against elasticity",
    caption: "If usage responds more, or less, than assumed.",
    x: { label: "Elasticity (% more usage for 1% off)", format: (elasticity) => `Elasticity ${number(elasticity)}` },
    y: { label: "Profit against today (%)", tick: (share) => points(share).replace(".0%", "%"), format: points },
    xs: curve.map((at) => at.elasticity),
    series: [
      { label: "Today", values: curve.map(() => 0), look: BASELINE },
      {
        label: "With the plans",
        values: curve.map((at) => at.profit_ratio - 1),
        look: { colour: "#14406b", dash: [] },
      },
    ],
    marks: [
      { x: assumptions.elasticity, label: "Assumed" },
      ...(breakEven === null ? [] : [{ x: breakEven, label: "Break-even" }]),
    ],
  });
}
