import { post, send } from "../api.js";
import { curlButton } from "../curl.js";
import { button, fill, h } from "../dom.js";
import { dropdown, field, group } from "../form.js";
import { section } from "../parts.js";
import { saveButton } from "../scenarios/save.js";
import { buyersGroup, modelsGroup } from "./fields.js";
import { menuCharts, menuFacts, outcomeTiles, tariffCharts } from "./menu.js";
import { workbench } from "./workbench.js";

/** @type {(name: string, input: number, output: number) => Api["Model"]} */
const model = (name, input, output) => ({
  name,
  inference: {
    classes: [
      { name: "input", cost: input, weight: 0.4 },
      { name: "output", cost: output, weight: 0.6 },
    ],
  },
});
const uniform = (/** @type {number} */ min, /** @type {number} */ max) => ({ uniform: { min, max } });
const COMMON = { returns_to_scale: 0.5, buyer_count: 1000, buyers: uniform(0, 40) };
const TUNING = { returns: 0.2, classes: [{ name: "training", cost: 8 }] };

/** @type {Record<string, Api["Market"]>} */
const EXAMPLES = {
  "One model": { ...COMMON, models: [model("base", 1, 4)] },
  "Two models": {
    ...COMMON,
    models: [model("small", 1, 4), { ...model("large", 1, 4), quality_multiplier: 1.2, fine_tuning: TUNING }],
  },
  "Two kinds of buyer": {
    ...COMMON,
    models: [model("base", 1, 4)],
    buyers: {
      mixture: {
        components: [
          { weight: 0.6, buyers: uniform(12, 20) },
          { weight: 0.4, buyers: uniform(0, 40) },
        ],
      },
    },
  },
};

const PATHS = ["v1/menu", "v1/tariffs/two-part", "v1/tariffs/max-spend", "v1/tariffs/min-spend"];

export function exploreView() {
  let axes = "";
  return workbench({
    title: "Explore a market",
    lead: "Describe your models and your buyers, and see the menu that would earn the most.",
    start: { market: EXAMPLES["One model"] },
    fields(form, replace) {
      const examples = Object.entries(EXAMPLES).map(([name, market]) =>
        button(name, () => replace({ market }), "chip"),
      );
      return [group("", "Start from an example", h("div", "actions", examples)), buyersGroup(form), modelsGroup(form)];
    },
    async solve(scenario, job) {
      const calls = PATHS.map((path) => post(path, { market: scenario.market }));
      const [menu, ...tariffs] = await Promise.all(calls.map((call) => send(call, job)));
      const charts = h("div", "results");
      const draw = (choice = axes) => {
        axes = choice;
        const log = axes ? axes === "log" : undefined;
        const lead = "Three ways to publish the same menu as prices per token.";
        fill(charts, menuCharts(menu, log), section("Tariffs", lead, tariffCharts(menu, tariffs, log)));
      };
      draw();
      const scales = dropdown(
        [
          ["", "Automatic"],
          ["linear", "Linear"],
          ["log", "Logarithmic"],
        ],
        axes,
        draw,
      );
      return {
        actions: [saveButton(() => scenario, scenario), button("Print", () => print()), curlButton(calls)],
        results: [
          section(
            "The optimal menu",
            "",
            outcomeTiles(menu.outcome),
            h("div", "card facts", menuFacts(menu), field("/axes", "Axes", scales)),
          ),
          charts,
        ],
      };
    },
  });
}
