//! What the paper's method earns on customers that it has not seen, and how sure that figure is.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::CustomerBase;
use super::customers::Payer;
use super::impact::CalibratedMarket;
use crate::advice::fewest_customers_holding;
use crate::buyers::Fitter;
use crate::plans::{ListPrices, Plan, Terms, TiersRequest};
use crate::{Interrupt, Result, check};

const FOLDS: usize = 5;
const RESAMPLES: usize = 1000;
/// The largest customers are resampled one by one, and the rest in as many pools.
const SINGLES: usize = 300;
/// Enough to keep the threads busy. Each holds a figure for every payer.
const SPLITS_AT_ONCE: usize = 4;
/// A resample cannot show customers larger than any seen, and those get discounts that were not
/// priced for them. This stretch of the range's lower side makes it miss one time in ten on each
/// side in `benches/advice_quality.rs`.
const LOW_SIDE_STRETCH: f64 = 1.55;
/// Customers who cost more than they pay can leave a resample with hardly any profit to compare
/// with, so it counts as having at least this share of today's.
const LEAST_PROFIT: f64 = 0.05;

/// Profit over today's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Validation {
    /// The mean over the splits.
    pub profit_ratio: f64,
    /// The lower end of an 80% range.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
    /// How many five-fold splits were made; 0 for plans that were given and not fitted.
    pub splits: usize,
    /// The fewest customers without whose gains less than half of the gain would be left; 0 if
    /// there is no gain.
    pub customers_with_half_the_gain: usize,
}

impl CustomerBase {
    /// The profit of given `plans` on these customers, with the range that another draw of
    /// customers could bring.
    ///
    /// # Errors
    ///
    /// If a plan is unlimited, a figure overflows, or `interrupt` is raised.
    pub fn validate(
        &self,
        plans: &[Plan],
        list_prices: ListPrices,
        interrupt: &Interrupt,
    ) -> Result<Validation> {
        Plan::check_bounded(plans).map_err(|error| error.under("/plans"))?;
        let market = CalibratedMarket::new(self.calibration)?;
        let on_offer = market.offer(&Plan::terms_of(plans), list_prices);
        let own: Vec<f64> = (self.payers.iter())
            .map(|payer| on_offer.impact(payer).profit_change)
            .collect();
        let mut changes = Changes::default();
        changes.add_split(own);
        Ok(Validation {
            splits: 0,
            ..self.summarise(&changes, interrupt)?
        })
    }

    /// Runs the whole method, from the fit to the rounding, on four fifths of the customers and
    /// scores the other fifth. What existing plans earn beside list prices is no part of the gain.
    pub(super) fn cross_validate(
        &self,
        fitter: &Fitter,
        request: &TiersRequest,
        splits: usize,
        interrupt: &Interrupt,
    ) -> Result<Validation> {
        let mut changes = Changes::default();
        for first in (0..splits).step_by(SPLITS_AT_ONCE) {
            let batch = (first..splits.min(first + SPLITS_AT_ONCE))
                .into_par_iter()
                .map(|split| self.held_out_changes(fitter, request, split, interrupt))
                .collect::<Result<Vec<_>>>()?;
            for split in batch {
                changes.add_split(split);
            }
        }
        self.summarise(&changes, interrupt)
    }

