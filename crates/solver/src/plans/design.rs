//! Plans as optimisers see them: whom each is for, and how generous it is.
//!
//! The fees follow from that. As in the paper's Optimal Menu, each is as high as it can be while
//! the plan's lowest type still prefers it to every plan below.

use super::tail_table::TailTable;
use super::{Format, Limits, ListPrices, Offers, Terms};
use crate::Market;
use crate::market::TIE;

/// A shaded fee is lower by this share of the buyer's gross value, which is safely past a tie.
const SHADE: f64 = 3.0 * TIE;

/// One plan, less its fee.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Design {
    /// The lowest type that it is meant for.
    pub(super) cutoff: f64,
    /// A two-part plan's rate; otherwise the included usage at list prices.
    pub(super) size: f64,
}

/// How good some plans are. Meeting the limits comes before any profit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Score {
    /// How far the plans are from meeting the limits.
    pub(super) shortfall: f64,
    pub(super) profit: f64,
}

impl Score {
    /// Figures that overflowed make the worst score.
    pub(super) fn new(shortfall: f64, profit: f64) -> Self {
        if (shortfall + profit).is_finite() {
            Self { shortfall, profit }
        } else {
            Self {
                shortfall: f64::INFINITY,
                profit: 0.0,
            }
        }
    }

    pub(super) fn meets_limits(&self) -> bool {
        self.shortfall == 0.0
    }

    /// Greater is better.
    pub(super) fn order(&self, other: &Self) -> std::cmp::Ordering {
        other
            .shortfall
            .total_cmp(&self.shortfall)
            .then(self.profit.total_cmp(&other.profit))
    }

    pub(super) fn beats(&self, other: &Self) -> bool {
        self.order(other).is_gt()
    }
}

/// Where a plan's fee leaves its cutoff type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fees {
    /// Exactly indifferent to the offers below, so he takes whichever earns the seller more.
    AtTie,
    /// Just better off, so he takes the plan even where the seller would rather he did not.
    Shaded,
}

/// What an optimiser is asked for: plans of one format for a market, within some limits.
#[derive(Clone, Copy, Debug)]
pub(super) struct PlanProblem<'a> {
    pub(super) market: &'a Market,
    pub(super) format: Format,
    pub(super) list_prices: ListPrices,
    pub(super) limits: &'a Limits,
}

impl<'a> PlanProblem<'a> {
    /// What is on offer before any new plan.
    pub(super) fn standing_offers(&self) -> Offers<'a> {
        Offers::new(self.market, self.list_prices, self.limits.existing())
    }

    /// The design under which type `cutoff` buys the quality that is efficient at `marginal_value`.
    pub(super) fn design(&self, cutoff: f64, marginal_value: f64) -> Design {
        let size = match self.format {
            Format::TwoPart => cutoff / marginal_value / self.market.list_markup(),
            Format::MaxSpend | Format::MinSpend => {
                self.market.lineup().supply(marginal_value).cost * self.market.list_markup()
            }
        };
        Design { cutoff, size }
    }

    /// The marginal value that [`Self::design`] would make `design` from.
    pub(super) fn marginal_value(&self, design: Design) -> f64 {
        let markup = self.market.list_markup();
        if self.format == Format::TwoPart {
            return design.cutoff / (design.size * markup);
        }
        let budget = design.size / markup;
        let lineup = self.market.lineup();
        let model = lineup.best_for(budget).model;
        let cost = lineup.models()[model].cost_for(budget);
        cost.ln_marginal_for(budget).exp()
    }

    /// Sets a fee for each of the rising `designs`, and adds it to `offers`.
    pub(super) fn price(&self, offers: &mut Offers, designs: &[Design], fees: Fees) -> Vec<Terms> {
        let mut plans = Vec::with_capacity(designs.len());
        for design in designs {
            let terms = self.price_one(offers, design, fees);
            offers.push(terms);
            plans.push(terms);
        }
        plans
    }

    /// The score of `offers`, which start with the standing ones.
    pub(super) fn score(&self, table: &TailTable, offers: &Offers) -> Score {
        let estimate = table.estimate(offers);
        let shares = &estimate.shares;
        let shortfall = self.limits.shortfall(offers, shares, self.list_prices);
        Score::new(shortfall, estimate.profit)
    }

    fn price_one(&self, below: &Offers, design: &Design, fees: Fees) -> Terms {
        let min_rate = self.limits.min_rate.unwrap_or(0.0);
        let max_fee = self.limits.max_fee.unwrap_or(f64::MAX);
        let without_fee = match self.format {
            Format::TwoPart => Terms {
                rate: Some(design.size.max(min_rate)),
                ..Terms::NOTHING
            },
            // A commitment's cutoff never goes past it, or lower types would want it too. So he is
            // priced as if he were capped.
            Format::MaxSpend | Format::MinSpend => Terms {
                included: design.size,
                ..Terms::NOTHING
            },
        };

        let free_use = below.trial(without_fee, design.cutoff);
        let shade = match fees {
            Fees::AtTie => 0.0,
            Fees::Shaded => SHADE * free_use.gross_value(),
        };
        let willing_to_pay = free_use.surplus - below.best_surplus(design.cutoff);
        let fee = (willing_to_pay - shade).min(max_fee).max(0.0);

        let included = if min_rate > 0.0 {
            without_fee.included.min(fee / min_rate)
        } else {
            without_fee.included
        };
        let rate = match self.format {
            Format::MinSpend => Some(fee / included),
            Format::TwoPart | Format::MaxSpend => without_fee.rate,
        };
        if included.is_finite() && rate.is_none_or(|rate| rate > 0.0 && rate.is_finite()) {
            Terms {
                fee,
                included,
                rate,
            }
        } else {
            Terms::NOTHING
        }
    }
}
