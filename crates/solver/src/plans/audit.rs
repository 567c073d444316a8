//! Plain-words findings about a set of plans.

use super::{ListPrices, Plan, Simulation, Takeup, Terms};
use crate::text::{money, short};

/// A difference smaller than this share is rounding.
const NOISE: f64 = 1e-9;

/// What kind of fault a finding is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FindingKind {
    /// No buyer picks the plan.
    Unpicked,
    /// Another offer costs no more at any usage.
    Dominated,
    /// Its buyers cost more than they pay, or its overage is priced below cost.
    LosesMoney,
    /// Several of a smaller plan give as much for less.
    Undercut,
    /// It costs more per unit than a smaller plan.
    UnitPriceRises,
}

impl FindingKind {
    /// The kind's name in snake case.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Unpicked => "unpicked",
            Self::Dominated => "dominated",
            Self::LosesMoney => "loses_money",
            Self::Undercut => "undercut",
            Self::UnitPriceRises => "unit_price_rises",
        }
    }
}

/// Something about a plan that its owner should know.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of fault.
    pub kind: FindingKind,
    /// The position of the plan at fault.
    pub plan: usize,
    /// The position of the plan that it is compared with, if any.
    pub other: Option<usize>,
    /// The finding in a sentence or two.
    pub message: String,
}

/// Findings about `plans`, plan by plan. `simulation` is theirs, and `list_markup` is list prices
/// over cost.
pub fn audit(
    plans: &[Plan],
    list_prices: ListPrices,
    list_markup: f64,
    simulation: &Simulation,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (position, (plan, takeup)) in plans.iter().zip(&simulation.plans).enumerate() {
        let faults = [
            unpicked(plan, takeup, simulation),
            dominated(position, plans, list_prices),
            loses_money(plan, takeup, list_markup),
            undercut(plan, plans),
            unit_price_rises(plan, plans),
        ];
        findings.extend(faults.into_iter().flatten().map(|fault| Finding {
            kind: fault.kind,
            plan: position,
            other: fault.other,
            message: fault.message,
        }));
    }
    findings
}

/// A finding, less the plan that it is about.
struct Fault {
    kind: FindingKind,
    other: Option<usize>,
    message: String,
}

fn unpicked(plan: &Plan, takeup: &Takeup, simulation: &Simulation) -> Option<Fault> {
    // An unbounded tail has a trace of every type, and a trace that brings real money is no nobody.
    let is_unpicked = takeup.share < NOISE && takeup.revenue <= NOISE * simulation.outcome.revenue;
    is_unpicked.then(|| Fault {
        kind: FindingKind::Unpicked,
        other: None,
        message: format!(
            "Nobody picks {}. Reprice it, or take it off the page.",
            plan.name
        ),
    })
}

/// Whether `rival` costs no more than `terms` at every usage that `terms` allows.
fn covers(rival: &Terms, terms: &Terms) -> bool {
    let usages = [0.0, terms.included, rival.included];
    usages
        .into_iter()
        .all(|usage| rival.bill(usage) <= terms.bill(usage) * (1.0 + NOISE))
        && rival.rate.unwrap_or(f64::INFINITY) <= terms.rate.unwrap_or(f64::INFINITY)
}

fn dominated(position: usize, plans: &[Plan], list_prices: ListPrices) -> Option<Fault> {
    let Plan { name, terms } = &plans[position];
    let other = (0..plans.len()).find(|&other| {
        let rival = &plans[other].terms;
        // Of two equal plans only the later is at fault.
        other != position && covers(rival, terms) && (other < position || !covers(terms, rival))
    });
    let rival = match other {
        Some(other) => format!("{} costs", plans[other].name),
        None if list_prices == ListPrices::Keep && covers(&Terms::LIST, terms) => {
            "list prices cost".into()
        }
        None => return None,
    };
    Some(Fault {
        kind: FindingKind::Dominated,
        other,
        message: format!("{name} is dominated: {rival} no more at any level of usage."),
    })
}

fn loses_money(plan: &Plan, takeup: &Takeup, list_markup: f64) -> Option<Fault> {
    let (name, break_even) = (&plan.name, list_markup.recip());
    let message = if takeup.cost > takeup.revenue * (1.0 + NOISE) {
        let (revenue, cost) = (money(takeup.revenue), money(takeup.cost));
        format!("{name} loses money: its buyers pay {revenue} and cost {cost}.")
    } else {
        let rate = (plan.terms.rate).filter(|&rate| rate < break_even * (1.0 - NOISE))?;
        format!(
            "{name} loses money on every unit of overage: its rate is {} of list price, and cost \
             is {}.",
            short(rate),
            short(break_even)
        )
    };
    Some(Fault {
        kind: FindingKind::LosesMoney,
        other: None,
        message,
    })
}

/// The position of the smaller plan with the lowest `measure`.
fn best_smaller(plan: &Plan, plans: &[Plan], measure: impl Fn(&Terms) -> f64) -> Option<usize> {
    let smaller = (0..plans.len()).filter(|&other| {
        let Terms { fee, included, .. } = plans[other].terms;
        // A free tier cannot be bought twice, and sets no unit price.
        fee > 0.0 && included > 0.0 && included < plan.terms.included
    });
    smaller.min_by(|&a, &b| measure(&plans[a].terms).total_cmp(&measure(&plans[b].terms)))
}

/// How many of `small` it takes to include as much as `large`.
fn copies(small: &Terms, large: &Terms) -> f64 {
    (large.included / small.included * (1.0 - NOISE)).ceil()
}

fn undercut(plan: &Plan, plans: &[Plan]) -> Option<Fault> {
    let Terms { fee, included, .. } = plan.terms;
    let other = best_smaller(plan, plans, |small| copies(small, &plan.terms) * small.fee)?;
    let small = &plans[other];
    let count = copies(&small.terms, &plan.terms);
    let (price, usage) = (count * small.fee(), count * small.included());
    let is_better = price < fee * (1.0 - NOISE)
        || (price <= fee * (1.0 + NOISE) && usage > included * (1.0 + NOISE));
    (is_better && count > 1.0).then(|| Fault {
        kind: FindingKind::Undercut,
        other: Some(other),
        message: format!(
            "{} is undercut: {} of {} cost {} and include {} of usage, against {} for {}.",
            plan.name,
            short(count),
            small.name,
            short(price),
            short(usage),
            short(fee),
            short(included)
        ),
    })
}

fn unit_price(terms: &Terms) -> f64 {
    terms.fee / terms.included
}

fn unit_price_rises(plan: &Plan, plans: &[Plan]) -> Option<Fault> {
    let other = best_smaller(plan, plans, unit_price)?;
    let (own, lower) = (unit_price(&plan.terms), unit_price(&plans[other].terms));
    (own > lower * (1.0 + NOISE)).then(|| Fault {
        kind: FindingKind::UnitPriceRises,
        other: Some(other),
        message: format!(
            "The unit price rises with size: the smaller {} is cheaper per unit of usage than {}, \
             at {} of list price against {}.",
            plans[other].name,
            plan.name,
            short(lower),
            short(own)
        ),
    })
}
