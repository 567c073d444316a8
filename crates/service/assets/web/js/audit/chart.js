// One plan's customers by what they cost, against its fee.

import { chart } from "../chart/chart.js";
import { look, REFERENCE } from "../chart/looks.js";
import { capitalised, counted, number } from "../format.js";
import { isUnlimited } from "../plans/terms.js";

/** On a linear axis, a cost this many times the fee would press the fee onto the floor. */
const WIDEST_LINEAR_SPREAD = 10;
const MOST_DECADES = 3.5;

/**
 * @param {Api["AuditedPlan"]} plan
 * @param {number} position Among the plans, which gives its colour.
 * @param {import("../format.js").Money} money
 */
export function costChart(plan, position, money) {
  const { name, fee, cost_percentiles: costs } = plan;
  if (costs.length === 0) return null;
  const firstAboveFee = costs.findIndex((cost) => cost > fee);
  // With overage a customer whose cost is above the fee may still pay its way.
  const isFlat = plan.overage === "blocked" || isUnlimited(plan);
  const losses = { from: firstAboveFee, to: costs.length - 1, label: "Loss", tone: "loss" };
  const losing = `${number(plan.losing_customers)} of ${counted(plan.customers, "customer")}`;
  const log = fee > 0 && Math.max(...costs) > WIDEST_LINEAR_SPREAD * fee;
  const label = `${money.unit} a seat, a month${log ? " (log)" : ""}`;
  return chart({
    title: name,
    caption: `Cost is above the bill for ${losing}.${isFlat ? "" : " Overage adds to the fee."}`,
    x: {
      label: "Customers, by cost",
      ticks: () => [0, 50, 100],
      tick: (percentile) => `${percentile}%`,
      format: (percentile) => `${percentile}% of customers cost less`,
    },
    y: {
      label: capitalised(label),
      log,
      decades: MOST_DECADES,
      tick: money.compact,
      format: money.amount,
    },
    xs: costs.map((_, percentile) => percentile),
    series: [
      { label: "Cost", values: costs, look: { colour: look(position).colour, dash: [] } },
      { label: `Fee, ${money.price(fee)}`, values: costs.map(() => fee), look: REFERENCE },
    ],
    bands: isFlat && firstAboveFee >= 0 ? [losses] : [],
  });
}
