//! A kernel estimate of the density of log amounts: the body of the population, and the yardstick
//! for its tail.
//!
//! The kernel is normal. Its bandwidth is chosen by leave-one-out likelihood: each amount is
//! predicted from all the others.

use super::sample::{Group, Sample, sum_over};
use crate::numeric::{normal_density, normal_survival, position_of_largest};

/// The best bandwidth for a smooth density shrinks as this power of the sample's size.
const BANDWIDTH_POWER: f64 = -0.2;
/// Candidate bandwidths, as multiples of the spread times that power of the size.
const BANDWIDTH_FACTORS: [f64; 5] = [0.2, 0.31, 0.47, 0.69, 1.03];
/// The least bandwidth, in bins. A narrower kernel would show the grouping.
const NARROWEST_BANDWIDTH: f64 = 0.7;
/// The bandwidth is judged on this top share of the amounts, since the money is there.
const JUDGED_SHARE: f64 = 0.5;
/// The kernel is treated as 0 from this many bandwidths out.
const CUTOFF: f64 = 7.0;

pub(super) struct Kernel<'a> {
    sample: &'a Sample,
    bandwidth: f64,
    /// Each group's leave-one-out log-likelihood.
    ln_likelihoods: Vec<f64>,
}

impl<'a> Kernel<'a> {
    pub(super) fn fit(sample: &'a Sample) -> Self {
        let bandwidths = BANDWIDTH_FACTORS.map(|factor| {
            let bandwidth = factor * sample.spread * sample.count.powf(BANDWIDTH_POWER);
            bandwidth.max(NARROWEST_BANDWIDTH * sample.bin_width())
        });
        let judged = sample.top_groups(JUDGED_SHARE);
        let scores = bandwidths.map(|bandwidth| ln_likelihoods(sample, bandwidth, judged).sum());
        let bandwidth = bandwidths[position_of_largest(scores)];
        Self {
            sample,
            bandwidth,
            ln_likelihoods: ln_likelihoods(sample, bandwidth, &sample.groups).collect(),
        }
    }

    /// The leave-one-out log-likelihood of the top `groups` groups.
    pub(super) fn ln_likelihood_of_top(&self, groups: usize) -> f64 {
        self.ln_likelihoods[..groups].iter().sum()
    }

    pub(super) fn survival(&self, ln_amount: f64) -> f64 {
        let above = sum_over(&self.sample.groups, |centre| {
            kernel_survival((ln_amount - centre) / self.bandwidth)
        });
        above / self.sample.count
    }
}

fn kernel_survival(z: f64) -> f64 {
    if z.abs() < CUTOFF {
        normal_survival(z)
    } else {
        f64::from(z < 0.0)
    }
}

fn kernel_density(z: f64) -> f64 {
    if z.abs() < CUTOFF {
        normal_density(z)
    } else {
        0.0
    }
}

fn ln_likelihoods(sample: &Sample, bandwidth: f64, groups: &[Group]) -> impl Iterator<Item = f64> {
    groups
        .iter()
        .map(move |group| group.count * density_from_others(sample, bandwidth, group.mean).ln())
}

/// The density at `ln_amount`, which is one of the sample's, with that one left out.
fn density_from_others(sample: &Sample, bandwidth: f64, ln_amount: f64) -> f64 {
    let from_all = sum_over(&sample.groups, |centre| {
        kernel_density((ln_amount - centre) / bandwidth)
    });
    let from_others = (from_all - normal_density(0.0)).max(0.0) / bandwidth;
    // One observation's worth of a Laplace density, so that an outlier is unlikely and not
    // impossible.
    let wide = (-(ln_amount - sample.mean).abs() / sample.spread).exp() / (2.0 * sample.spread);
    (from_others + wide) / sample.count
}
