//! Against a fringe that fine-tunes: a bound on the leader's profit, and a better menu where the
//! paper's three regions fall short of it.
//!
//! Fine-tuning makes the fringe's cost concave in Q^(1/σ), so a small item is worth less to a large
//! buyer than the fringe's price for it. Rents can then fall as the type rises, which the three
//! regions never use. Three facts narrow the search, and none loses any profit:
//!
//! 1. No item is sold at a loss, since withdrawing those sends their buyers to items that are not.
//! 2. Nobody tops up. The leader could sell him the whole quality for his whole outlay, which
//!    tempts nobody more than the old item did, and costs the leader less than it adds.
//! 3. Within a *reach*, a range of types for which the leader's model is the efficient one, the
//!    types served are an interval that holds every type that the leader undercuts. Nobody outside
//!    a reach is served, and no reach bears on another.
//!
//! Given the interval, the problem is convex. `slices` cuts the types up, `reach` finds the
//! reaches, and `relaxation` bounds the profit in each. `search` looks for the best finite menu by
//! `program`, which among few points is also the exact bound.

mod interior_point;
mod listed;
mod program;
mod reach;
mod relaxation;
mod search;
mod slices;

pub(super) use listed::Listed;

use super::rivals::Rivals;
use super::terms::Sales;
use crate::buyers::{Buyers, Distribution};
use crate::{Error, Interrupt, Market, Result};
use reach::Reach;
use relaxation::Relaxation;

/// A menu within this share of the bound is optimal, as far as the bound's own accuracy can tell.
pub(super) const CLOSED_GAP: f64 = 1e-6;
/// Continuous buyers keep the three regions unless a finite menu earns this share more.
const WORTH_A_FINITE_MENU: f64 = 1e-3;

/// What is known of the best menu.
pub(super) struct Review<'a> {
    /// No menu earns more than this from the average buyer.
    pub(super) bound: f64,
    /// A menu that earns more than the one reviewed, with its sales.
    pub(super) better: Option<(Listed<'a>, Sales)>,
}

/// Reviews a menu that earns `profit` from the average buyer, and whose rule changes at
/// `breakpoints`. `integrated` has the same buyers, and both models.
pub(super) fn review<'a>(
    rivals: Rivals<'a>,
    buyers: &'a Buyers,
    integrated: &Market,
    profit: f64,
    breakpoints: &[f64],
    interrupt: &Interrupt,
) -> Result<Review<'a>> {
    let mut review = Review {
        bound: f64::INFINITY,
        better: None,
    };
    if let Some(slices) = slices::cut(rivals, buyers, breakpoints, interrupt)? {
        let reaches = Reach::all(rivals, &slices);
        match review_reaches(rivals, buyers, &reaches, profit, interrupt) {
            // The menu in hand is still good, and gets the loose bound.
            Err(Error::Numerical(_)) => {}
            reviewed => review = reviewed?,
        }
    }
    let best_profit = review
        .better
        .as_ref()
        .map_or(profit, |(_, sales)| sales.profit());
    // A bound under a menu that exists shows that the slices did not resolve the buyers.
    if !review.bound.is_finite() || review.bound < best_profit * (1.0 - CLOSED_GAP) {
        review.bound = added_surplus(rivals, integrated, interrupt)?;
    }
    review.bound = review.bound.max(best_profit);
    Ok(review)
}

fn review_reaches<'a>(
    rivals: Rivals<'a>,
    buyers: &'a Buyers,
    reaches: &[Reach],
    profit: f64,
    interrupt: &Interrupt,
) -> Result<Review<'a>> {
    let relaxations: Vec<Relaxation> = reaches
        .iter()
        .map(|reach| Relaxation::solve(rivals, buyers, reach, interrupt))
        .collect::<Result<_>>()?;
    let past_slices = surplus_past_horizon(rivals, buyers, interrupt)?;
    let bound = past_slices + relaxations.iter().map(|relaxed| relaxed.bound).sum::<f64>();
    let least_gain = if buyers.is_discrete() {
        0.5 * CLOSED_GAP
    } else {
        WORTH_A_FINITE_MENU
    };
    let profit_to_beat = profit * (1.0 + least_gain);
    if bound <= profit_to_beat {
        return Ok(Review {
            bound,
            better: None,
        });
    }

    let mut bound = past_slices;
    let mut menu = Listed::new(rivals, buyers);
    for (reach, relaxed) in reaches.iter().zip(&relaxations) {
        let found = search::best_menu(rivals, buyers, reach, relaxed, interrupt)?;
        bound += found.bound;
        menu.extend(&found.groups, &found.items);
    }
    let sales = menu.sales(interrupt)?;
    let is_better = sales.profit() > profit_to_beat && menu.is_followed(interrupt)?;
    Ok(Review {
        bound,
        better: is_better.then_some((menu, sales)),
    })
}

/// The surplus that the leader's model adds to the fringe's. It is a bound, but a loose one.
fn added_surplus(rivals: Rivals, integrated: &Market, interrupt: &Interrupt) -> Result<f64> {
    let lineup = integrated.lineup();
    let breaks: Vec<f64> = lineup.breakpoints().collect();
    let [with_leader, without] = integrated.buyers().mean(
        |theta| [lineup.supply(theta).surplus, rivals.outside_option(theta)],
        &breaks,
        interrupt,
    )?;
    Ok(with_leader - without)
}

/// The slices end at the horizon. Only a Pareto tail has any surplus to speak of beyond it.
fn surplus_past_horizon(rivals: Rivals, buyers: &Buyers, interrupt: &Interrupt) -> Result<f64> {
    let Distribution::Continuous(buyers) = buyers.distribution() else {
        return Ok(0.0);
    };
    let horizon = buyers.horizon();
    if buyers.tail_index().is_infinite() || !rivals.leader_is_efficient(horizon) {
        return Ok(0.0);
    }
    let [surplus] = buyers.integral(
        horizon,
        f64::INFINITY,
        |theta| [rivals.leader_surplus(theta)],
        &[],
        interrupt,
    )?;
    Ok(surplus)
}
