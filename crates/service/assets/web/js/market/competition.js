// Figure 1 of Bergemann, Bonatti and Smolin: a leader against a fringe that sells at cost.

import { post, send } from "../api.js";
import { chart } from "../chart/chart.js";
import { look } from "../chart/looks.js";
import { curlButton } from "../curl.js";
import { button, h } from "../dom.js";
import { field, group } from "../form.js";
import { number, percent, tidy } from "../format.js";
import { fold, printButton, section, table, tiles, titledCard } from "../parts.js";
import { saveButton } from "../scenarios/save.js";
import { FEW_TYPES, TYPE_AXIS } from "./against-type.js";
import { buyersGroup } from "./buyers.js";
import { leadersMenuTable } from "./items.js";
import { modelFields, returnsField } from "./models.js";
import { workbench } from "./workbench.js";

/** @typedef {Api["FringeResponse"]} Answer */

const FIGURE_1 = {
  market: {
    returns_to_scale: 0.5,
    models: [{ name: "leader", cost_index: 0.125, fine_tuning: { returns: 0.25 } }],
    buyers: { uniform: { min: 0, max: 1 } },
  },
  fringe: { name: "open", cost_index: 0.1 },
};

// The last two coincide for high types, so they differ in darkness too.
const LOOKS = [look(0), look(1), { ...look(2), colour: "var(--series-ink)" }];

/** A gap is rounded up to a tenth of a percent, so that it is never understated. */
const GAP_STEPS = 1000;

const LEAD =
  "A leader with the better model, against a fringe of open models sold at cost. It starts as " +
  "Figure 1 of Bergemann, Bonatti and Smolin’s “Menu Pricing of Large Language Models”.";
/** Short, so that the charts follow the slider. */
const PAUSE_MS = 15;

/** @type {{title: string, caption: string, figure: "leader_quantity" | "fringe_quantity"}[]} */
const PANELS = [
  {
    title: "Bought from the leader",
    caption:
      "In the shaded range the leader sells just enough that buyers do not top up from " +
      "the fringe.",
    figure: "leader_quantity",
  },
  {
    title: "Bought from the fringe",
    caption: "Low types use the fringe. A monopoly that owned both models would ration it.",
    figure: "fringe_quantity",
  },
];

/** @type {{key: keyof Answer["cutoffs"], name: string, meaning: string}[]} */
const CUTOFFS = [
  {
    key: "efficient_switch",
    name: "Efficient switch",
    meaning: "It becomes efficient to use the leader’s model",
  },
  { key: "entry", name: "Entry", meaning: "Buyers leave the fringe for the leader" },
  {
    key: "monopoly_switch",
    name: "Monopoly switch",
    meaning: "A monopoly moves buyers to the leader’s model",
  },
  {
    key: "unconstrained",
    name: "Unconstrained",
    meaning: "The fringe no longer bears on the leader’s quantity",
  },
];

export function competitionView() {
  return workbench({
    title: "Competition",
    lead: LEAD,
    start: FIGURE_1,
    pause: PAUSE_MS,
    fields,
    solve,
  });
}

/** @type {import("./workbench.js").Subject["fields"]} */
function fields(form, replace) {
  const fringe = form.data.fringe?.cost_index ? costSlider(form) : modelFields(form, "/fringe");
  const back = button("Back to Figure 1", () => replace(FIGURE_1), "link");
  return [
    group("/fringe", "The fringe", fringe),
    group(
      "/market/models",
      "The leader",
      returnsField(form),
      modelFields(form, "/market/models/0"),
    ),
    fold("Buyers", buyersGroup(form)),
    h("div", "", back),
  ];
}

/** @type {import("./workbench.js").Subject["solve"]} */
async function solve(scenario, job) {
  const call = post("v1/fringe", { market: scenario.market, fringe: scenario.fringe });
  /** @type {Answer} */
  const answer = await send(call, job);
  return {
    actions: [saveButton(() => scenario, scenario), printButton(), curlButton([call])],
    results: section(
      "The leader’s best menu",
      optimalitySentence(answer),
      summary(answer, scenario.fringe?.cost_index),
      PANELS.map((panel) => quantityChart(answer, panel)),
      cutoffTable(answer),
      leadersMenuTable(answer),
    ),
  };
}

