// The question to ask when a file looks like fees, and not like usage paid for by the token.

import { button, h } from "../dom.js";
import { actions, notice } from "../parts.js";

/** @typedef {import("./frame.js").Answer} Answer */

const REMEDY =
  "If you sell subscriptions, give your plans, and a file of what each customer used rather " +
  "than what it paid.";

/** @param {Answer} answer */
export function looksLikeSubscriptions({ sign_of_fees }) {
  return sign_of_fees !== undefined;
}

/**
 * @param {Answer} answer
 * @param {{onSubscriptions: () => void, onPerToken: () => void}} replies
 */
export function premiseNotice(answer, { onSubscriptions, onPerToken }) {
  return notice(
    "warning",
    "This file looks like subscriptions, so there are no figures yet",
    h("p", "", `${answer.sign_of_fees}, so figures that take it for usage would be wrong.`),
    h("p", "", REMEDY),
    actions(
      button("We charge by subscription", onSubscriptions, "primary"),
      button("No, customers paid by the token", onPerToken),
    ),
  );
}
