// `#/scenarios` lists them, `#/scenarios/NAME` shows one, and `#/scenarios/A/B` compares two.

import { get, scenarioPath, send } from "../api.js";
import { curlButton } from "../curl.js";
import { openDialog } from "../dialog.js";
import { button, copyButton, fill, h } from "../dom.js";
import { dropdown } from "../form.js";
import { moneyIn, percent, when } from "../format.js";
import { menuCharts, outcomeTiles } from "../market/menu.js";
import { emptyState, heading, section, skeleton, table, warnings } from "../parts.js";
import { billChart, planCards } from "../plans/cards.js";
import { exportButton } from "../plans/export.js";
import { Runner } from "../runner.js";
import { comparison } from "./compare.js";
import { allPages, loadScenario } from "./load.js";
import { scenarioLink } from "./save.js";

/** @typedef {import("../runner.js").Job} Job */
/** @typedef {{lead: import("../dom.js").Child, actions: import("../dom.js").Child, body: import("../dom.js").Child}} Page */

const LIST = "v1/scenarios?limit=1000";

/** @returns {import("../parts.js").View} */
export function scenariosView() {
  const element = h("div", "view stack");
  const runner = new Runner(element);
  return {
    element,
    open(names, query) {
      const [lead, actions, body] = [h("span"), h("div", "actions"), h("div", "results", skeleton())];
      const back = names.length > 0 && h("a", { class: "back", href: "#/scenarios" }, "← All scenarios");
      const title = heading(names.slice(0, 2).join(" and ") || "Scenarios", lead, actions);
      fill(element, back, title, runner.notices, body, runner.progress);
      runner.notices.replaceChildren();
      runner.run("Loading", async (job) => {
        const page = await (names.length > 1 ? compare(names, job) : names[0] ? one(names[0], query, job) : list(job));
        fill(lead, page.lead);
        fill(actions, page.actions);
        fill(body, page.body);
      });
    },
  };
}

const shareButtons = () => [copyButton("Copy link", () => location.href), button("Print", () => print())];

/**
 * @param {Job} job
 * @returns {Promise<Page>}
 */
async function list(job) {
  const scenarios = await allPages(LIST, "scenarios", job);
  const lead = "Saved markets and plans. Open one to share its link, or tick two to compare them.";
  if (scenarios.length === 0) {
    const body = emptyState(
      "Nothing is saved yet",
      h("p", "", "Get advice or explore a market, then press “Save scenario”. It will be listed here."),
      h("a", { class: "button primary", href: "#/advise" }, "Get advice"),
    );
    return { lead, actions: curlButton([get(LIST)]), body };
  }

  /** @type {Set<string>} In the order of ticking. */
  const ticked = new Set();
  const compare = button("Compare two", () => location.assign(`#/scenarios/${[...ticked].join("/")}`), "primary");
  compare.disabled = true;
  const rows = scenarios.map(({ name, description, saved_at, version }) => {
    const onchange = () => {
      if (!ticked.delete(name)) ticked.add(name);
      compare.disabled = ticked.size !== 2;
    };
    const tick = h("input", { type: "checkbox", "aria-label": `Compare ${name}`, onchange });
    const title = h(
      "span",
      "ticked",
      tick,
      h("span", "", h("a", { href: scenarioLink(name) }, name), h("p", "muted", description)),
    );
    return [title, when(saved_at), String(version)];
  });
  const body = h("div", "card", table("Scenarios", ["Name", "Saved", "Version"], rows));
  return { lead, actions: [compare, curlButton([get(LIST)])], body };
}

/**
 * @param {string} name
 * @param {URLSearchParams} query
 * @param {Job} job
 * @returns {Promise<Page>}
 */
async function one(name, query, job) {
  const { scenario, menu, offer, calls } = await loadScenario(name, query.get("version"), job);
  const versions = await allPages(`${scenarioPath(name)}/versions?limit=1000`, "versions", job);
  const chooser = dropdown(
    versions.map(({ version, saved_at }) => [String(version), `Version ${version}, saved ${when(saved_at)}`]),
    String(scenario.version),
    (version) => location.assign(scenarioLink(name, Number(version))),
  );
  chooser.ariaLabel = "Version";
  /** @type {(view: string, label: string) => HTMLElement} */
  const openIn = (view, label) =>
    h("a", { class: "button", href: `#/${view}/${name}?version=${scenario.version}` }, label);
  const tools = [openIn("explore", "Open in Explore"), scenario.fringe && openIn("competition", "Open in Competition")];

  const money = moneyIn();
  const best = offer && offer.optimal_profit > 0 && percent(offer.outcome.profit / offer.optimal_profit);
  const plans =
    offer &&
    section(
      "Plans",
      `Simulated on the saved market${best ? `, where they earn ${best} of the most that any menu could` : ""}.`,
      outcomeTiles(offer.outcome),
      planCards(offer, money),
      warnings(
        "Findings",
        offer.findings.map((finding) => finding.message),
      ),
      offer.plans.length > 0 && billChart(offer.plans, money),
    );
  return {
    lead: scenario.description,
    actions: [offer?.plans.length ? exportButton(offer.plans) : null, shareButtons(), curlButton(calls)],
    body: [
      h(
        "div",
        "actions",
        chooser,
        tools,
        button("Delete", () => confirmDelete(name), "danger"),
      ),
      plans,
      section(
        "The optimal menu",
        "The best that any pricing could do in this market.",
        outcomeTiles(menu.outcome),
        menuCharts(menu),
      ),
    ].flat(),
  };
}

/**
 * @param {string[]} names
 * @param {Job} job
 * @returns {Promise<Page>}
 */
async function compare(names, job) {
  const [a, b] = await Promise.all(names.slice(0, 2).map((name) => loadScenario(name, null, job)));
  return {
    lead: "Two scenarios side by side, each simulated on its own saved market.",
    actions: [shareButtons(), curlButton([...a.calls, ...b.calls])],
    body: comparison(a, b),
  };
}

/** @param {string} name */
function confirmDelete(name) {
  const root = h("div", "stack");
  const runner = new Runner(root);
  const remove = async (/** @type {Job} */ job) => {
    await send({ method: "DELETE", path: scenarioPath(name) }, job);
    location.assign("#/scenarios");
  };
  const keep = button("Keep it", () => dialog.close());
  root.append(
    runner.notices,
    h(
      "div",
      "actions",
      keep,
      button("Delete", () => runner.run("Deleting", remove), "danger"),
    ),
  );
  const lead = "It leaves the list, and dashboards that read it stop. Links to its numbered versions keep working.";
  const dialog = openDialog(`Delete ${name}?`, h("p", "", lead), root);
}
