// The two arms, month by month, with the test's months marked.

import { chart } from "../chart/chart.js";
import { look } from "../chart/looks.js";
import { capitalised, hundredths, monthName } from "../format.js";
import { priceInWords } from "./words.js";

/** @typedef {import("../chart/chart.js").Chart} Chart */

const INDEX =
  "Each customer’s usage against its own mean before the test, so that no one customer decides it.";
const TOGETHER = " The arms should run together until the test begins.";
const MEAN = "At list prices. A few large customers can move it.";

/**
 * @param {Api["TestReading"]} reading
 * @param {import("../format.js").Money} money
 */
export function armCharts(reading, money) {
  const hasControl = reading.verdict !== "uncontrolled";
  const index = chart({
    ...overTime(reading, "index"),
    title: hasControl ? "The two arms over time" : "Usage over time",
    caption: hasControl ? INDEX + TOGETHER : INDEX,
    y: { label: "Index of usage", format: hundredths },
  });
  const mean = chart({
    ...overTime(reading, "usage"),
    title: "The mean customer",
    caption: MEAN,
    y: { label: capitalised(`${money.unit} a month`), tick: money.compact, format: money.amount },
  });
  return { index, mean };
}

/**
 * @param {Api["TestReading"]} reading
 * @param {keyof Api["ArmMonth"]} measure
 * @returns {Pick<Chart, "x" | "xs" | "series" | "bands" | "wide">}
 */
function overTime(reading, measure) {
  const { months } = reading;
  const series = [
    {
      label: testedLabel(reading),
      values: months.map(({ tested }) => tested?.[measure] ?? null),
      look: look(0),
    },
    {
      label: "Control: list price",
      values: months.map(({ control }) => control?.[measure] ?? null),
      look: look(1),
    },
  ];
  // A month's point is in its middle, so the band reaches half a month beyond.
  const band = {
    from: months.findIndex((month) => month.in_test) - 0.5,
    to: months.findLastIndex((month) => month.in_test) + 0.5,
    label: reading.verdict === "uncontrolled" ? "New price" : "The test",
  };

  /** @param {import("../format.js").Figure} place */
  function nameAt(place) {
    const month = months[place ?? -1];
    return month ? monthName(month.month) : "";
  }

  return {
    x: { label: "Month", whole: true, margin: 0.5, tick: nameAt, format: nameAt },
    xs: [...months.keys()],
    series: series.filter(({ values }) => values.some((value) => value !== null)),
    bands: [band],
    wide: true,
  };
}

/** @param {Api["TestReading"]} reading */
function testedLabel({ verdict, price_multiple, price_multiples }) {
  if (verdict === "uncontrolled") return "Everybody";
  const prices = price_multiples.filter((multiple) => multiple !== 1);
  return `Tested: ${prices.length > 1 ? `${prices.length} prices` : priceInWords(price_multiple)}`;
}
