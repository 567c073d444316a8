import { post, send } from "../api.js";
import { curlButton } from "../curl.js";
import { button, fill, h } from "../dom.js";
import { dropdown, field, group } from "../form.js";
import { actions, printButton, section } from "../parts.js";
import { saveButton } from "../scenarios/save.js";
import { buyersGroup } from "./buyers.js";
import { menuTable } from "./items.js";
import { menuCharts, menuFacts, outcomeTiles } from "./menu.js";
import { modelsGroup, USUAL_INFERENCE } from "./models.js";
import { tariffCharts } from "./tariffs.js";
import { workbench } from "./workbench.js";

const BASE = { name: "base", inference: USUAL_INFERENCE };
const COMMON = {
  returns_to_scale: 0.5,
  buyer_count: 1000,
  buyers: { uniform: { min: 0, max: 40 } },
};
const TUNING = { returns: 0.2, classes: [{ name: "training", cost: 8 }] };

/** @type {Record<string, Api["Market"]>} */
const EXAMPLES = {
  "One model": { ...COMMON, models: [BASE] },
  "Two models": {
    ...COMMON,
    models: [
      { ...BASE, name: "small" },
      { ...BASE, name: "large", quality_multiplier: 1.2, fine_tuning: TUNING },
    ],
  },
  "Two kinds of buyer": {
    ...COMMON,
    models: [BASE],
    buyers: {
      mixture: {
        components: [
          { weight: 0.6, buyers: { uniform: { min: 12, max: 20 } } },
          { weight: 0.4, buyers: { uniform: { min: 0, max: 40 } } },
        ],
      },
    },
  },
};

const PATHS = ["v1/menu", "v1/tariffs/two-part", "v1/tariffs/max-spend", "v1/tariffs/min-spend"];

/** @type {import("../form.js").Choices} */
const AXES = [
  ["", "Automatic"],
  ["linear", "Linear"],
  ["log", "Logarithmic"],
];

/** The choice of axes, which holds while the market changes. */
let axes = "";

export function exploreView() {
  return workbench({
    title: "Explore a market",
    lead: "Describe your models and your buyers, and see the menu that would earn the most.",
    start: { market: EXAMPLES["One model"] },
    fields,
    solve,
  });
}

/** @type {import("./workbench.js").Subject["fields"]} */
function fields(form, replace) {
  const examples = Object.entries(EXAMPLES).map(([name, market]) =>
    button(name, () => replace({ market }), "chip"),
  );
  return [
    group("", "Start from an example", actions(examples)),
    buyersGroup(form),
    modelsGroup(form),
  ];
}

/** @type {import("./workbench.js").Subject["solve"]} */
async function solve(scenario, job) {
  const calls = PATHS.map((path) => post(path, { market: scenario.market }));
  const [menu, ...tariffs] = await Promise.all(calls.map((call) => send(call, job)));
  const charts = h("div", "results", allCharts(menu, tariffs));
  const scales = dropdown(AXES, axes, (choice) => {
    axes = choice;
    fill(charts, allCharts(menu, tariffs));
  });
  const facts = h("div", "card facts", menuFacts(menu), field("/axes", "Axes", scales));
  return {
    actions: [saveButton(() => scenario, scenario), printButton(), curlButton(calls)],
    results: [section("The optimal menu", "", outcomeTiles(menu.outcome), facts), charts],
  };
}

/**
 * @param {Api["MenuResponse"]} menu
 * @param {Api["TariffResponse"][]} tariffs
 */
function allCharts(menu, tariffs) {
  const log = axes ? axes === "log" : undefined;
  const lead = "Three ways to publish the same menu as prices per token.";
  return [
    menuCharts(menu, log),
    menuTable(menu),
    section("Tariffs", lead, tariffCharts(menu, tariffs, log)),
  ];
}
