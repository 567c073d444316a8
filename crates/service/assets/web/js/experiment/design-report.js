// A test before it is run: whether to run it, what it will cost, and who gets which price.

import { h } from "../dom.js";
import { counted, hundredths, number, percent } from "../format.js";
import { badge, bullets, table, tiles, titledCard } from "../parts.js";
import { assignmentFile, downloadButton } from "../report/downloads.js";
import { closingSections, headlineFigure, linked, verdictCard } from "../report/frame.js";
import { priceInWords } from "./words.js";

/** @typedef {import("../report/frame.js").Context} Context */
/** @typedef {import("../dom.js").Child} Child */
/** @typedef {import("../format.js").Money} Money */

/** @type {Record<Api["DesignVerdict"], {label: string, tone: "good" | "warning"}>} */
const VERDICTS = {
  worth_running: { label: "Worth running", tone: "good" },
  too_costly: { label: "Too costly", tone: "warning" },
  too_weak: { label: "Too weak", tone: "warning" },
};
const OUT_OF_REACH = "None within reason";
const ARMS =
  "The file gives each customer’s multiple of list price, for billing or a feature flag. Keep " +
  "it: other usage or another seed gives another assignment.";

/**
 * @param {Api["TestDesign"]} design
 * @param {Context} context
 * @param {Child} onward What stands below the arms, such as their download.
 */
export function designReport(design, context, onward) {
  const { cost, needed, findings, statements } = design;
  return [
    h(
      "div",
      "stack",
      verdict(design, context),
      needed && neededCard(needed),
      tiles([
        costTile("Expected", cost.expected, context.money),
        costTile("Best-world", cost.low, context.money),
        costTile("Worst-world", cost.high, context.money),
      ]),
      armsCard(design, context.money, onward),
      titledCard("Before you start", "", bullets(linked(findings, context))),
    ),
    ...closingSections(statements, design.input, context),
  ];
}

/**
 * @param {Api["TestDesign"]} design
 * @param {Context} context
 */
function verdict(design, context) {
  const { summary, input, worth, current } = design;
  const { label, tone } = VERDICTS[design.verdict];
  const headline = headlineFigure(
    {
      label: "What the answer should add, a month",
      figure: context.money.about(worth),
      tone: design.verdict === "worth_running" ? "gain" : "flat",
    },
    h("p", "", "Error of the elasticity: ", h("b", "", hundredths(design.standard_error))),
  );
  const facts = {
    "Tested price": priceInWords(design.price_multiple),
    Length: counted(design.test_months, "month"),
    Seed: String(design.seed),
    "Profit today": `${context.money.amount(current.profit)} a month`,
  };
  const title = ["The test", badge(label, tone)];
  return verdictCard({ title, summary, details: null, headline, facts, input }, context);
}

/**
 * A negative cost is called a gain, so that no sign has to be puzzled out.
 * @param {string} which
 * @param {number} cost
 * @param {Money} money
 */
function costTile(which, cost, money) {
  return {
    label: `${which} ${cost < 0 ? "gain" : "cost"}`,
    figure: money.about(Math.abs(cost)).replace("+", ""),
    note: "Of profit, over the whole test",
  };
}

/** @param {Api["NeededForTest"]} needed */
function neededCard({ discount, test_months, customers }) {
  const rows = [
    ["Price", discount === null ? OUT_OF_REACH : priceInWords(1 - discount)],
    ["Length", test_months === null ? OUT_OF_REACH : counted(test_months, "month")],
    ["Customers", customers === null ? OUT_OF_REACH : `About ${number(customers)}`],
  ];
  return titledCard(
    "What would be needed",
    "Any one of these would make the test telling.",
    table("What would be needed", ["Change", "To"], rows, 2),
  );
}

/**
 * @param {Api["TestDesign"]} design
 * @param {Money} money
 * @param {Child} onward
 */
function armsCard({ control, tested, price_multiple, left_out }, money, onward) {
  const arms = [
    { name: "Control", multiple: 1, ...control },
    { name: "Tested", multiple: price_multiple, ...tested },
  ];
  const rows = arms.map(({ name, multiple, customers, usage }) => [
    name,
    priceInWords(multiple),
    number(customers),
    money.amount(usage),
    percent(usage / (control.usage + tested.usage)),
  ]);
  const head = ["Arm", "Price", "Customers", "Usage a month", "Share of usage"];
  const body = h(
    "div",
    "stack",
    table("The arms", head, rows, 2),
    left_out > 0 && h("p", "muted", `In neither arm: ${counted(left_out, "customer")}.`),
    onward,
  );
  return titledCard("Who gets which price", ARMS, body);
}

/** @param {Api["TestDesign"]} design */
export function assignmentButton(design) {
  return downloadButton("Download the assignment", () => assignmentFile(design), "primary");
}
