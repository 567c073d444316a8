//! The bins on which candidate distributions are compared and blended.

use super::sample::Sample;

/// Tails end at amounts that are this many times rarer than one in the sample.
const REACH: f64 = 100.0;
/// A candidate whose log weight is this far below the best counts for under a thousandth of it, and
/// is skipped.
const NEGLIGIBLE_LN_WEIGHT: f64 = 7.0;

/// One distribution that the sample may have come from.
pub(super) trait Candidate {
    /// The log of its weight in an average, up to a constant.
    fn ln_weight(&self) -> f64;

    /// Its share above `ln_amount`, which is the grid's edge at position `edge`.
    fn survival(&self, edge: usize, ln_amount: f64) -> f64;
}

pub(super) struct Grid {
    pub(super) ln_edges: Vec<f64>,
    /// The amount in the middle of each bin, relative to the largest in the sample.
    amounts: Vec<f64>,
    /// The survival at which tails are cut off.
    rarest: f64,
}

impl Grid {
    pub(super) fn new(sample: &Sample) -> Self {
        let ln_edges = sample.edges();
        let amounts = ln_edges
            .array_windows()
            .map(|[from, to]| (0.5 * (from + to) - sample.highest).exp())
            .collect();
        Self {
            ln_edges,
            amounts,
            rarest: 1.0 / (REACH * sample.count),
        }
    }

    /// The weighted average of the candidates' shares. Each, and the result, has a mean of 1.
    pub(super) fn average(&self, candidates: &[impl Candidate]) -> Vec<f64> {
        let best = candidates
            .iter()
            .map(Candidate::ln_weight)
            .fold(f64::NEG_INFINITY, f64::max);
        let mut sums = vec![0.0; self.amounts.len()];
        for candidate in candidates {
            if candidate.ln_weight() > best - NEGLIGIBLE_LN_WEIGHT {
                let weight = (candidate.ln_weight() - best).exp();
                for (sum, share) in sums.iter_mut().zip(self.shares_of(candidate)) {
                    *sum += weight * share;
                }
            }
        }
        self.per_unit_of_mean(sums)
    }

    /// `shares`, divided by the mean amount that they give.
    pub(super) fn per_unit_of_mean(&self, mut shares: Vec<f64>) -> Vec<f64> {
        let bins = shares.iter().zip(&self.amounts);
        let mean: f64 = bins.map(|(share, amount)| share * amount).sum();
        for share in &mut shares {
            *share /= mean;
        }
        shares
    }

    fn shares_of(&self, candidate: &impl Candidate) -> Vec<f64> {
        let mut survival = vec![0.0; self.ln_edges.len()];
        // Whatever lies below the first edge goes into the first bin.
        survival[0] = 1.0;
        for i in 1..survival.len() {
            survival[i] = candidate.survival(i, self.ln_edges[i]).min(survival[i - 1]);
            if survival[i] < self.rarest {
                break;
            }
        }
        self.per_unit_of_mean(bin_shares(&survival, self.rarest).collect())
    }
}

/// The share between each two edges, with the tail beyond a survival of `rarest` cut off.
pub(super) fn bin_shares(survival: &[f64], rarest: f64) -> impl Iterator<Item = f64> {
    survival
        .array_windows()
        .map(move |[lower, upper]| (lower.max(rarest) - upper.max(rarest)) / (1.0 - rarest))
}
