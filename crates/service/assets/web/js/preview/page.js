// An answer's plans as customers would see them. It shows terms alone, and nothing of the seller's
// customers, costs or profit.

import { openDialog, unlessStale } from "../dialog.js";
import { fill, h } from "../dom.js";
import { bill, isUnlimited, usageInWords } from "../plans/terms.js";
import { calculator } from "./calculator.js";
import { cheapestAt, cheapestStretches } from "./cheapest.js";
import { meterOf } from "./meter.js";

/** @typedef {import("../format.js").Money} Money */
/** @typedef {import("../report/frame.js").Answer} Answer */
/** @typedef {import("./cheapest.js").Stretch} Stretch */
/** @typedef {import("./meter.js").Meter} Meter */
/** @typedef {import("../plans/terms.js").Terms & Partial<Api["PlanReport"]>} Plan */

/** @type {Plan} List prices, as the plan that bills alike. */
const PAY_AS_YOU_GO = { name: "Pay as you go", fee: 0, included: 0, overage: { list_multiple: 1 } };
const FOR_ONE_SEAT = "Fees, allowances and bills are per seat.";
const FOR_THE_SELLER = "None of your customers, costs or profit is in it. Nothing is published.";

/**
 * @param {Answer} answer It must have plans.
 * @param {Money} money
 */
export function previewButton(answer, money) {
  return unlessStale("Preview the pricing page", () => {
    const { caveat = "" } = meterOf(answer, money);
    const note = h("p", "muted", `${FOR_THE_SELLER} ${caveat}`);
    const dialog = openDialog("As customers would see it", note, pricingPage(answer, money));
    dialog.classList.add("widest");
    // The first control is the slider, which may be below the plans and out of sight.
    /** @type {HTMLElement} */ (dialog.querySelector(":scope > .close")).focus();
    dialog.scrollTop = 0;
  });
}

/**
 * @param {Answer} answer It must have plans.
 * @param {Money} money
 */
export function pricingPage(answer, money) {
  const meter = meterOf(answer, money);
  /** @type {Plan[]} */
  const plans = answer.plans.toSorted((a, b) => a.fee - b.fee);
  if (answer.list_prices === "keep") plans.unshift(PAY_AS_YOU_GO);
  // An answer does not say which plans have several seats, and any subscription may.
  const hasSeats = Boolean(answer.assumptions.current_plans);
  const stretches = cheapestStretches(plans);
  const tiers = plans.map((plan) => {
    const own = stretches.filter((stretch) => stretch.plan === plan);
    return new Tier(plan, own, meter, money);
  });
  const verdict = h("p", { class: "pricing-verdict", role: "status" });

  /** @param {number | null} usage */
  function showBills(usage) {
    const cheapest = usage === null ? undefined : cheapestAt(plans, usage);
    for (const tier of tiers) tier.showBill(usage, cheapest);
    fill(verdict, verdictOn(cheapest, usage, money));
  }

  const turns = stretches.map(({ to }) => to).filter(Number.isFinite);
  const lead = `Pick the plan that fits your usage.${hasSeats ? ` ${FOR_ONE_SEAT}` : ""}`;
  const cards = tiers.map((tier) => tier.element);
  return h(
    "section",
    { class: "pricing", "aria-label": "Pricing page" },
    h("header", "", h("h3", "", "Pricing"), h("p", "muted", lead)),
    h("div", "tiers", cards),
    h("div", "card stack", calculator(turns, meter, showBills), verdict),
    h("p", "hint", meter.footnote),
  );
}

/**
 * @param {Plan | undefined} cheapest
 * @param {number | null} usage
 * @param {Money} money
 */
function verdictOn(cheapest, usage, money) {
  if (usage === null) return "Enter your usage to see what each plan would cost.";
  if (!cheapest) return "That is more than any plan allows.";
  const amount = h("b", "", money.cents(bill(cheapest, usage)));
  return [h("b", "", cheapest.name), " costs you least: ", amount, " a month."];
}

class Tier {
  #bill = h("p", "tier-bill");
  #plan;
  #money;

  /**
   * @param {Plan} plan
   * @param {Stretch[]} stretches Those in which it is the cheapest.
   * @param {Meter} meter
   * @param {Money} money
   */
  constructor(plan, stretches, meter, money) {
    this.#plan = plan;
    this.#money = money;
    const features = featuresOf(plan, meter, money).map((feature) => h("li", "", feature));
    const hasUsageOnTop = plan.included === 0 && plan.overage !== "blocked" && !isUnlimited(plan);
    const period = hasUsageOnTop ? " a\u00a0month, plus\u00a0usage" : " a\u00a0month";
    this.element = h(
      "article",
      "card tier",
      h("h4", "", plan.name),
      h("p", "suits muted", whomItSuits(stretches, meter)),
      h("p", "tier-price muted", h("span", "", money.price(plan.fee)), period),
      h("ul", "", features),
      this.#bill,
    );
  }

  /**
   * @param {number | null} usage
   * @param {Plan | undefined} cheapest
   */
  showBill(usage, cheapest) {
    const isCheapest = cheapest === this.#plan;
    this.element.classList.toggle("cheapest", isCheapest);
    if (usage === null) return fill(this.#bill);
    const amount = bill(this.#plan, usage);
    if (amount === null) return fill(this.#bill, "Past this plan’s limit");
    const label = isCheapest ? "Best for you" : "You would pay";
    fill(this.#bill, h("span", "", label), h("b", "", this.#money.cents(amount)));
  }
}

/**
 * @param {Plan} plan
 * @param {Meter} meter
 * @param {Money} money
 */
function featuresOf(plan, meter, money) {
  const { fee, included, overage } = plan;
  if (isUnlimited(plan)) return ["Unlimited usage", "The same bill every month"];
  const allowance = allowanceOf(plan, meter, money);
  if (overage === "blocked") return [...allowance, "Usage stops at the limit", "No extra charges"];
  const rate = meter.rate(overage.list_multiple);
  if (included > 0) return [...allowance, `Extra usage at ${rate}`, "No limit"];
  return [`All usage at ${rate}`, ...(fee === 0 ? ["No monthly fee"] : []), "No limit"];
}

/**
 * @param {Plan} plan
 * @param {Meter} meter
 * @param {Money} money
 */
function allowanceOf({ included, included_tokens = {}, included_requests }, meter, money) {
  const counts = usageInWords(included_tokens, included_requests);
  if (!meter.isMoney) return [counts ? `About ${counts}` : `${meter.amount(included)} included`];
  return [`${money.price(included)} of usage included`, ...(counts ? [`About ${counts}`] : [])];
}

/**
 * @param {Stretch[]} stretches
 * @param {Meter} meter
 */
function whomItSuits(stretches, { amount }) {
  if (stretches.length === 0) return "";
  const ranges = stretches.map(({ from, to }) => {
    if (to === Infinity) return from === 0 ? "any amount" : `over ${amount(from)}`;
    return from === 0 ? `up to ${amount(to)}` : `${amount(from)} to ${amount(to)}`;
  });
  return `Best if you use ${ranges.join(", or ")} a month`;
}
