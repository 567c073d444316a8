//! The advice in plain words.

use tokenmenu_solver::advice::{Advice, Calibration, CustomerBase, FEWEST_CUSTOMERS, Verdict};
use tokenmenu_solver::plans::{Limits, ListPrices};
use tokenmenu_usage::{MonthsFrom, Usage};

use super::{Effect, Recommendation};
use crate::format::words::{change, counted, money, percent};

/// Margins this far apart distort which tokens customers use.
const WIDE_MARGIN_GAP: f64 = 0.2;
/// A class with less of the revenue than this cannot distort much.
const MINOR_CLASS: f64 = 0.01;
/// A gain is said to rest on a few customers when this many carry half of it.
const A_FEW: usize = 5;

pub(super) fn summary(
    recommendation: Recommendation,
    advice: &Advice,
    new_plans: usize,
    effect: &Effect,
) -> String {
    let Some(validation) = advice.validation else {
        return "Keep today's prices: there are too few customers to tell whether plans would gain.".into();
    };
    let plans = counted(
        new_plans,
        if new_plans < advice.plans.len() {
            "new plan"
        } else {
            "plan"
        },
    );
    let action = match recommendation {
        Recommendation::KeepPrices => {
            return "Keep today's prices: plans would not gain as much as 1% on customers that they were not fitted to.".into();
        }
        Recommendation::AddPlans => format!("Add {plans} beside list prices"),
        Recommendation::ReplacePrices => match 1.0 - effect.outcome.served_share {
            lost @ 0.0005.. => format!(
                "Replace list prices with {plans}, losing {} of customers",
                percent(lost)
            ),
            _ => format!("Replace list prices with {plans}"),
        },
    };
    let gain = validation.profit_ratio - 1.0;
    let (article, caveat) = if advice.verdict == Verdict::Firm {
        ("an expected", "")
    } else {
        ("a tentative", ", which could be under 1%")
    };
    let caveat = if validation.low < 1.0 {
        ", which could turn out a loss"
    } else {
        caveat
    };
    format!(
        "{action}, for {article} gain in profit of {} (about {} a month){caveat}.",
        percent(gain),
        about(gain * effect.current.profit)
    )
}

/// Two significant digits, since the range is far wider than that.
fn about(amount: f64) -> String {
    money(format!("{amount:.1e}").parse().unwrap_or(amount))
}

pub(super) fn reason(advice: &Advice, new_plans: usize, paying: usize) -> String {
    let Some(validation) = advice.validation else {
        return format!(
            "Only {} any usage. Testing plans on customers that they were not fitted to takes at least {FEWEST_CUSTOMERS}.",
            if paying == 1 {
                "1 customer has".into()
            } else {
                format!("{paying} customers have")
            }
        );
    };
    let range = format!("{} to {}", change(validation.low), change(validation.high));
    match (advice.verdict, validation.customers_with_half_the_gain) {
        (Verdict::Firm, _) => {
            format!(
                "The gain is firm: its 80% range on held-out customers, {range}, stays above 1%."
            )
        }
        (Verdict::Tentative, few @ ..=A_FEW) => format!(
            "The gain is only tentative: half or more of it rests on {}, and its 80% range on held-out customers is {range}.",
            counted(few, "customer")
        ),
        (Verdict::Tentative, _) => format!(
            "The gain is only tentative: with {paying} customers its 80% range on held-out customers, {range}, reaches below 1%."
        ),
        _ if new_plans == 0 => {
            "No new plan within the count and limits asked for would add profit.".into()
        }
        _ => format!(
            "On held-out customers the best plans changed profit by {}, with an 80% range of {range}.",
            change(validation.profit_ratio)
        ),
    }
}

