//! How the same plans fare when an assumption is wrong.

use rayon::prelude::*;

use super::customers::Payer;
use super::impact::CalibratedMarket;
use super::{Calibration, CustomerBase};
use crate::advice::FEWEST_CUSTOMERS;
use crate::buyers::Fitter;
use crate::numeric::sorted_distinct;
use crate::plans::{ListPrices, Plan, Terms, TiersRequest};
use crate::{Interrupt, Result};

/// From 1.1, a published estimate for LLM tokens. Those up to twice the assumed elasticity are
/// tried, and at least 3.
const ELASTICITIES: [f64; 17] = [
    1.1, 1.2, 1.3, 1.4, 1.5, 1.75, 2.0, 2.25, 2.5, 3.0, 4.0, 5.0, 7.0, 10.0, 15.0, 20.0, 50.0,
];
/// Halvings of the step that holds the break-even elasticity. Customers switch in jumps, so more
/// would mean little.
const HALVINGS: usize = 10;

/// The plans' profit over today's at one elasticity, recalibrated to today's bills.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The true elasticity.
    pub elasticity: f64,
    /// Profit over today's.
    pub profit_ratio: f64,
}

/// What could go wrong with some plans. All of it is simulated on the customers themselves.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Risk {
    /// By rising elasticity, the assumed one included.
    pub by_elasticity: Vec<Sensitivity>,
    /// The elasticity nearest the assumed one at which the plans earn today's profit, if the
    /// range tried has one.
    pub break_even_elasticity: Option<f64>,
    /// The position of the customer with the largest bill.
    pub largest_customer: usize,
    /// Profit over today's among all the others; `None` if they bring no profit today.
    pub profit_ratio_without_largest: Option<f64>,
}

/// Some plans, to be tried at other elasticities.
struct Trial<'a> {
    base: &'a CustomerBase,
    plans: Vec<Terms>,
    list_prices: ListPrices,
    interrupt: &'a Interrupt,
}

impl Trial<'_> {
    fn profit_ratio(&self, elasticity: f64, payers: &[Payer]) -> Result<f64> {
        self.interrupt.check()?;
        let calibration = Calibration::new(self.base.calibration.margin(), Some(elasticity))?;
        let market = CalibratedMarket::new(calibration)?;
        let on_offer = market.offer(&self.plans, self.list_prices);
        on_offer.profit_ratio(payers, self.base.unpaid_cost)
    }

    fn by_elasticity(&self) -> Result<Vec<Sensitivity>> {
        let assumed = self.base.calibration.elasticity();
        let tried = ELASTICITIES
            .into_iter()
            .filter(|&other| other <= (2.0 * assumed).max(3.0) && (other - assumed).abs() > 1e-9);
        sorted_distinct(tried.chain([assumed]).collect())
            .into_par_iter()
            .map(|elasticity| {
                Ok(Sensitivity {
                    elasticity,
                    profit_ratio: self.profit_ratio(elasticity, &self.base.payers)?,
                })
            })
            .collect()
    }

    /// By bisection, in the step nearest the assumed elasticity where a loss turns into a gain.
    fn break_even(&self, by_elasticity: &[Sensitivity]) -> Result<Option<f64>> {
        let assumed = self.base.calibration.elasticity();
        let crossing = (by_elasticity.array_windows())
            .filter(|[lower, upper]| (lower.profit_ratio < 1.0) != (upper.profit_ratio < 1.0))
            .min_by(|a, b| distance(a, assumed).total_cmp(&distance(b, assumed)));
        let Some([lower, upper]) = crossing else {
            return Ok(None);
        };
        let (mut low, mut high) = (lower.elasticity, upper.elasticity);
        for _ in 0..HALVINGS {
            let middle = 0.5 * (low + high);
            let loses = self.profit_ratio(middle, &self.base.payers)? < 1.0;
            if loses == (lower.profit_ratio < 1.0) {
                low = middle;
            } else {
                high = middle;
            }
        }
        Ok(Some(0.5 * (low + high)))
    }
}

fn distance([lower, upper]: &[Sensitivity; 2], assumed: f64) -> f64 {
    let middle = 0.5 * (lower.elasticity + upper.elasticity);
    (middle / assumed).ln().abs()
}

impl CustomerBase {
    /// The risks of `plans`.
    ///
    /// # Errors
    ///
    /// If a plan is unlimited, a figure overflows, or `interrupt` is raised.
    pub fn risk(
        &self,
        plans: &[Plan],
        list_prices: ListPrices,
        interrupt: &Interrupt,
    ) -> Result<Risk> {
        Plan::check_bounded(plans).map_err(|error| error.under("/plans"))?;
        let trial = Trial {
            base: self,
            plans: Plan::terms_of(plans),
            list_prices,
            interrupt,
        };
        let by_elasticity = trial.by_elasticity()?;
        let others = Some(&self.payers[1..]).filter(|others| self.is_profitable(others));
        Ok(Risk {
            break_even_elasticity: trial.break_even(&by_elasticity)?,
            by_elasticity,
            largest_customer: self.payers[0].position,
            profit_ratio_without_largest: others
                .map(|others| trial.profit_ratio(self.calibration.elasticity(), others))
                .transpose()?,
        })
    }

    /// The profit over today's in the later half of the period, of plans fitted to the earlier half
    /// alone.
    pub(super) fn later_half_ratio(
        &self,
        fitter: &Fitter,
        request: &TiersRequest,
        interrupt: &Interrupt,
    ) -> Result<Option<f64>> {
        let (earlier, later) = (self.payers_in_half(0), self.payers_in_half(1));
        if earlier.len() < FEWEST_CUSTOMERS || !self.is_profitable(&later) {
            return Ok(None);
        }
        let ln_bills: Vec<f64> = earlier.iter().map(|payer| payer.ln_bill).collect();
        let Some(plans) = self.plans_for(fitter, &ln_bills, request, interrupt)? else {
            return Ok(None);
        };
        let market = CalibratedMarket::new(self.calibration)?;
        let existing = Plan::terms_of(&request.limits.existing_plans);
        let existing = market.offer(&existing, ListPrices::Keep);
        let from_existing = existing.profit_ratio(&later, self.unpaid_cost)? - 1.0;
        let all = market.offer(&plans, request.list_prices);
        Ok(Some(
            all.profit_ratio(&later, self.unpaid_cost)? - from_existing,
        ))
    }

    /// Those who paid in the earlier half of the period (0) or in the later (1), by falling bill.
    fn payers_in_half(&self, half: usize) -> Vec<Payer> {
        let mut payers = Vec::new();
        for payer in &self.payers {
            let halves = self.customers[payer.position].halves;
            let bill = halves.map_or(0.0, |bills| bills[half]);
            if bill > 0.0 {
                payers.push(Payer {
                    bill,
                    ln_bill: bill.ln(),
                    ..*payer
                });
            }
        }
        payers.sort_by(|a, b| b.bill.total_cmp(&a.bill));
        payers
    }

    fn is_profitable(&self, payers: &[Payer]) -> bool {
        payers.iter().map(Payer::profit).sum::<f64>() > self.unpaid_cost
    }
}
