//! How the same plans fare when an assumption is wrong.

use rayon::prelude::*;

use super::customers::Payer;
use super::impact::Bench;
use super::{Calibration, CustomerBase, FEWEST_CUSTOMERS};
use crate::buyers::Fitter;
use crate::numeric::sorted_distinct;
use crate::plans::{ListPrices, Plan, TiersRequest};
use crate::{Interrupt, Result};

/// From 1.1, a published estimate for LLM tokens. Those up to twice the assumed elasticity are tried, and at least 3.
const ELASTICITIES: [f64; 17] = [
    1.1, 1.2, 1.3, 1.4, 1.5, 1.75, 2.0, 2.25, 2.5, 3.0, 4.0, 5.0, 7.0, 10.0, 15.0, 20.0, 50.0,
];
/// Halvings of the step that holds the break-even elasticity. Customers switch in jumps, so more would mean little.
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
    /// The elasticity nearest the assumed one at which the plans earn today's profit, if the range tried has one.
    pub break_even_elasticity: Option<f64>,
    /// The position of the customer with the largest bill.
    pub largest_customer: usize,
    /// Profit over today's among all the others; `None` if they bring no profit today.
    pub profit_ratio_without_largest: Option<f64>,
}

impl CustomerBase {
    /// The risks of `plans`.
    pub fn risk(
        &self,
        plans: &[Plan],
        list_prices: ListPrices,
        interrupt: &Interrupt,
    ) -> Result<Risk> {
        let (terms, assumed) = (Plan::terms_of(plans), self.calibration.elasticity());
        let ratio = |elasticity: f64, payers: &[Payer]| {
            interrupt.check()?;
            Bench::new(Calibration::new(
                self.calibration.margin(),
                Some(elasticity),
            )?)?
            .profit_ratio(payers, &terms, list_prices)
        };
        let tried = ELASTICITIES
            .into_iter()
            .filter(|&other| other <= (2.0 * assumed).max(3.0) && (other - assumed).abs() > 1e-9);
        let by_elasticity = sorted_distinct(tried.chain([assumed]).collect())
            .into_par_iter()
            .map(|elasticity| {
                Ok(Sensitivity {
                    elasticity,
                    profit_ratio: ratio(elasticity, &self.payers)?,
                })
            })
            .collect::<Result<Vec<_>>>()?;

        let crossings = by_elasticity
            .windows(2)
            .filter(|pair| (pair[0].profit_ratio < 1.0) != (pair[1].profit_ratio < 1.0));
        let distance = |pair: &[Sensitivity]| {
            (0.5 * (pair[0].elasticity + pair[1].elasticity) / assumed)
                .ln()
                .abs()
        };
        let mut break_even_elasticity = None;
        if let Some(pair) = crossings.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            let mut ends = [pair[0].elasticity, pair[1].elasticity];
            for _ in 0..HALVINGS {
                let middle = 0.5 * (ends[0] + ends[1]);
                ends[usize::from(
                    (ratio(middle, &self.payers)? < 1.0) != (pair[0].profit_ratio < 1.0),
                )] = middle;
            }
            break_even_elasticity = Some(0.5 * (ends[0] + ends[1]));
        }

        let others = Some(&self.payers[1..]).filter(|others| profitable(others));
        Ok(Risk {
            by_elasticity,
            break_even_elasticity,
            largest_customer: self.payers[0].position,
            profit_ratio_without_largest: others
                .map(|others| ratio(assumed, others))
                .transpose()?,
        })
    }

    /// The profit over today's in the later half of the period, of plans fitted to the earlier half alone.
    pub(super) fn later_half_ratio(
        &self,
        fitter: &Fitter,
        request: &TiersRequest,
        interrupt: &Interrupt,
    ) -> Result<Option<f64>> {
        let half = |half: usize| {
            let then = |payer: &Payer| {
                let bill = self.customers[payer.position].halves?[half];
                (bill > 0.0).then(|| Payer {
                    bill,
                    ln_bill: bill.ln(),
                    ..*payer
                })
            };
            let mut payers: Vec<Payer> = self.payers.iter().filter_map(then).collect();
            payers.sort_by(|a, b| b.bill.total_cmp(&a.bill));
            payers
        };
        let (earlier, later) = (half(0), half(1));
        if earlier.len() < FEWEST_CUSTOMERS || !profitable(&later) {
            return Ok(None);
        }
        let plans = self.plans_for(
            fitter,
            &earlier
                .iter()
                .map(|payer| payer.ln_bill)
                .collect::<Vec<_>>(),
            request,
            interrupt,
        )?;
        let bench = Bench::new(self.calibration)?;
        let existing = bench.profit_ratio(
            &later,
            &Plan::terms_of(&request.limits.existing_plans),
            ListPrices::Keep,
        )?;
        plans
            .map(|plans| {
                Ok(bench.profit_ratio(&later, &plans, request.list_prices)? - (existing - 1.0))
            })
            .transpose()
    }
}

fn profitable(payers: &[Payer]) -> bool {
    payers.iter().map(Payer::profit).sum::<f64>() > 0.0
}
