//! The first sentences of an answer: what to do, what it will bring, and how sure that is.

use tokenmenu_solver::advice::{
    self, FEWEST_CUSTOMERS, FIRM_GAIN, LEAST_GAIN, Proposal, RobustRequest,
};
use tokenmenu_solver::behaviour::Pricing;
use tokenmenu_solver::plans::ListPrices;

use super::Replay;
use super::context::Context;
use super::outlook::CarriedBy;
use crate::format::words::{change, counted, decimal, percent};
use crate::jobs::business::Period;

/// A gain is said to rest on a few customers when this many carry half of it.
const A_FEW: usize = 5;
/// A smaller share of customers lost is not worth a place in the first sentence.
const NOTABLE_LOSS: f64 = 0.005;

pub(super) struct Headline {
    pub(super) summary: String,
    pub(super) reason: String,
}

pub(super) fn for_advice(context: &Context, request: &RobustRequest, best: &Proposal) -> Headline {
    let is_firm = best.is_firm(context.today().yardstick());
    let range = range(context, best);
    let reason = if is_firm {
        format!(
            "The gain is firm: checked on {}, and over all the ways that customers were taken to \
             behave, its 80% range is {range}.",
            held_out(context)
        )
    } else {
        format!(
            "The gain is only tentative: {}its 80% range, {range}, reaches below {} of {}. The \
             chance of a loss is {}.",
            resting_on_a_few(context, best),
            percent(FIRM_GAIN),
            yardstick_in_words(context),
            chance(best.outlook.chance_of_loss)
        )
    };
    let kind = if is_firm {
        "an expected"
    } else {
        "a tentative"
    };
    let caveat = if best.outlook.low < 0.0 {
        ", which could turn out a loss"
    } else {
        ""
    };
    Headline {
        summary: format!(
            "{}, for {kind} gain of about {}{caveat}.",
            action(
                context,
                request,
                best,
                best.impact.mean.simulation.outcome.served_share
            ),
            gain(context, best.outlook.expected)
        ),
        reason,
    }
}

/// The paper's figure holds only for its buyers, so the outlook stands beside it.
pub(super) fn for_paper(
    context: &Context,
    request: &RobustRequest,
    proposal: &Proposal,
    held_out: &advice::Validation,
) -> Headline {
    let served_share = proposal.impact.mean.simulation.outcome.served_share;
    let verdict = if proposal.is_firm(context.today().yardstick()) {
        "firm"
    } else {
        "only tentative"
    };
    Headline {
        summary: format!(
            "{}, for a gain in profit of {} if customers are the paper's buyers. Over all the ways \
             that they may behave, expect {}.",
            action(context, request, proposal, served_share),
            percent(held_out.profit_ratio - 1.0),
            gain_or_loss(context, proposal.outlook.expected)
        ),
        reason: format!(
            "The gain is {verdict}: its 80% range is {} to {} for the paper's buyers, on held-out \
             customers, and {} over all the worlds.",
            change(held_out.low),
            change(held_out.high),
            range(context, proposal)
        ),
    }
}

pub(super) fn for_given_plans(context: &Context, proposal: &Proposal) -> String {
    if proposal.impact.by_world.iter().all(|&change| change == 0.0) {
        return "These plans change nothing for the file's customers.".into();
    }
    format!(
        "With these plans expect {}. The 80% range is {}, and the chance of a loss is {}.",
        gain_or_loss(context, proposal.outlook.expected),
        range(context, proposal),
        chance(proposal.outlook.chance_of_loss)
    )
}

pub(super) fn for_new_prices(context: &Context, replay: &Replay) -> String {
    format!(
        "At the new prices the same usage changes profit by {} a month, and leaves {} worse off. \
         How customers would respond is not simulated.",
        context.currency().signed(replay.staying),
        counted(replay.worse_off.customers, "customer")
    )
}

pub(super) fn too_few_customers(context: &Context) -> Headline {
    let have = match context.seller().active_customers() {
        1 => "1 customer has".into(),
        count => format!("{count} customers have"),
    };
    Headline {
        summary: format!(
            "Keep today's {}: there are too few customers to tell whether a change would gain.",
            prices_or_plans(context)
        ),
        reason: format!(
            "Only {have} any usage. Testing plans on customers that they were not fitted to takes \
             at least {FEWEST_CUSTOMERS}."
        ),
    }
}

pub(super) fn no_gain(
    context: &Context,
    request: &RobustRequest,
    best: Option<&Proposal>,
    from_existing_plans: Option<f64>,
) -> Headline {
    let mut reason = match best {
        Some(best) => format!(
            "Checked on {}, the best plans found would bring {}, with an 80% range of {}.",
            held_out(context),
            gain_or_loss(context, best.outlook.expected),
            range(context, best)
        ),
        None => format!(
            "No plans were found that gain on average, that some customer would take, and that \
             keep within the limits: {}.",
            binding_limits(context, request)
        ),
    };
    if let Some(own) = from_existing_plans {
        reason += &format!(
            " The existing plans alone bring {}, against list prices. If customers are already on \
             them, give them as `current_plans` (--current-plans).",
            gain_or_loss(context, own)
        );
    }
    Headline {
        summary: format!(
            "Keep today's {}: no change was found that can be expected to gain {} of {}.",
            prices_or_plans(context),
            percent(LEAST_GAIN),
            yardstick_in_words(context)
        ),
        reason,
    }
}

