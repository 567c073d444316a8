//! Plain-words findings about a set of plans.

use super::{ListPrices, Plan, Simulation, Takeup, Terms};
use crate::text::short;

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
    for (i, (plan, takeup)) in plans.iter().zip(&simulation.plans).enumerate() {
        let found = [
            (
                FindingKind::Unpicked,
                unpicked(plan, takeup, simulation).map(|message| (None, message)),
            ),
            (FindingKind::Dominated, dominated(i, plans, list_prices)),
            (
                FindingKind::LosesMoney,
                loses_money(plan, takeup, list_markup).map(|message| (None, message)),
            ),
            (FindingKind::Undercut, undercut(plan, plans)),
            (FindingKind::UnitPriceRises, unit_price_rises(plan, plans)),
        ];
        findings.extend(found.into_iter().filter_map(|(kind, found)| {
            found.map(|(other, message)| Finding {
                kind,
                plan: i,
                other,
                message,
            })
        }));
    }
    findings
}

fn unpicked(plan: &Plan, takeup: &Takeup, simulation: &Simulation) -> Option<String> {
    // An unbounded tail has a trace of every type, and a trace that brings real money is no nobody.
    (takeup.share < NOISE && takeup.revenue <= NOISE * simulation.outcome.revenue).then(|| {
        format!(
            "Nobody picks {}. Reprice it, or take it off the page.",
            plan.name
        )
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

fn dominated(i: usize, plans: &[Plan], list_prices: ListPrices) -> Option<(Option<usize>, String)> {
    let Plan { name, terms } = &plans[i];
    // Of two equal plans only the later is at fault.
    let beats = |&j: &usize| {
        j != i && covers(&plans[j].terms, terms) && (j < i || !covers(terms, &plans[j].terms))
    };
    if let Some(j) = (0..plans.len()).find(beats) {
        return Some((
            Some(j),
            format!(
                "{name} is dominated: {} costs no more at any level of usage.",
                plans[j].name
            ),
        ));
    }
    (list_prices == ListPrices::Keep && covers(&Terms::LIST, terms)).then(|| {
        (
            None,
            format!("{name} is dominated: list prices cost no more at any level of usage."),
        )
    })
}

fn loses_money(plan: &Plan, takeup: &Takeup, list_markup: f64) -> Option<String> {
    let (name, break_even) = (&plan.name, list_markup.recip());
    if takeup.cost > takeup.revenue * (1.0 + NOISE) {
        let (revenue, cost) = (short(takeup.revenue), short(takeup.cost));
        return Some(format!(
            "{name} loses money: its buyers pay {revenue} and cost {cost}."
        ));
    }
    plan.terms.rate.filter(|&rate| rate < break_even * (1.0 - NOISE)).map(|rate| {
        format!(
            "{name} loses money on every unit of overage: its rate is {} of list price, and cost \
             is {}.",
            short(rate),
            short(break_even)
        )
    })
}

/// The smaller plan with the lowest `measure`, and that measure.
fn best_smaller(
    plan: &Plan,
    plans: &[Plan],
    measure: impl Fn(&Terms) -> f64,
) -> Option<(usize, f64)> {
    // A free tier cannot be bought twice, and sets no unit price.
    let smaller = |other: &Terms| {
        other.fee > 0.0 && other.included > 0.0 && other.included < plan.terms.included
    };
    let measured = plans
        .iter()
        .enumerate()
        .filter(|(_, other)| smaller(&other.terms))
        .map(|(j, other)| (j, measure(&other.terms)));
    measured.min_by(|a, b| a.1.total_cmp(&b.1))
}

fn undercut(plan: &Plan, plans: &[Plan]) -> Option<(Option<usize>, String)> {
    let Terms { fee, included, .. } = plan.terms;
    let copies = |small: &Terms| (included / small.included * (1.0 - NOISE)).ceil();
    let (j, price) = best_smaller(plan, plans, |small| copies(small) * small.fee)?;
    let (count, small) = (copies(&plans[j].terms), &plans[j]);
    let usage = count * small.included();
    let better = price < fee * (1.0 - NOISE)
        || (price <= fee * (1.0 + NOISE) && usage > included * (1.0 + NOISE));
    let message = format!(
        "{} is undercut: {} of {} cost {} and include {} of usage, against {} for {}.",
        plan.name,
        short(count),
        small.name,
        short(price),
        short(usage),
        short(fee),
        short(included)
    );
    (better && count > 1.0).then_some((Some(j), message))
}

fn unit_price_rises(plan: &Plan, plans: &[Plan]) -> Option<(Option<usize>, String)> {
    let unit_price = |terms: &Terms| terms.fee / terms.included;
    let (j, lower) = best_smaller(plan, plans, unit_price)?;
    let message = format!(
        "The unit price rises with size: the smaller {} is cheaper per unit of usage than {}, at \
         {} of list price against {}.",
        plans[j].name,
        plan.name,
        short(lower),
        short(unit_price(&plan.terms))
    );
    (unit_price(&plan.terms) > lower * (1.0 + NOISE)).then_some((Some(j), message))
}
