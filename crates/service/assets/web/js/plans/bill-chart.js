// What each plan costs a customer, against its usage.

import { sequence } from "../chart/axes.js";
import { chart } from "../chart/chart.js";
import { BASELINE, look } from "../chart/looks.js";
import { bill } from "./terms.js";

/** @typedef {Api["PlanReport"]} Plan */

const STEPS = 160;
/** On linear axes a plan this many times the size of another would squeeze it into a corner. */
const WIDEST_LINEAR_SPREAD = 12;
/** The usage to draw around when no plan has a size. */
const ANY_USAGE = 100;

/**
 * @param {Plan[]} plans
 * @param {import("../format.js").Money} money
 * @param {Plan[]} [inView] The plans that set the axes.
 */
export function billChart(plans, money, inView = plans) {
  // A plan that nobody takes may lie far from where the customers are.
  const taken = inView.filter((plan) => plan.share > 0);
  const setters = taken.length > 0 ? taken : inView;
  const { grid, log } = usageGrid(setters);
  const [first, last] = [grid[0], grid[STEPS]];
  const kinks = plans.map((plan) => plan.included).filter((usage) => usage > first && usage < last);
  const xs = [...new Set([...grid, ...kinks])].sort((a, b) => a - b);
  const highestBill = Math.max(last, ...setters.map((plan) => bill(plan, last) ?? plan.fee));
  const offChart = plans.filter((plan) => plan.fee > highestBill);
  const unseen = plans.filter((plan) => log && xs.every((usage) => !bill(plan, usage)));
  const caption = [
    "What a month costs a customer.",
    plans.some((plan) => plan.overage === "blocked") && "A line ends at its plan’s cap.",
    log && "Both axes are logarithmic.",
    ...unseen.map(({ name }) => `${name} costs nothing, which such an axis cannot show.`),
    ...offChart.map(({ name }) => `${name} lies above the chart.`),
  ];
  const amounts = { log, tick: money.compact, format: money.amount };
  return chart({
    title: "Bill against usage",
    caption: caption.filter(Boolean).join(" "),
    x: {
      ...amounts,
      label: `Usage at list prices (${money.unit} a month)`,
      format: (usage) => `${money.amount(usage)} of usage`,
    },
    y: { ...amounts, label: `Bill (${money.unit} a month)`, most: highestBill },
    xs,
    series: [
      { label: "At list prices", values: xs, look: BASELINE },
      ...plans.map((plan, i) => ({
        label: plan.name,
        values: xs.map((usage) => bill(plan, usage)),
        look: look(i),
      })),
    ],
    wide: true,
  });
}

/**
 * Amounts of usage that reach well past every point at which a plan's terms turn.
 * @param {Plan[]} plans
 */
function usageGrid(plans) {
  const turns = plans
    .flatMap((plan) => [plan.included, plan.cheapest_from ?? plan.pays_off_from ?? plan.fee])
    .filter((usage) => usage > 0);
  if (turns.length === 0) turns.push(ANY_USAGE);
  const [least, most] = [Math.min(...turns), Math.max(...turns)];
  const log = most > WIDEST_LINEAR_SPREAD * least;
  const [from, to] = log ? [least / 3, 4 * most] : [0, 2 * most];
  const grid = sequence(STEPS + 1, (step) => {
    const usage = log ? from * (to / from) ** (step / STEPS) : (to * step) / STEPS;
    return Number(usage.toPrecision(3));
  });
  return { grid, log };
}
