// The question to ask when a file looks like fees, and not like usage paid for by the token.

import { button, h } from "../dom.js";
import { actions, notice } from "../parts.js";

/** @typedef {import("./frame.js").Answer} Answer */

const REMEDY =
  "If you sell subscriptions, give your plans, and a file of what each customer used rather " +
  "than what it paid.";

/**
 * The service says so by naming the flag for today's plans in its summary.
 * @param {Answer} answer
 */
export function looksLikeSubscriptions({ summary }) {
  return summary.includes("--current-plans");
}

/**
 * @param {Answer} answer
 * @param {{onSubscriptions: () => void, onPerToken: () => void}} replies
 */
export function premiseNotice(answer, { onSubscriptions, onPerToken }) {
  // What follows the sign is the remedy for the command line.
  const [sign] = ("reason" in answer ? answer.reason : answer.summary).split(" Give each ");
  return notice(
    "warning",
    "This file looks like subscriptions, so there are no figures yet",
    h("p", "", sign),
    h("p", "", REMEDY),
    actions(
      button("We charge by subscription", onSubscriptions, "primary"),
      button("No, customers paid by the token", onPerToken),
    ),
  );
}
