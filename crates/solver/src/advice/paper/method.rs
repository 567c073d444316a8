//! From some bills to plans: the steps that validation repeats on every fold.

use super::CustomerBase;
use crate::advice::FEWEST_CUSTOMERS;
use crate::buyers::{Buyers, Fitter};
use crate::plans::{
    Effort, ListPrices, Plan, Terms, Tiers, TiersRequest, best_tiers_below, simulate,
};
use crate::{Error, Interrupt, Result};

/// A plan that expects fewer customers than this is speculative.
const SPECULATIVE: f64 = 1.0;
/// Once the largest customer has this share of revenue, far larger ones are likely and
/// speculative plans stay.
const CONCENTRATED: f64 = 0.05;
/// Otherwise, plans within reach of the second largest customer replace them if they keep this
/// share of the gain.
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
    /// The population that advice is fitted to: a smooth one, or with too few customers their own
    /// types.
    ///
    /// # Errors
    ///
    /// If `interrupt` is raised.
    pub fn fitted_buyers(&self, interrupt: &Interrupt) -> Result<FittedBuyers> {
        let ln_bills = self.ln_bills();
        if ln_bills.len() < FEWEST_CUSTOMERS {
            return Ok(FittedBuyers::Points(self.types_of(&ln_bills)));
        }
        let population = Fitter::new(interrupt)?.fit(&ln_bills);
        Ok(FittedBuyers::Histogram {
            edges: self.types_of(&population.ln_edges),
            weights: population.shares,
        })
    }

    pub(super) fn ln_bills(&self) -> Vec<f64> {
        self.payers.iter().map(|payer| payer.ln_bill).collect()
    }

    fn types_of(&self, ln_bills: &[f64]) -> Vec<f64> {
        let types = ln_bills.iter().map(|&bill| self.calibration.type_of(bill));
        types.collect()
    }

    /// The whole method, on `ln_bills` alone, which are falling: a smooth population, and its best
    /// plans.
    pub(super) fn design(
        &self,
        fitter: &Fitter,
        ln_bills: &[f64],
        request: &TiersRequest,
        effort: Effort,
        interrupt: &Interrupt,
    ) -> Result<Design> {
        let population = fitter.fit(ln_bills);
        let edges = self.types_of(&population.ln_edges);
        let buyers = Buyers::histogram(edges.clone(), population.shares.clone()).map_err(|_| {
            Error::Numerical(
                "the bills span too many orders of magnitude to fit; check the largest".into(),
            )
        })?;
        let market = self.calibration.market(buyers, ln_bills.len() as f64)?;
        let today = simulate(&market, &[], ListPrices::Keep, interrupt)?;
        let profit_today = today.outcome.profit;

        let mut tiers = best_tiers_below(&market, request, f64::INFINITY, effort, interrupt)?;
        if is_needlessly_speculative(&tiers, ln_bills) {
            // A team would rather publish plans that its customers would take, unless that gives
            // up much of the gain.
            let second_largest = ln_bills[1.min(ln_bills.len() - 1)];
            let ceiling = self.calibration.type_of(second_largest);
            let least_gain = MODEST_GAIN * (tiers.simulation.outcome.profit - profit_today);
            match best_tiers_below(&market, request, ceiling, effort, interrupt) {
                Ok(modest) if modest.simulation.outcome.profit - profit_today >= least_gain => {
                    tiers = modest;
                }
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
            profit_today,
        })
    }

    /// What the method would offer if `ln_bills` were all it saw; `None` if it could not meet the
    /// limits.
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

/// Whether a plan expects next to no customer, though no customer is so large that far larger ones
/// are likely.
fn is_needlessly_speculative(tiers: &Tiers, ln_bills: &[f64]) -> bool {
    let in_largest_bills = ln_bills.iter().map(|bill| (bill - ln_bills[0]).exp());
    let share_of_largest = in_largest_bills.sum::<f64>().recip();
    let mut takeups = tiers.simulation.plans.iter();
    share_of_largest < CONCENTRATED
        && takeups.any(|takeup| takeup.share * (ln_bills.len() as f64) < SPECULATIVE)
}
