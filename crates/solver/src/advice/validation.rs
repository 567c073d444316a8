//! What the method earns on customers that it has not seen, and how sure that figure is.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::CustomerBase;
use super::impact::Bench;
use crate::buyers::Fitter;
use crate::plans::{ListPrices, Plan, TiersRequest};
use crate::{Interrupt, Result, check};

const FOLDS: usize = 5;
const RESAMPLES: usize = 1000;
/// The largest customers are resampled one by one, and the rest in as many pools.
const SINGLES: usize = 300;
/// A resample cannot show customers larger than any seen, and those get discounts that were not priced for them. This
/// stretch of the range's lower side makes it miss one time in ten on each side in `benches/advice_quality.rs`.
const LOW_SIDE_STRETCH: f64 = 1.55;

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
    /// The fewest customers without whose gains less than half of the gain would be left; 0 if there is no gain.
    pub customers_with_half_the_gain: usize,
}

impl CustomerBase {
    /// The profit of given `plans` on these customers, with the range that another draw of customers could bring.
    pub fn validate(
        &self,
        plans: &[Plan],
        list_prices: ListPrices,
        interrupt: &Interrupt,
    ) -> Result<Validation> {
        let bench = Bench::new(self.calibration)?;
        let offer = bench.offer(&Plan::terms_of(plans), list_prices);
        let changes = self
            .payers
            .iter()
            .map(|payer| offer(payer).profit_change)
            .collect();
        Ok(Validation {
            splits: 0,
            ..self.summarise(&[changes], interrupt)?
        })
    }

    /// Runs the whole method, from the fit to the rounding, on four fifths of the customers and scores the other fifth.
    /// What existing plans earn beside list prices is no part of the gain.
    pub(super) fn cross_validate(
        &self,
        fitter: &Fitter,
        request: &TiersRequest,
        splits: usize,
        interrupt: &Interrupt,
    ) -> Result<Validation> {
        let bench = Bench::new(self.calibration)?;
        let existing = bench.offer(
            &Plan::terms_of(&request.limits.existing_plans),
            ListPrices::Keep,
        );
        let split = |seed: usize| {
            let mut folds: Vec<u8> = (0..self.payers.len()).map(|i| (i % FOLDS) as u8).collect();
            folds.shuffle(&mut ChaCha8Rng::seed_from_u64(seed as u64));
            let plans = |fold: usize| {
                let seen = self
                    .payers
                    .iter()
                    .zip(&folds)
                    .filter(|(_, own)| usize::from(**own) != fold);
                let plans = self.plans_for(
                    fitter,
                    &seen.map(|(payer, _)| payer.ln_bill).collect::<Vec<_>>(),
                    request,
                    interrupt,
                )?;
                Ok(plans.map(|plans| bench.offer(&plans, request.list_prices)))
            };
            let offers = (0..FOLDS)
                .into_par_iter()
                .map(plans)
                .collect::<Result<Vec<_>>>()?;
            // Where the limits could not be met, today's prices stand.
            let change = |(payer, &fold): (_, &u8)| {
                offers[usize::from(fold)].as_ref().map_or(0.0, |offer| {
                    offer(payer).profit_change - existing(payer).profit_change
                })
            };
            Ok(self.payers.iter().zip(&folds).map(change).collect())
        };
        self.summarise(
            &(0..splits)
                .into_par_iter()
                .map(split)
                .collect::<Result<Vec<_>>>()?,
            interrupt,
        )
    }

    /// `changes` holds each split's change in profit on each payer.
    fn summarise(&self, changes: &[Vec<f64>], interrupt: &Interrupt) -> Result<Validation> {
        let today: Vec<f64> = self.payers.iter().map(|payer| payer.profit()).collect();
        let mean =
            |i: usize| changes.iter().map(|split| split[i]).sum::<f64>() / changes.len() as f64;
        let mut gains: Vec<f64> = (0..today.len()).map(mean).collect();
        let (gain, profit) = (gains.iter().sum::<f64>(), today.iter().sum::<f64>());
        let profit_ratio = check::finite(1.0 + gain / profit)?;

        // Each resample reweights the customers (Rubin's Bayesian bootstrap) within one split, so both sources of doubt count.
        let (today, changes) = (
            pooled(&today),
            changes
                .iter()
                .map(|split| pooled(split))
                .collect::<Vec<_>>(),
        );
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut ratios = Vec::with_capacity(RESAMPLES);
        for split in changes.iter().cycle().take(RESAMPLES) {
            interrupt.check()?;
            let (mut change, mut before) = (0.0, 0.0);
            for (own_change, own_profit) in split.iter().zip(&today) {
                let weight = -(1.0 - rng.random::<f64>()).ln();
                (change, before) = (change + weight * own_change, before + weight * own_profit);
            }
            // Customers who cost more than they pay can leave a resample with hardly any profit to compare with.
            ratios.push(1.0 + change / before.max(0.05 * profit));
        }
        ratios.sort_by(f64::total_cmp);
        let (low, high) = (
            ratios[RESAMPLES / 10].min(profit_ratio),
            ratios[RESAMPLES * 9 / 10].max(profit_ratio),
        );

        gains.sort_by(|a, b| b.total_cmp(a));
        let carried = gains
            .iter()
            .scan(0.0, |sum, gain| Some(std::mem::replace(sum, *sum + gain)));
        Ok(Validation {
            profit_ratio,
            low: profit_ratio - LOW_SIDE_STRETCH * (profit_ratio - low),
            high,
            splits: changes.len(),
            customers_with_half_the_gain: carried.take_while(|&sum| sum < 0.5 * gain).count(),
        })
    }
}

/// The largest customers' figures as they are, and the others' summed into pools.
fn pooled(figures: &[f64]) -> Vec<f64> {
    let mut units = vec![0.0; figures.len().min(2 * SINGLES)];
    // Dealing the sorted customers out in turn would make the pools alike, and hide their variance.
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (i, figure) in figures.iter().enumerate() {
        let unit = if i < units.len() {
            i
        } else {
            rng.random_range(SINGLES..units.len())
        };
        units[unit] += figure;
    }
    units
}
