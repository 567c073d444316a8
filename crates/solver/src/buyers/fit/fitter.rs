//! Blends the three opinions into one population.

use super::grid::{Grid, bin_shares};
use super::kernel::Kernel;
use super::mixture;
use super::sample::Sample;
use super::tails::TailFamilies;
use crate::{Interrupt, Result};

/// The lognormal mixtures' part in the blend; the tail families have the rest.
const MIXTURE_WEIGHT: f64 = 0.4;
/// The hedge is the part of the result that is given a Pareto tail.
const HEDGE_WEIGHT: f64 = 0.2;
/// It replaces this many top customers.
const HEDGE_CUSTOMERS: usize = 4;
/// Its shape, which is near the heaviest that has a mean.
const HEDGE_SHAPE: f64 = 1.1;
/// It ends at amounts that are this many times rarer than one in the sample.
const HEDGE_REACH: f64 = 15.0;

/// A histogram of log amounts.
#[derive(Clone, Debug)]
pub(crate) struct Population {
    pub(crate) ln_edges: Vec<f64>,
    /// They sum to 1.
    pub(crate) shares: Vec<f64>,
}

impl Population {
    /// Scales `shares` to sum to 1, and drops the empty bins at the top.
    fn new(mut ln_edges: Vec<f64>, mut shares: Vec<f64>) -> Self {
        let total: f64 = shares.iter().sum();
        for share in &mut shares {
            *share /= total;
        }
        if let Some(last) = shares.iter().rposition(|&share| share > 0.0) {
            shares.truncate(last + 1);
            ln_edges.truncate(shares.len() + 1);
        }
        Self { ln_edges, shares }
    }
}

/// Holds the tables that every fit uses.
pub(crate) struct Fitter {
    tail_families: TailFamilies,
}

impl Fitter {
    pub(crate) fn new(interrupt: &Interrupt) -> Result<Self> {
        Ok(Self {
            tail_families: TailFamilies::new(interrupt)?,
        })
    }

    /// `ln_amounts` are finite, falling and not empty.
    pub(crate) fn fit(&self, ln_amounts: &[f64]) -> Population {
        let sample = Sample::new(ln_amounts);
        let grid = Grid::new(&sample);
        let tails = self
            .tail_families
            .average(&sample, &Kernel::fit(&sample), &grid);
        let mixtures = mixture::average(&sample, &grid);
        let fitted = blend(&tails, &mixtures, MIXTURE_WEIGHT);

        let hedge_from = ln_amounts[HEDGE_CUSTOMERS.min(ln_amounts.len() - 1)];
        let hedge = with_pareto_tail(&fitted, hedge_from, &grid);
        Population::new(grid.ln_edges, blend(&fitted, &hedge, HEDGE_WEIGHT))
    }
}

/// `shares`, with those from the bin of `ln_amount` on spread out as a Pareto tail.
fn with_pareto_tail(shares: &[f64], ln_amount: f64, grid: &Grid) -> Vec<f64> {
    let edges = &grid.ln_edges;
    let first = edges
        .partition_point(|&edge| edge <= ln_amount)
        .saturating_sub(1);
    let survival: Vec<f64> = edges[first..]
        .iter()
        .map(|edge| (-HEDGE_SHAPE * (edge - edges[first])).exp())
        .collect();
    let rarest = 1.0 / (HEDGE_REACH * HEDGE_CUSTOMERS as f64);
    let tail_share: f64 = shares[first..].iter().sum();

    let mut hedged = shares[..first].to_vec();
    hedged.extend(bin_shares(&survival, rarest).map(|share| tail_share * share));
    grid.per_unit_of_mean(hedged)
}

fn blend(first: &[f64], second: &[f64], weight_of_second: f64) -> Vec<f64> {
    first
        .iter()
        .zip(second)
        .map(|(a, b)| a + weight_of_second * (b - a))
        .collect()
}
