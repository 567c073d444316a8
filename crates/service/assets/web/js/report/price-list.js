// A new price list on the same usage. The replay is the whole answer.

import { h } from "../dom.js";
import { closingSections, headlineFigure, toneOf, verdictCard } from "./frame.js";
import { ReplaySection } from "./replay.js";
import { factsOfToday } from "./verdict.js";

export class PriceListReport {
  #replay = new ReplaySection();

  /**
   * @param {Api["Appraisal"]} answer
   * @param {import("./frame.js").Context} context
   */
  of(answer, context) {
    const { summary, replay, input, assumptions, notes } = answer;
    const verdict = {
      title: "New prices, same usage",
      summary,
      details: null,
      headline: replay && changeInProfit(replay, context),
      facts: factsOfToday(answer, context.money),
      input,
    };
    return [
      verdictCard(verdict, context),
      replay && this.#replay.of(replay, context),
      ...closingSections([...assumptions.statements, ...notes], input, context),
    ];
  }
}

/**
 * @param {Api["Replay"]} replay
 * @param {import("./frame.js").Context} context
 */
function changeInProfit({ staying, switching }, { money, today }) {
  const label = "Change in profit, a month";
  const ifAllMove = h("b", "", money.signed(switching));
  return headlineFigure(
    { label, figure: money.signed(staying), tone: toneOf(staying) },
    today && h("p", "", "If each takes its cheapest plan: ", ifAllMove),
  );
}