    /// The change in profit on each payer, under plans that were fitted without its fold.
    fn held_out_changes(
        &self,
        fitter: &Fitter,
        request: &TiersRequest,
        split: usize,
        interrupt: &Interrupt,
    ) -> Result<Vec<f64>> {
        let mut folds: Vec<usize> = (0..self.payers.len()).map(|rank| rank % FOLDS).collect();
        folds.shuffle(&mut ChaCha8Rng::seed_from_u64(split as u64));
        let plans: Vec<Option<Vec<Terms>>> = (0..FOLDS)
            .into_par_iter()
            .map(|fold| {
                let seen = (self.payers.iter().zip(&folds)).filter(|(_, own)| **own != fold);
                let ln_bills: Vec<f64> = seen.map(|(payer, _)| payer.ln_bill).collect();
                self.plans_for(fitter, &ln_bills, request, interrupt)
            })
            .collect::<Result<_>>()?;

        let market = CalibratedMarket::new(self.calibration)?;
        let existing = Plan::terms_of(&request.limits.existing_plans);
        let existing = market.offer(&existing, ListPrices::Keep);
        let on_offer: Vec<_> = (plans.iter())
            .map(|plans| Some(market.offer(plans.as_ref()?, request.list_prices)))
            .collect();
        let mut changes = Vec::with_capacity(folds.len());
        for (payer, fold) in self.payers.iter().zip(folds) {
            // Where the limits could not be met, today's prices stand.
            changes.push(on_offer[fold].as_ref().map_or(0.0, |plans| {
                plans.impact(payer).profit_change - existing.impact(payer).profit_change
            }));
        }
        Ok(changes)
    }

    fn summarise(&self, changes: &Changes, interrupt: &Interrupt) -> Result<Validation> {
        let splits = changes.pooled.len();
        let gains: Vec<f64> = changes.sums.iter().map(|sum| sum / splits as f64).collect();
        let today: Vec<f64> = self.payers.iter().map(Payer::profit).collect();
        let profit = today.iter().sum::<f64>() - self.unpaid_cost;
        let profit_ratio = check::finite(1.0 + gains.iter().sum::<f64>() / profit)?;

        let ratios = self.resampled_ratios(&today, &changes.pooled, profit, interrupt)?;
        let low = ratios[RESAMPLES / 10].min(profit_ratio);
        Ok(Validation {
            profit_ratio,
            low: profit_ratio - LOW_SIDE_STRETCH * (profit_ratio - low),
            high: ratios[RESAMPLES * 9 / 10].max(profit_ratio),
            splits,
            customers_with_half_the_gain: fewest_customers_holding(0.5, &gains),
        })
    }

    /// Rising ratios to today's profit. Each reweights the customers (Rubin's Bayesian bootstrap)
    /// within one split, so both sources of doubt count.
    fn resampled_ratios(
        &self,
        today: &[f64],
        pooled_changes: &[Vec<f64>],
        profit: f64,
        interrupt: &Interrupt,
    ) -> Result<Vec<f64>> {
        let today = pooled(today);
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut ratios = Vec::with_capacity(RESAMPLES);
        for split in pooled_changes.iter().cycle().take(RESAMPLES) {
            interrupt.check()?;
            let (mut change, mut before) = (0.0, -self.unpaid_cost);
            for (own_change, own_profit) in split.iter().zip(&today) {
                let weight = -(1.0 - rng.random::<f64>()).ln();
                change += weight * own_change;
                before += weight * own_profit;
            }
            ratios.push(1.0 + change / before.max(LEAST_PROFIT * profit));
        }
        ratios.sort_by(f64::total_cmp);
        Ok(ratios)
    }
}

/// The changes in profit over the splits so far, without a figure for every payer in every split.
#[derive(Default)]
struct Changes {
    /// By payer.
    sums: Vec<f64>,
    /// By split.
    pooled: Vec<Vec<f64>>,
}

impl Changes {
    fn add_split(&mut self, by_payer: Vec<f64>) {
        self.pooled.push(pooled(&by_payer));
        if self.sums.is_empty() {
            self.sums = by_payer;
            return;
        }
        for (sum, change) in self.sums.iter_mut().zip(by_payer) {
            *sum += change;
        }
    }
}

/// The largest customers' figures as they are, and the others' summed into pools.
fn pooled(figures: &[f64]) -> Vec<f64> {
    let mut pools = vec![0.0; figures.len().min(2 * SINGLES)];
    // Dealing the sorted customers out in turn would make the pools alike, and hide their variance.
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (rank, figure) in figures.iter().enumerate() {
        let pool = if rank < pools.len() {
            rank
        } else {
            rng.random_range(SINGLES..pools.len())
        };
        pools[pool] += figure;
    }
    pools
}
