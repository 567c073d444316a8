//! A smooth population fitted to a sample of positive amounts, with care for the tail that the sample barely shows.
//!
//! The best plans turn on the largest few percent of customers, and no one family describes those. So the population
//! is a blend of three opinions, each of which fails in a different way:
//!
//! - five tail families, fitted above each of several thresholds and averaged by their evidence, over a kernel body;
//! - mixtures of lognormals, averaged by BIC;
//! - a Pareto tail over the top few customers, for the far larger ones that a sample tends to miss.
//!
//! Each candidate is weighted by the inverse of its mean. Plans are judged by profit over today's, and otherwise the
//! candidates with the heaviest tails would decide everything.

mod kernel;
mod mixture;
mod sample;
mod tails;

use self::kernel::Kernel;
use self::sample::Sample;
use self::tails::TailFamilies;
use crate::{Interrupt, Result};

/// The lognormal mixtures' part in the blend; the tail families have the rest.
const MIXTURE_WEIGHT: f64 = 0.4;
/// The part of the result that is given a Pareto tail, over how many top customers, and its shape.
const HEDGE_WEIGHT: f64 = 0.2;
const HEDGE_CUSTOMERS: f64 = 4.0;
const HEDGE_SHAPE: f64 = 1.1;
/// Tails end at amounts that are this many times rarer than one in the sample.
const REACH: f64 = 100.0;
const HEDGE_REACH: f64 = 15.0;

/// A histogram of log amounts.
#[derive(Clone, Debug)]
pub(crate) struct Population {
    pub(crate) ln_edges: Vec<f64>,
    /// They sum to 1.
    pub(crate) shares: Vec<f64>,
}

/// Holds the tables that every fit uses.
pub(crate) struct Fitter(TailFamilies);

impl Fitter {
    pub(crate) fn new(interrupt: &Interrupt) -> Result<Self> {
        TailFamilies::new(interrupt).map(Self)
    }

    /// `ln_amounts` are finite, falling and not empty.
    pub(crate) fn fit(&self, ln_amounts: &[f64]) -> Population {
        let sample = Sample::new(ln_amounts);
        let ln_edges = sample.edges();
        let sizes = ln_edges
            .windows(2)
            .map(|bin| (0.5 * (bin[0] + bin[1]) - ln_amounts[0]).exp())
            .collect();
        let grid = Grid {
            ln_edges,
            sizes,
            rarest: 1.0 / (REACH * sample.count),
        };

        let tails = self.0.average(&sample, &Kernel::fit(&sample), &grid);
        let mut shares = blend(&tails, &mixture::average(&sample, &grid), MIXTURE_WEIGHT);

        let start = ln_amounts[(HEDGE_CUSTOMERS as usize).min(ln_amounts.len() - 1)];
        let first = grid
            .ln_edges
            .partition_point(|&edge| edge <= start)
            .saturating_sub(1);
        let pareto = |edge: &f64| (-HEDGE_SHAPE * (edge - grid.ln_edges[first])).exp();
        let survival: Vec<f64> = grid.ln_edges[first..].iter().map(pareto).collect();
        let top: f64 = shares[first..].iter().sum();
        let mut hedged = shares[..first].to_vec();
        hedged.extend(
            bin_shares(&survival, 1.0 / (HEDGE_REACH * HEDGE_CUSTOMERS)).map(|share| top * share),
        );
        shares = blend(&shares, &grid.per_unit_of_mean(hedged), HEDGE_WEIGHT);

        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        let end = shares
            .iter()
            .rposition(|&share| share > 0.0)
            .map_or(shares.len(), |last| last + 1);
        Population {
            ln_edges: grid.ln_edges[..=end].to_vec(),
            shares: shares[..end].to_vec(),
        }
    }
}

/// The bins on which candidates are compared and blended.
struct Grid {
    ln_edges: Vec<f64>,
    /// Each bin's amount, relative to the largest in the sample.
    sizes: Vec<f64>,
    rarest: f64,
}

impl Grid {
    /// The average of candidates, each a log weight and its survival at an edge, scaled to a mean of 1.
    fn average<S: Fn(usize, f64) -> f64>(&self, candidates: Vec<(f64, S)>) -> Vec<f64> {
        let best = candidates
            .iter()
            .map(|candidate| candidate.0)
            .fold(f64::NEG_INFINITY, f64::max);
        let mut sum = vec![0.0; self.sizes.len()];
        let mut survival = vec![0.0; self.ln_edges.len()];
        for (ln_weight, survival_at) in candidates
            .into_iter()
            .filter(|candidate| candidate.0 > best - 7.0)
        {
            // Whatever lies below the first edge goes into the first bin.
            survival.fill(0.0);
            survival[0] = 1.0;
            for i in 1..survival.len() {
                survival[i] = survival_at(i, self.ln_edges[i]).min(survival[i - 1]);
                if survival[i] < self.rarest {
                    break;
                }
            }
            let (shares, weight) = (
                self.per_unit_of_mean(bin_shares(&survival, self.rarest).collect()),
                (ln_weight - best).exp(),
            );
            sum.iter_mut()
                .zip(shares)
                .for_each(|(sum, share)| *sum += weight * share);
        }
        self.per_unit_of_mean(sum)
    }

    fn per_unit_of_mean(&self, mut shares: Vec<f64>) -> Vec<f64> {
        let mean: f64 = shares
            .iter()
            .zip(&self.sizes)
            .map(|(share, size)| share * size)
            .sum();
        shares.iter_mut().for_each(|share| *share /= mean);
        shares
    }
}

/// The share between each two edges, with the tail beyond a survival of `rarest` cut off.
fn bin_shares(survival: &[f64], rarest: f64) -> impl Iterator<Item = f64> {
    survival
        .windows(2)
        .map(move |pair| (pair[0].max(rarest) - pair[1].max(rarest)) / (1.0 - rarest))
}

fn blend(first: &[f64], second: &[f64], weight_of_second: f64) -> Vec<f64> {
    first
        .iter()
        .zip(second)
        .map(|(a, b)| a + weight_of_second * (b - a))
        .collect()
}