pub(super) fn assumptions(
    usage: &Usage,
    calibration: Calibration,
    margin_given: bool,
    elasticity_given: bool,
    list_prices: ListPrices,
) -> Vec<String> {
    let (margin, elasticity) = (percent(calibration.margin()), calibration.elasticity());
    let response = format!(
        "A 10% price cut raises a customer's usage by {} (elasticity {elasticity:.2}).",
        percent(0.9_f64.powf(-elasticity) - 1.0)
    );
    let neutral = calibration.margin().recip();
    let source = if !elasticity_given {
        "Usage at one price cannot reveal this, so today's price is taken to be the best single price: any gain comes \
         from the plans, and none from a presumed mispricing."
            .into()
    } else if (elasticity / neutral - 1.0).abs() < 0.01 {
        "You gave this figure, and at it today's price is the best single price.".into()
    } else {
        format!(
            "You gave this figure. Today's price is the best single price only at {neutral:.2}, so part of any gain may \
             come from a plain price {}.",
            if elasticity > neutral { "cut" } else { "rise" }
        )
    };
    let costs = match (usage.cost(), margin_given) {
        (Some(_), false) => {
            format!(
                "The gross margin is {margin}, from the price list's costs; each customer has its own."
            )
        }
        (Some(cost), true) => format!(
            "The gross margin is {margin}, as you gave it. The price list's costs imply {}, and were scaled to match.",
            percent(1.0 - cost / usage.list_value())
        ),
        (None, _) => format!("The gross margin is {margin} on all usage."),
    };
    let period = match usage.months_from {
        MonthsFrom::Default => "The file has no dates, so it is taken to cover one month.".into(),
        _ => format!(
            "The file covers {:.2} months, and each customer's average month is taken to be typical.",
            usage.months
        ),
    };
    let choice = match list_prices {
        ListPrices::Keep => {
            "Each customer takes whichever plan suits it best, or stays on list prices."
        }
        ListPrices::Replace => {
            "Each customer takes whichever plan suits it best, or leaves. Rivals' offers are not modelled."
        }
    };
    let per_token = "Customers paid list prices per token, with no flat fee or binding cap, and keep their mix of tokens.";
    vec![
        format!("{response} {source}"),
        costs,
        per_token.into(),
        choice.into(),
        period,
    ]
}

pub(super) fn notes(
    usage: &Usage,
    base: &CustomerBase,
    effect: &Effect,
    limits: &Limits,
) -> Vec<String> {
    let mut notes = Vec::from_iter(uneven_margins(usage));
    let idle = usage.customers.len() - base.paying();
    if idle > 0 {
        notes.push(format!(
            "Shares leave out {} with no usage of any value.",
            counted(idle, "customer")
        ));
    }
    if limits
        .min_served_share
        .is_some_and(|least| effect.outcome.served_share < least)
    {
        let served = percent(effect.outcome.served_share);
        notes.push(format!(
            "The plans serve enough of the fitted population, but only {served} of the file's own customers."
        ));
    }
    let new = effect.plans.iter().filter(|plan| {
        limits
            .existing_plans
            .iter()
            .all(|old| old.name() != plan.name)
    });
    for plan in new.filter(|plan| {
        limits
            .min_plan_share
            .is_some_and(|least| plan.share < least)
    }) {
        let (name, share) = (&plan.name, percent(plan.share));
        notes.push(format!(
            "{name} has its least share of the fitted population, but only {share} of the file's own customers."
        ));
    }
    notes
}

/// `ratio` is what the existing plans alone earn over list prices.
pub(super) fn existing_plans(ratio: f64) -> String {
    format!(
        "Today's profit is at list prices, and beside them the existing plans alone change it by {}. The held-out and \
         later-half figures are only what new plans add to that. The figures on the file's own customers are of all plans.",
        change(ratio)
    )
}

/// Why to offer plans that none of today's customers would take.
pub(super) fn spare_plans(names: &[String]) -> Option<String> {
    let (subject, object) = match names.len() {
        0 => return None,
        1 => ("It is", "it"),
        _ => ("They are", "them"),
    };
    Some(format!(
        "No customer in the file would take {} today. {subject} priced for customers of sizes that the file lacks and \
         that are likely as customers come, go and grow, and the held-out figure counts on {object}.",
        names.join(" or ")
    ))
}

fn uneven_margins(usage: &Usage) -> Option<String> {
    let classes = usage.classes.as_ref()?.named();
    let total: f64 = classes.iter().map(|(_, class)| class.list_value).sum();
    let major = classes
        .into_iter()
        .filter(|(_, class)| class.list_value > MINOR_CLASS * total);
    let mut margins: Vec<_> = major
        .filter_map(|(name, class)| Some((1.0 - class.cost? / class.list_value, name)))
        .collect();
    margins.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (lowest, highest) = (margins.first()?, margins.last()?);
    (highest.0 - lowest.0 >= WIDE_MARGIN_GAP - 1e-9).then(|| {
        format!(
            "Margins are far apart: {} on {} tokens and {} on {} tokens. Prices in proportion to costs earn the most, \
             because uneven margins steer customers towards the tokens that earn least. These plans scale all list \
             prices alike, so they leave that as it is.",
            percent(lowest.0),
            lowest.1.replace('_', " "),
            percent(highest.0),
            highest.1.replace('_', " ")
        )
    })
}
