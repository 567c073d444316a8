//! Which customers a new line-up cannot touch. Most are too small for any new plan, and leaving
//! them out of the simulation is what makes it quick.
//!
//! Surplus on a plan is concave in need, and starts as a straight line. While a customer's own plan
//! stays on its line, unchanged, no offer whose line lies lower can win, by any way of choosing:
//! a lower bill for the same usage would be a higher surplus too.

use super::demand::Tariff;
use super::options::tariffs;
use super::panel::Month;
use super::{LineUp, Worlds};

/// Keeps a customer who is exactly at a bound on the side that is simulated.
const MARGIN: f64 = 1.0 - 1e-6;

/// A customer's busiest month.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    offer: usize,
    /// For each seat. It is infinite for a customer who changed plans, who is always simulated.
    wanted: f64,
}

impl Peak {
    pub(super) fn of(months: &[Month]) -> Self {
        let mut present = months.iter().filter(|month| month.is_present()).peekable();
        let offer = present.peek().map_or(0, |month| month.offer);
        let mut wanted = 0.0_f64;
        for month in present {
            if month.offer != offer {
                wanted = f64::INFINITY;
            }
            wanted = wanted.max(month.wanted / month.seats);
        }
        Self { offer, wanted }
    }
}

/// For each elasticity and each of today's offers, the usage below which nothing changes.
#[derive(Clone, Debug)]
pub(super) struct Reach {
    bounds: Vec<Vec<f64>>,
}

impl Reach {
    /// `proposed` are the tariffs of `line_up`.
    pub(super) fn new(
        today: &LineUp,
        line_up: &LineUp,
        proposed: &[Vec<Tariff>],
        worlds: &Worlds,
    ) -> Self {
        let changed: Vec<usize> = (line_up.open())
            .filter(|&offer| !is_unchanged(today, line_up, offer))
            .collect();
        let mut bounds = Vec::new();
        for (old, new) in tariffs(today, worlds).iter().zip(proposed) {
            let own_bounds = old.iter().enumerate().map(|(offer, old)| {
                let successor = line_up.successor(offer);
                successor.map_or(0.0, |successor| bound(old, successor, new, &changed))
            });
            bounds.push(own_bounds.collect());
        }
        Self { bounds }
    }

    pub(super) fn misses(&self, peak: Peak, elasticity: usize) -> bool {
        peak.wanted < self.bounds[elasticity][peak.offer]
    }

    pub(super) fn always_misses(&self, peak: Peak) -> bool {
        (0..self.bounds.len()).all(|elasticity| self.misses(peak, elasticity))
    }
}

fn is_unchanged(today: &LineUp, line_up: &LineUp, offer: usize) -> bool {
    today.open().any(|old| {
        line_up.successor(old) == Some(offer) && today.offers()[old] == line_up.offers()[offer]
    })
}

/// The usage on `old` below which its `successor` is the same, and no `changed` offer is better.
fn bound(old: &Tariff, successor: usize, new: &[Tariff], changed: &[usize]) -> f64 {
    let (own, next) = (old.first_line(), new[successor].first_line());
    if (own.fee, own.slope) != (next.fee, next.slope) {
        return 0.0;
    }
    let mut need = own.until.min(next.until);
    for &offer in changed.iter().filter(|&&offer| offer != successor) {
        let rival = new[offer].first_line();
        if rival.fee < own.fee {
            return 0.0;
        }
        if rival.slope > own.slope {
            need = need.min((rival.fee - own.fee) / (rival.slope - own.slope));
        }
    }
    MARGIN * need * own.usage
}
