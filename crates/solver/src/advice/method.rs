//! From some bills to plans: the steps that validation repeats on every fold.

use super::CustomerBase;
use crate::buyers::{Buyers, Fitter};
use crate::plans::{
    Effort, ListPrices, Plan, Takeup, Terms, Tiers, TiersRequest, best_tiers_below, simulate,
};
use crate::{Error, Interrupt, Result};

/// A plan that expects fewer customers than this is speculative.
const SPECULATIVE: f64 = 1.0;
/// Once the largest customer has this share of revenue, far larger ones are likely and speculative plans stay.
const CONCENTRATED: f64 = 0.05;
/// Otherwise, plans within reach of the second largest customer replace them if they keep this share of the gain.
const MODEST_GAIN: f64 = 0.87;

/// The types of a calibrated market, in a form that [`Buyers`] accepts.
#[derive(Clone, Debug, PartialEq)]
pub enum FittedBuyers {
    /// The smooth population.
    Histogram {
        /// Rising types.
        edges: Vec<f64>,
        /// The share between each two.
        weights: Vec<f64>,
    },
    /// The customers' own types, when there are too few to smooth.
    Points(Vec<f64>),
}

/// A fitted population and its plans.
pub(super) struct Design {
    pub(super) buyers: FittedBuyers,
    pub(super) tiers: Tiers,
    /// The population's profit at list prices.
    pub(super) profit_today: f64,
}

impl CustomerBase {
    /// The whole method, on `ln_bills` alone, which are falling: a smooth population, and its best plans.
    pub(super) fn design(
        &self,
        fitter: &Fitter,
        ln_bills: &[f64],
        request: &TiersRequest,
        effort: Effort,
        interrupt: &Interrupt,
    ) -> Result<Design> {
        let population = fitter.fit(ln_bills);
        let edges: Vec<f64> = population
            .ln_edges
            .iter()
            .map(|&edge| self.calibration.type_of(edge))
            .collect();
        let buyers = Buyers::histogram(edges.clone(), population.shares.clone()).map_err(|_| {
            Error::Numerical(
                "the bills span too many orders of magnitude to fit; check the largest".into(),
            )
        })?;
        let market = self.calibration.market(buyers, ln_bills.len() as f64)?;
        let today = simulate(&market, &[], ListPrices::Keep, interrupt)?
            .outcome
            .profit;

        let below = |ceiling: f64| best_tiers_below(&market, request, ceiling, effort, interrupt);
        let mut tiers = below(f64::INFINITY)?;
        let customers = |takeup: &Takeup| takeup.share * ln_bills.len() as f64;
        let largest_share = ln_bills
            .iter()
            .map(|ln_bill| (ln_bill - ln_bills[0]).exp())
            .sum::<f64>()
            .recip();
        if largest_share < CONCENTRATED
            && tiers
                .simulation
                .plans
                .iter()
                .any(|takeup| customers(takeup) < SPECULATIVE)
        {
            // A team would rather publish plans that its customers would take, unless that gives up much of the gain.
            let gain = |tiers: &Tiers| tiers.simulation.outcome.profit - today;
            let ceiling = self
                .calibration
                .type_of(ln_bills[1.min(ln_bills.len() - 1)]);
            match below(ceiling) {
                Ok(modest) if gain(&modest) >= MODEST_GAIN * gain(&tiers) => tiers = modest,
                Ok(_) | Err(Error::Invalid { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(Design {
            buyers: FittedBuyers::Histogram {
                edges,
                weights: population.shares,
            },
            tiers,
            profit_today: today,
        })
    }

    /// What the method would offer if `ln_bills` were all it saw; `None` if it could not meet the limits.
    pub(super) fn plans_for(
        &self,
        fitter: &Fitter,
        ln_bills: &[f64],
        request: &TiersRequest,
        interrupt: &Interrupt,
    ) -> Result<Option<Vec<Terms>>> {
        match self.design(fitter, ln_bills, request, Effort::Quick, interrupt) {
            Ok(design) => Ok(Some(Plan::terms_of(&design.tiers.plans))),
            Err(Error::Invalid { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }
}
