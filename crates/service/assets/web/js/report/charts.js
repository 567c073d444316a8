// Who takes which plan, and how the paper's plans fare at other elasticities.

import { sequence } from "../chart/axes.js";
import { chart } from "../chart/chart.js";
import { BASELINE, EMPHASIS, look } from "../chart/looks.js";
import { change, number } from "../format.js";

/** @typedef {import("./frame.js").Answer} Answer */

/** A few tiny bills must not stretch the axis. */
const MOST_DECADES = 8;
/** Bins start at round amounts: these times a power of ten. */
const ROUND = [1, 2, 5];
const BINS_IN_A_DECADE = ROUND.length;

/**
 * The amount at which a bin starts. Bin 0 starts at 1.
 * @param {number} bin
 */
function startOf(bin) {
  const decade = Math.floor(bin / BINS_IN_A_DECADE);
  return Number(`${ROUND[bin - BINS_IN_A_DECADE * decade]}e${decade}`);
}

/** @param {number} bill */
function binOf(bill) {
  let bin = BINS_IN_A_DECADE * Math.ceil(Math.log10(bill));
  while (startOf(bin) > bill) bin -= 1;
  return bin;
}

/**
 * @param {Answer} answer
 * @param {import("../format.js").Money} money
 */
export function customersChart({ customers = [], plans, list_prices }, money) {
  // Customers come from the largest bill down.
  const paying = customers.filter((one) => one.bill_before > 0);
  const top = binOf(paying[0]?.bill_before ?? 1);
  const smallest = binOf(paying.at(-1)?.bill_before ?? 1);
  const bottom = Math.max(smallest, top - BINS_IN_A_DECADE * MOST_DECADES);
  const bins = sequence(top - bottom + 1, (i) => bottom + i);
  const choices = [
    { label: list_prices === "keep" ? "List prices" : "Leave", look: BASELINE },
    ...plans.map(({ name }, i) => ({ label: name, look: look(i) })),
  ];
  const series = choices.map((choice) => ({ ...choice, values: bins.map(() => 0) }));
  for (const { plan, bill_before } of paying) {
    const { values } = series[1 + plans.findIndex(({ name }) => name === plan)];
    values[Math.max(binOf(bill_before), bottom) - bottom] += 1;
  }
  return chart({
    title: "Customers by size and plan",
    caption: "Each customer counts on the plan that it would most often be on.",
    x: billAxis(bins, smallest < bottom, money),
    y: { label: "Customers", whole: true },
    xs: bins,
    series,
    kind: "bars",
    wide: plans.length === 0,
  });
}

/**
 * @param {number[]} bins
 * @param {boolean} startsAtZero Whether the first bin holds all smaller bills too.
 * @param {import("../format.js").Money} money
 * @returns {import("../chart/axes.js").Axis}
 */
function billAxis(bins, startsAtZero, money) {
  /** @param {number} bin */
  function edge(bin) {
    return money.compact(startsAtZero && bin === bins[0] ? 0 : startOf(bin));
  }
  return {
    label: `Bill today (${money.unit} a month)`,
    ticks: (_min, _max, room) => betweenBars(bins, room),
    tick: (between) => edge((between ?? 0) + 0.5),
    format: (bin) => `${edge(bin ?? 0)} to ${edge((bin ?? 0) + 1)}`,
  };
}

/**
 * Ticks stand between bars, and only at powers of ten when there is no room for more.
 * @param {number[]} bins
 * @param {number} room How many labels fit with ease. Half as many again still do.
 */
function betweenBars(bins, room) {
  const decades = Math.ceil(bins.length / (BINS_IN_A_DECADE * 1.5 * room));
  const stride = bins.length <= room ? 1 : BINS_IN_A_DECADE * decades;
  const edges = [...bins, bins[0] + bins.length];
  return edges.filter((bin) => bin % stride === 0).map((bin) => bin - 0.5);
}

/**
 * For the paper's behaviour. For the robust one, the picture of the worlds says the same and more.
 * @param {Answer} answer
 */
export function elasticityChart({ risk, assumptions }) {
  if (!risk || assumptions.behaviour !== "paper") return null;
  const curve = risk.by_elasticity;
  const marks = [
    { x: assumptions.elasticity, label: "Assumed" },
    { x: risk.break_even_elasticity, label: "Break-even" },
  ];
  return chart({
    title: "The paper’s buyers, by elasticity",
    caption: "If their usage responds more, or less, than assumed.",
    x: {
      label: "Elasticity (% more usage for 1% off)",
      format: (elasticity) => `Elasticity ${number(elasticity)}`,
    },
    y: {
      label: "Profit against today (%)",
      tick: (share) => signedPercent(share).replace(".0%", "%"),
      format: signedPercent,
    },
    xs: curve.map((at) => at.elasticity),
    series: [
      { label: "Today", values: curve.map(() => 0), look: BASELINE },
      { label: "With the plans", values: curve.map((at) => at.profit_ratio - 1), look: EMPHASIS },
    ],
    marks,
  });
}

/** @param {number | null | undefined} share */
function signedPercent(share) {
  return change(1 + (share ?? 0));
}
