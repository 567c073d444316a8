// What stands behind the expected figure: what must be true, the worst world, and who brings it.

import { h } from "../dom.js";
import { counted } from "../format.js";
import { tiles } from "../parts.js";
import { worldInWords } from "./worlds.js";

/** @typedef {import("../format.js").Money} Money */
/** @typedef {import("../parts.js").Tile} Tile */

const MOST_NAMED = 3;

/**
 * @param {Api["Outlook"]} outlook
 * @param {Api["Replay"] | null} replay
 * @param {Money} money
 */
export function outlookCard(outlook, replay, money) {
  const figures = [worstWorld(outlook, money), carriers(outlook, money)];
  if (replay) figures.splice(1, 0, unchangedUsage(replay, money));
  const list = tiles(figures);
  list.classList.remove("card");
  const condition = h("p", "pays-if", h("strong", "", "What must be true. "), outlook.pays_if);
  const meaning = h("p", "hint", "A world is one way in which your customers may respond.");
  return h("div", "card stack outlook", h("div", "condition", condition, meaning), list);
}

/**
 * @param {Api["Outlook"]} outlook
 * @param {Money} money
 * @returns {Tile}
 */
function worstWorld({ worst_world, worlds }, money) {
  return {
    label: `The worst of ${worlds.length} worlds`,
    figure: `${money.about(worst_world.profit_change)} a month`,
    note: `On the file’s own customers, if ${worldInWords(worst_world)}.`,
  };
}

/**
 * @param {Api["Replay"]} replay
 * @param {Money} money
 * @returns {Tile}
 */
function unchangedUsage({ staying, switching }, money) {
  const unmoved = staying === 0 ? "" : ` If nobody changes plan, ${money.about(staying)}.`;
  return {
    label: "If nobody uses more",
    figure: `${money.about(switching)} a month`,
    note: `Today’s usage, with each customer on its cheapest plan.${unmoved}`,
  };
}

/**
 * @param {Api["Outlook"]} outlook
 * @param {Money} money
 * @returns {Tile}
 */
function carriers({ carried_by: { customers_with_half, largest } }, money) {
  const label = "Half of the gain comes from";
  if (customers_with_half === 0) return { label, figure: "Nobody", note: "There is no gain." };
  const named = largest
    .slice(0, MOST_NAMED)
    .map(({ customer, profit_change }) => `${customer} (${money.about(profit_change)})`);
  return {
    label,
    figure: counted(customers_with_half, "customer"),
    note: `Most from ${named.join(", ")}.`,
  };
}