pub(super) fn no_gain_on_paper(held_out: &advice::Validation, adds_plans: bool) -> Headline {
    Headline {
        summary: "Keep today's prices: plans would not gain as much as 1% on customers that they \
                  were not fitted to."
            .into(),
        reason: if adds_plans {
            format!(
                "On held-out customers the best plans changed profit by {}, with an 80% range of \
                 {} to {}.",
                change(held_out.profit_ratio),
                change(held_out.low),
                change(held_out.high)
            )
        } else {
            "No new plan within the count and limits asked for would add profit.".into()
        },
    }
}

/// `sign` is the start of a sentence.
pub(super) fn looks_like_fees(sign: &str) -> Headline {
    Headline {
        summary: "No advice: the file looks like subscriptions, and not like usage that was paid \
                  for by the token. Give the plans that you sell with --current-plans."
            .into(),
        reason: format!(
            "{sign}, so figures that take it for bills at list prices would be wrong. Give each \
             customer's usage, at list prices or at your supplier's, with `current_plans` \
             (--current-plans). If customers really did pay by the token, set `per_token` \
             (--per-token)."
        ),
    }
}

pub(super) fn with_warning(context: &Context, summary: String) -> String {
    match Period::warning(context.usage()) {
        Some(warning) => format!("{summary} {warning}"),
        None => summary,
    }
}

fn action(context: &Context, request: &RobustRequest, best: &Proposal, served: f64) -> String {
    let existing = request.plans.limits.existing_plans.len();
    let noun = if existing > 0 { "new plan" } else { "plan" };
    let plans = counted(best.pricing.plans().len() - existing, noun);
    let action = match best.pricing.beside_plans() {
        _ if context.business.sells_subscriptions() => {
            changes_to(context.seller().pricing(), &best.pricing)
        }
        ListPrices::Keep => format!("Add {plans} beside list prices"),
        ListPrices::Replace => format!("Replace list prices with {plans}"),
    };
    match 1.0 - served {
        lost @ NOTABLE_LOSS.. => format!("{action}, losing {} of customers", percent(lost)),
        _ => action,
    }
}

fn changes_to(today: &Pricing, proposed: &Pricing) -> String {
    let pairs = today.plans().iter().zip(proposed.plans());
    let changed: Vec<&str> = pairs
        .filter(|(old, new)| old != new)
        .map(|(old, _)| old.name())
        .collect();
    let added = proposed.plans().len() - today.plans().len();
    match (changed.join(" and "), added) {
        (changed, 0) => format!("Change the terms of {changed}"),
        (changed, _) if changed.is_empty() => format!("Add {}", counted(added, "plan")),
        (changed, _) => format!(
            "Change the terms of {changed}, and add {}",
            counted(added, "plan")
        ),
    }
}

fn binding_limits(context: &Context, request: &RobustRequest) -> String {
    let mut limits = vec![format!(
        "a loss of at most {} of {} in the worst world (--max-loss)",
        percent(request.max_loss),
        yardstick_in_words(context)
    )];
    if context.business.sells_subscriptions() {
        let share = percent(request.max_worse_off);
        limits.push(format!(
            "at most {share} of each plan's customers worse off (--max-worse-off)"
        ));
    }
    if request.plans.limits != Default::default() {
        limits.push("the limits that you set on the plans".into());
    }
    limits.join(", and ")
}

fn held_out(context: &Context) -> &'static str {
    if context.seller().months_are_assumed() {
        "other customers, in months that had to be assumed"
    } else {
        "later months and other customers"
    }
}

fn resting_on_a_few(context: &Context, proposal: &Proposal) -> String {
    match CarriedBy::new(context, proposal).customers_with_half {
        few @ 1..=A_FEW => format!("half of it rests on {}, and ", counted(few, "customer")),
        _ => String::new(),
    }
}

/// Such as "4,200 USD a month (3.1% of profit)".
fn gain(context: &Context, amount: f64) -> String {
    let today = context.today();
    let against = match today.profit() {
        profit if profit >= today.yardstick() && profit > 0.0 => {
            format!("{} of profit", percent(amount / profit))
        }
        profit if profit < 0.0 => format!("today's loss is {}", context.currency().about(-profit)),
        profit => format!("today's profit is {}", context.currency().about(profit)),
    };
    format!("{} a month ({against})", context.currency().about(amount))
}

fn gain_or_loss(context: &Context, amount: f64) -> String {
    let kind = if amount < 0.0 { "loss" } else { "gain" };
    format!("a {kind} of about {}", gain(context, amount.abs()))
}

fn range(context: &Context, proposal: &Proposal) -> String {
    let (low, high) = (proposal.outlook.low, proposal.outlook.high);
    format!("{} a month", context.currency().range(low, high))
}

/// To the nearest percent, and never as a certainty.
fn chance(share: f64) -> String {
    match (100.0 * share).round() {
        ..1.0 => "under 1%".into(),
        100.0.. => "over 99%".into(),
        whole => format!("{}%", decimal(whole)),
    }
}

pub(super) fn yardstick_in_words(context: &Context) -> &'static str {
    let today = context.today();
    if today.profit() >= today.yardstick() {
        "today's profit"
    } else {
        "a tenth of revenue"
    }
}

fn prices_or_plans(context: &Context) -> &'static str {
    if context.business.sells_subscriptions() {
        "plans"
    } else {
        "prices"
    }
}
