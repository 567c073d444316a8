//! The market that every computation starts from, and the totals that every one reports.

use crate::buyers::{Buyers, Distribution};
use crate::technology::{Lineup, Model};
use crate::{Interrupt, Result, check};

/// Options whose surplus differs by less than this share of the buyer's gross value are tied.
pub(crate) const TIE: f64 = 1e-9;

/// A seller's models and the buyers that it faces. One that exists is valid, and its profit is
/// finite.
#[derive(Clone, Debug)]
pub struct Market {
    lineup: Lineup,
    buyers: Buyers,
    buyer_count: f64,
    list_markup: f64,
}

impl Market {
    /// `buyer_count` multiplies every total, and `list_markup` is today's list prices as a multiple
    /// of cost.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if either number is not positive, or if the buyers have a
    /// Pareto tail so heavy that profit is infinite.
    pub fn new(lineup: Lineup, buyers: Buyers, buyer_count: f64, list_markup: f64) -> Result<Self> {
        check::positive(buyer_count, "/buyer_count")?;
        check::positive(list_markup, "/list_markup")?;
        if let Distribution::Continuous(continuous) = buyers.distribution() {
            let alpha = continuous.tail_index();
            let needed = lineup.top_elasticity();
            check::require(continuous.has_moment(needed), "/buyers", || {
                format!(
                    "a Pareto tail with alpha {alpha} makes profit infinite at these returns; \
                     raise alpha above {needed:.6}, or truncate it with `max`"
                )
            })?;
        }
        Ok(Self {
            lineup,
            buyers,
            buyer_count,
            list_markup,
        })
    }

    /// The seller's models.
    pub fn lineup(&self) -> &Lineup {
        &self.lineup
    }

    /// The total surplus if every buyer got his efficient quality.
    ///
    /// # Errors
    ///
    /// [`Numerical`](crate::Error::Numerical) if the total overflows or its integral does not
    /// converge, and [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn efficient_surplus(&self, interrupt: &Interrupt) -> Result<f64> {
        let breaks: Vec<f64> = self.lineup.breakpoints().collect();
        let [surplus] = self.buyers.mean(
            |theta| [self.lineup.supply(theta).surplus],
            &breaks,
            interrupt,
        )?;
        check::finite(surplus * self.buyer_count)
    }

    /// The same buyers, with other models.
    pub(crate) fn with_models(&self, models: Vec<Model>) -> Result<Self> {
        Self::new(
            Lineup::new(models)?,
            self.buyers.clone(),
            self.buyer_count,
            self.list_markup,
        )
    }

    pub(crate) fn buyers(&self) -> &Buyers {
        &self.buyers
    }

    pub(crate) fn buyer_count(&self) -> f64 {
        self.buyer_count
    }

    /// Today's list prices as a multiple of cost.
    pub fn list_markup(&self) -> f64 {
        self.list_markup
    }

    /// The outcome in which the average buyer has these `means`.
    pub(crate) fn outcome(&self, means: Totals, served_share: f64) -> Result<Outcome> {
        let revenue = means.revenue * self.buyer_count;
        let cost = means.cost * self.buyer_count;
        let buyer_surplus = means.surplus * self.buyer_count;
        check::finite(revenue + cost + buyer_surplus)?;
        let (buyer_surplus, served_share) = (buyer_surplus.max(0.0), served_share.min(1.0));
        Ok(Outcome {
            revenue,
            cost,
            profit: revenue - cost,
            buyer_surplus,
            served_share,
        })
    }
}

/// The money that changes hands for some buyers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Totals {
    pub(crate) revenue: f64,
    pub(crate) cost: f64,
    /// What the buyers keep.
    pub(crate) surplus: f64,
}

/// Totals over all buyers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// What buyers pay the seller.
    pub revenue: f64,
    /// What their tokens cost the seller.
    pub cost: f64,
    /// Revenue less cost.
    pub profit: f64,
    /// What buyers keep: value less payments.
    pub buyer_surplus: f64,
    /// The share of buyers who buy from the seller.
    pub served_share: f64,
}
