// A plan's terms, and how they read on a pricing page.

import { compact, percent } from "../format.js";

/** @typedef {import("../format.js").Money} Money */
/** @typedef {Pick<Api["PlanReport"], "name" | "fee" | "included" | "overage">} Terms */

/**
 * A plan without the figures that an answer adds to it.
 * @param {Terms} plan
 * @returns {Terms}
 */
export function termsOf({ name, fee, included, overage }) {
  return { name, fee, included, overage };
}

/** @param {Pick<Terms, "overage">} plan */
export function isUnlimited({ overage }) {
  return overage !== "blocked" && overage.list_multiple === 0;
}

/**
 * A month's bill; null past a hard cap.
 * @param {Terms} plan
 * @param {number} usage At list prices.
 */
export function bill({ fee, included, overage }, usage) {
  if (usage <= included) return fee;
  return overage === "blocked" ? null : fee + overage.list_multiple * (usage - included);
}

/**
 * What the fee buys, in a line or two.
 * @param {Terms} plan
 * @param {Money} money
 */
export function termsInWords(plan, money) {
  const { included, overage } = plan;
  if (isUnlimited(plan)) return ["Unlimited usage"];
  const allowance = `${money.price(included)} of usage included`;
  if (overage === "blocked") return [allowance, "Then a hard cap"];
  const rate = rateInWords(overage.list_multiple);
  return included > 0 ? [allowance, `Then ${rate}`] : [`All usage at ${rate}`];
}

/** @param {number} multiple Of list prices. */
function rateInWords(multiple) {
  if (multiple === 1) return "list prices";
  return multiple < 1 ? `${percent(1 - multiple)} off` : `${percent(multiple - 1)} above list`;
}

/**
 * An amount of usage as a customer would count it, such as "12M tokens or 3K requests".
 * @param {Record<string, number>} tokens By class.
 * @param {number | null} [requests]
 */
export function usageInWords(tokens, requests) {
  const total = Object.values(tokens).reduce((sum, count) => sum + count, 0);
  const units = [
    total > 0 && `${compact(total)} tokens`,
    requests && `${compact(requests)} requests`,
  ];
  return units.filter(Boolean).join(" or ");
}
