//! Plans as optimisers see them: whom each is for, and how generous it is. The fees follow from that.

use super::sketch::Sketch;
use super::{Format, Limits, ListPrices, Offers, Terms};
use crate::Market;
use crate::market::TIE;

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
    pub(super) shortfall: f64,
    pub(super) profit: f64,
}

impl Score {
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

/// The question that an optimiser answers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Brief<'a> {
    pub(super) market: &'a Market,
    pub(super) format: Format,
    pub(super) list_prices: ListPrices,
    pub(super) limits: &'a Limits,
}

impl<'a> Brief<'a> {
    /// What is on offer before any new plan.
    pub(super) fn standing_offers(&self) -> Offers<'a> {
        Offers::new(self.market, self.list_prices, self.limits.existing())
    }

    /// The design for `cutoff` under which he buys the quality that is efficient at `marginal_value`.
    pub(super) fn design(&self, cutoff: f64, marginal_value: f64) -> Design {
        let size = match self.format {
            Format::TwoPart => cutoff / marginal_value / self.market.list_markup(),
            Format::MaxSpend | Format::MinSpend => {
                self.market.lineup().supply(marginal_value).cost * self.market.list_markup()
            }
        };
        Design { cutoff, size }
    }

    /// Adds the rising `designs` to `offers`, each at the fee that leaves its cutoff indifferent to those before it.
    ///
    /// `sure` shades each fee just past a tie, so that the cutoff takes the plan even where the seller would rather not.
    pub(super) fn price(&self, offers: &mut Offers, designs: &[Design], sure: bool) -> Vec<Terms> {
        let price = |design: &Design| {
            let terms = self.terms(offers, design, sure);
            offers.push(terms);
            terms
        };
        designs.iter().map(price).collect()
    }

    fn terms(&self, offers: &Offers, &Design { cutoff, size }: &Design, sure: bool) -> Terms {
        let min_rate = self.limits.min_rate.unwrap_or(0.0);
        // A commitment's cutoff never goes past it, or lower types would want it too; so he is priced as if capped.
        let free = match self.format {
            Format::TwoPart => Terms {
                fee: 0.0,
                included: 0.0,
                rate: Some(size.max(min_rate)),
            },
            Format::MaxSpend | Format::MinSpend => Terms {
                fee: 0.0,
                included: size,
                rate: None,
            },
        };
        let trial = offers.trial(free, cutoff);
        let shade = if sure {
            3.0 * TIE * trial.gross_value()
        } else {
            0.0
        };
        let fee = (trial.surplus - offers.best_surplus(cutoff) - shade)
            .min(self.limits.max_fee.unwrap_or(f64::MAX))
            .max(0.0);
        let included = if min_rate > 0.0 {
            free.included.min(fee / min_rate)
        } else {
            free.included
        };
        let terms = match self.format {
            Format::MinSpend => Terms {
                fee,
                included,
                rate: Some(fee / included),
            },
            Format::TwoPart | Format::MaxSpend => Terms {
                fee,
                included,
                ..free
            },
        };
        let usable =
            included.is_finite() && terms.rate.is_none_or(|rate| rate > 0.0 && rate.is_finite());
        if usable { terms } else { Terms::NOTHING }
    }

    /// The score of `offers`, which start with the standing ones.
    pub(super) fn score(&self, sketch: &Sketch, offers: &Offers) -> Score {
        let mut shares = Vec::new();
        let profit = sketch.score(offers, &mut shares);
        Score::new(
            self.limits.shortfall(offers, &shares, self.list_prices),
            profit,
        )
    }
}
