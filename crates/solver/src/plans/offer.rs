//! Which of several offers a buyer picks.

use super::usage::{Usage, best_use};
use super::{ListPrices, Terms};
use crate::Market;
use crate::market::TIE;
use crate::numeric::{Stretch, upper_envelope};

/// Profits that differ by less than this share of the buyer's gross value are equal.
const PROFIT_ROUNDING: f64 = 1e-13;

/// Cutoffs are lowered by this much in ln θ, so that a point that lies on one counts as above it.
const CUTOFF_ROUNDING: f64 = 1e-12;

/// Room for the outside option and a usual number of plans, since a search builds many offers.
const USUAL_OFFERS: usize = 8;

/// One buyer's use of one offer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Choice {
    /// 0 is taking no plan, and the plans follow in order.
    pub(crate) offer: usize,
    pub(crate) model: usize,
    pub(crate) bill: f64,
    pub(crate) cost: f64,
    pub(crate) surplus: f64,
}

impl Choice {
    /// What the usage is worth to the buyer, before he pays.
    pub(super) fn gross_value(&self) -> f64 {
        self.bill + self.surplus
    }

    fn ties_with(&self, best: &Self) -> bool {
        best.surplus - self.surplus <= TIE * best.gross_value().max(self.gross_value())
    }

    fn earns_more_than(&self, other: &Self) -> bool {
        self.bill - self.cost > other.bill - other.cost + PROFIT_ROUNDING * self.gross_value()
    }
}

/// The offer with the most surplus for one buyer.
struct Favourite {
    choice: Choice,
    /// Whether no other offer comes near enough to tie.
    is_clear: bool,
}

/// Everything that a buyer can pick from: first the outside option, then the plans.
#[derive(Clone, Debug)]
pub(crate) struct Offers<'a> {
    market: &'a Market,
    /// Each offer's best use against ln θ.
    uses: Vec<Vec<Stretch<Usage>>>,
}

impl<'a> Offers<'a> {
    pub(crate) fn new(
        market: &'a Market,
        list_prices: ListPrices,
        plans: impl IntoIterator<Item = Terms>,
    ) -> Self {
        let mut offers = Self {
            market,
            uses: Vec::with_capacity(USUAL_OFFERS),
        };
        offers.push(match list_prices {
            ListPrices::Keep => Terms::LIST,
            ListPrices::Replace => Terms::NOTHING,
        });
        for terms in plans {
            offers.push(terms);
        }
        offers
    }

    pub(super) fn push(&mut self, terms: Terms) {
        self.uses.push(best_use(self.market, self.count(), terms));
    }

    /// The number of offers, the outside option included.
    pub(super) fn count(&self) -> usize {
        self.uses.len()
    }

    /// What type `theta` would get from `terms` if they were the next offer.
    pub(super) fn trial(&self, terms: Terms, theta: f64) -> Choice {
        let uses = best_use(self.market, self.count(), terms);
        use_at(&uses, theta, theta.ln())
    }

    /// The most surplus that type `theta` can have.
    pub(super) fn best_surplus(&self, theta: f64) -> f64 {
        self.choices(theta)
            .map(|choice| choice.surplus)
            .fold(0.0, f64::max)
    }

    /// What type `theta` picks. Among tied offers he takes the one that earns the seller most.
    pub(crate) fn choose(&self, theta: f64) -> Choice {
        let favourite = self.favourite(theta);
        if favourite.is_clear {
            return favourite.choice;
        }
        let mut picked: Option<Choice> = None;
        for choice in self.choices(theta) {
            if choice.ties_with(&favourite.choice)
                && picked.is_none_or(|held| choice.earns_more_than(&held))
            {
                picked = Some(choice);
            }
        }
        picked.unwrap_or(favourite.choice)
    }

    /// Whether type `theta` has a pick that no other offer ties.
    pub(super) fn is_decided(&self, theta: f64) -> bool {
        self.favourite(theta).is_clear
    }

    /// Which use wins against ln θ, ties aside.
    pub(super) fn schedule(&self) -> Vec<Stretch<Usage>> {
        upper_envelope(&self.uses)
    }

    /// The share of buyers who take a plan and are not rationed on it.
    pub(super) fn unrationed_share(&self) -> f64 {
        let schedule = self.schedule();
        let mut share = 0.0;
        for (i, stretch) in schedule.iter().enumerate() {
            if stretch.label.offer > 0 {
                let end = schedule.get(i + 1).map_or(f64::INFINITY, |next| next.from);
                let end = end.min(stretch.label.rationed_from);
                share += (self.share_from(stretch.from) - self.share_from(end)).max(0.0);
            }
        }
        share
    }

    fn share_from(&self, ln_theta: f64) -> f64 {
        let theta = (ln_theta - CUTOFF_ROUNDING).exp().max(f64::MIN_POSITIVE);
        self.market.buyers().share_from(theta)
    }

    /// Type `theta`'s best use of each offer.
    fn choices(&self, theta: f64) -> impl Iterator<Item = Choice> {
        let ln_theta = theta.ln();
        self.uses
            .iter()
            .map(move |uses| use_at(uses, theta, ln_theta))
    }

    fn favourite(&self, theta: f64) -> Favourite {
        let ln_theta = theta.ln();
        let mut best = use_at(&self.uses[0], theta, ln_theta);
        let mut runner_up_surplus = f64::NEG_INFINITY;
        let mut largest_value = best.gross_value();
        for uses in &self.uses[1..] {
            let choice = use_at(uses, theta, ln_theta);
            runner_up_surplus = runner_up_surplus.max(choice.surplus.min(best.surplus));
            largest_value = largest_value.max(choice.gross_value());
            if choice.surplus > best.surplus {
                best = choice;
            }
        }
        Favourite {
            choice: best,
            is_clear: best.surplus - runner_up_surplus > TIE * largest_value,
        }
    }
}

fn use_at(uses: &[Stretch<Usage>], theta: f64, ln_theta: f64) -> Choice {
    let stretch = uses
        .iter()
        .rfind(|stretch| stretch.from <= ln_theta)
        .unwrap_or(&uses[0]);
    let totals = stretch.totals(1.0, stretch.rise(theta, || ln_theta));
    Choice {
        offer: stretch.label.offer,
        model: stretch.label.model,
        bill: totals.revenue,
        cost: totals.cost,
        surplus: totals.surplus,
    }
}