/** @param {Answer} answer */
function optimalitySentence({ optimality, optimality_gap, profit_bound }) {
  if (optimality === "proved") return "This menu is optimal: no other earns the leader more.";
  if (optimality === "numerical") {
    return "This menu is optimal, provided that a grid of types found all of its pooled ranges.";
  }
  const gap = percent(Math.ceil(optimality_gap * GAP_STEPS) / GAP_STEPS);
  return (
    `This menu’s profit is at most ${gap} short of the best possible, ` +
    `since no menu can earn more than ${number(profit_bound)}.`
  );
}

/**
 * From a fifth of the fringe's cost to three times it.
 * @param {import("../form.js").Form<object>} form
 */
function costSlider(form) {
  const pointer = "/fringe/cost_index";
  const start = form.get(pointer);
  const shown = h("output", "figure", number(start));
  const range = { min: tidy(0.2 * start), max: tidy(3 * start), step: tidy(0.02 * start) };
  const slider = h("input", { type: "range", ...range, value: start });
  slider.addEventListener("input", () => {
    shown.textContent = number(slider.valueAsNumber);
    form.set(pointer, slider.valueAsNumber);
  });
  const element = field(pointer, "Fringe’s cost index", slider, {
    hint: "A cheaper fringe leaves the leader less room.",
  });
  slider.before(shown);
  element.classList.add("slider");
  return element;
}

/**
 * @param {Answer} answer
 * @param {number | null | undefined} cost
 */
function summary({ outcome, benchmarks }, cost) {
  const monopoly = benchmarks.integrated_monopoly.outcome;
  const kept =
    monopoly.profit > 0
      ? `${percent(outcome.profit / monopoly.profit)} of the monopoly’s`
      : undefined;
  return tiles([
    { label: "Leader’s profit", figure: number(outcome.profit), note: kept },
    { label: "Monopoly’s profit", figure: number(monopoly.profit), note: "owning both models" },
    {
      label: "Buyers’ surplus",
      figure: number(outcome.buyer_surplus),
      note: `${number(monopoly.buyer_surplus)} under monopoly`,
    },
    {
      label: "Buy from the leader",
      figure: percent(outcome.served_share),
      note: cost ? `at a fringe cost of ${number(cost)}` : undefined,
    },
  ]);
}

/**
 * @param {Answer} answer
 * @param {(typeof PANELS)[number]} panel
 */
function quantityChart({ items, benchmarks, cutoffs }, { title, caption, figure }) {
  const regimes = [
    { label: "Efficient", items: benchmarks.efficient.items },
    { label: "Leader against fringe", items },
    { label: "Integrated monopoly", items: benchmarks.integrated_monopoly.items },
  ];
  const { entry, unconstrained, efficient_switch, monopoly_switch } = cutoffs;
  return chart({
    title,
    caption,
    x: TYPE_AXIS,
    y: { label: "Quantity (tokens, log scale)", log: true, decades: 3.5 },
    xs: items.map((item) => item.theta),
    series: regimes.map((regime, i) => ({
      label: regime.label,
      values: regime.items.map((item) => item[figure]),
      look: LOOKS[i],
    })),
    kind: items.length < FEW_TYPES ? "dots" : undefined,
    bands:
      entry === null ? [] : [{ from: entry, to: unconstrained ?? Infinity, label: "Deterrence" }],
    marks: [
      { x: efficient_switch, label: "Efficient switch" },
      { x: monopoly_switch, label: "Monopoly switch" },
    ],
    wide: true,
  });
}

/** @param {Answer} answer */
function cutoffTable({ cutoffs }) {
  const rows = CUTOFFS.map(({ key, name, meaning }) => [
    name,
    meaning,
    cutoffs[key] === null ? "Not reached" : number(cutoffs[key]),
  ]);
  const head = ["Cutoff", "What happens there", "Type θ"];
  return titledCard("Cutoffs", "", table("Cutoffs", head, rows, 2));
}
