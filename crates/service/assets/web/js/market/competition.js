// Figure 1 of Bergemann, Bonatti and Smolin: a leader against a fringe that sells at cost.

import { post, send } from "../api.js";
import { chart, look } from "../chart.js";
import { curlButton } from "../curl.js";
import { button, h } from "../dom.js";
import { field, group } from "../form.js";
import { number, percent } from "../format.js";
import { fold, section, table, tiles } from "../parts.js";
import { saveButton } from "../scenarios/save.js";
import { buyersGroup, modelFields, returnsField } from "./fields.js";
import { FEW_TYPES, TYPE_AXIS } from "./menu.js";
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
const LOOKS = [look(0), look(1), { ...look(2), colour: "#222222" }];

const CAVEATS = {
  proved: "",
  numerical: "Its pooled ranges were found on a grid of types.",
  feasible: "Buyers would follow this menu, but the fringe fine-tunes, so another might earn more.",
};

export function competitionView() {
  return workbench({
    title: "Competition",
    lead: "A leader with the better model, against a fringe of open models sold at cost. It starts as Figure 1 of Bergemann, Bonatti and Smolin’s “Menu Pricing of Large Language Models”.",
    start: FIGURE_1,
    pause: 15,
    fields: (form, replace) => [
      group("/fringe", "The fringe", form.data.fringe?.cost_index ? costSlider(form) : modelFields(form, "/fringe")),
      group("/market/models", "The leader", returnsField(form), modelFields(form, "/market/models/0")),
      fold("Buyers", buyersGroup(form)),
      h(
        "div",
        "",
        button("Back to Figure 1", () => replace(FIGURE_1), "link"),
      ),
    ],
    async solve(scenario, job) {
      const call = post("v1/fringe", { market: scenario.market, fringe: scenario.fringe });
      /** @type {Answer} */
      const answer = await send(call, job);
      return {
        actions: [saveButton(() => scenario, scenario), button("Print", () => print()), curlButton([call])],
        results: section(
          "The leader’s best menu",
          CAVEATS[answer.optimality],
          summary(answer, scenario.fringe?.cost_index),
          quantities(answer),
          cutoffs(answer),
        ),
      };
    },
  });
}

/**
 * From a fifth of the fringe's cost to three times it.
 * @param {import("../form.js").Form<object>} form
 */
function costSlider(form) {
  const pointer = "/fringe/cost_index";
  const start = form.get(pointer);
  const part = (/** @type {number} */ multiple) => Number((start * multiple).toPrecision(12));
  const shown = h("output", "figure", number(start));
  const oninput = () => {
    shown.textContent = number(slider.valueAsNumber);
    form.set(pointer, slider.valueAsNumber);
  };
  const slider = h("input", { type: "range", min: part(0.2), max: part(3), step: part(0.02), value: start, oninput });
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
  const kept = monopoly.profit > 0 ? `${percent(outcome.profit / monopoly.profit)} of the monopoly’s` : undefined;
  return tiles([
    ["Leader’s profit", number(outcome.profit), kept],
    ["Monopoly’s profit", number(monopoly.profit), "owning both models"],
    ["Buyers’ surplus", number(outcome.buyer_surplus), `${number(monopoly.buyer_surplus)} under monopoly`],
    ["Buy from the leader", percent(outcome.served_share), cost ? `at a fringe cost of ${number(cost)}` : undefined],
  ]);
}

/** @param {Answer} answer */
function quantities({ items, benchmarks, cutoffs }) {
  /** @type {[string, {leader_quantity: number, fringe_quantity: number}[]][]} */
  const regimes = [
    ["Efficient", benchmarks.efficient.items],
    ["Leader against fringe", items],
    ["Integrated monopoly", benchmarks.integrated_monopoly.items],
  ];
  const { entry, unconstrained, efficient_switch, monopoly_switch } = cutoffs;
  /** @type {[number | null, string][]} */
  const switches = [
    [efficient_switch, "Efficient switch"],
    [monopoly_switch, "Monopoly switch"],
  ];
  /** @type {(title: string, caption: string, figure: "leader_quantity" | "fringe_quantity") => HTMLElement} */
  const panel = (title, caption, figure) =>
    chart({
      title,
      caption,
      x: TYPE_AXIS,
      y: { label: "Quantity (tokens, log scale)", log: true, decades: 3.5 },
      xs: items.map((item) => item.theta),
      series: regimes.map(([label, all], i) => ({ label, values: all.map((item) => item[figure]), look: LOOKS[i] })),
      kind: items.length < FEW_TYPES ? "dots" : undefined,
      bands: entry === null ? [] : [{ from: entry, to: unconstrained ?? Infinity, label: "Deterrence" }],
      marks: switches.flatMap(([x, label]) => (x === null ? [] : [{ x, label }])),
      wide: true,
    });
  return [
    panel(
      "Bought from the leader",
      "In the shaded range the leader sells just enough that buyers do not top up from the fringe.",
      "leader_quantity",
    ),
    panel(
      "Bought from the fringe",
      "Low types use the fringe. A monopoly that owned both models would ration it.",
      "fringe_quantity",
    ),
  ];
}

/** @param {Answer} answer */
function cutoffs({ cutoffs }) {
  /** @type {[string, string, number | null][]} */
  const rows = [
    ["Efficient switch", "It becomes efficient to use the leader’s model", cutoffs.efficient_switch],
    ["Entry", "Buyers leave the fringe for the leader", cutoffs.entry],
    ["Monopoly switch", "A monopoly moves buyers to the leader’s model", cutoffs.monopoly_switch],
    ["Unconstrained", "The fringe no longer bears on the leader’s quantity", cutoffs.unconstrained],
  ];
  const cells = rows.map(([name, meaning, theta]) => [name, meaning, theta === null ? "Not reached" : number(theta)]);
  return h(
    "div",
    "card",
    h("h3", "", "Cutoffs"),
    table("Cutoffs", ["Cutoff", "What happens there", "Type θ"], cells, 2),
  );
}
