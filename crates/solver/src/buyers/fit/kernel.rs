//! A kernel estimate of the density of log amounts: the body of the population, and the yardstick for its tail.

use super::sample::Sample;
use crate::numeric::{normal_density, normal_survival};

/// Candidate bandwidths, as multiples of the spread times n^(−1/5).
const BANDWIDTHS: [f64; 5] = [0.2, 0.31, 0.47, 0.69, 1.03];
/// The kernel is treated as 0 from this many bandwidths out.
const CUTOFF: f64 = 7.0;

pub(super) struct Kernel<'a> {
    sample: &'a Sample,
    bandwidth: f64,
    /// Each group's log-likelihood, with each member predicted from all the others.
    pub(super) scores: Vec<f64>,
}

impl<'a> Kernel<'a> {
    /// Takes the bandwidth that best predicts the larger half of the amounts.
    pub(super) fn fit(sample: &'a Sample) -> Self {
        let median = sample.quantile(0.5);
        let upper = sample.groups.partition_point(|group| group.at >= median);
        let bandwidth = |factor: f64| {
            (factor * sample.spread * sample.count.powf(-0.2)).max(0.7 * sample.bin_width)
        };
        let scored = BANDWIDTHS
            .map(bandwidth)
            .map(|bandwidth| (scores(sample, bandwidth, upper).sum::<f64>(), bandwidth));
        let bandwidth = scored
            .into_iter()
            .fold(
                scored[0],
                |best, next| if next.0 > best.0 { next } else { best },
            )
            .1;
        Self {
            sample,
            bandwidth,
            scores: scores(sample, bandwidth, sample.groups.len()).collect(),
        }
    }

    pub(super) fn survival(&self, ln_amount: f64) -> f64 {
        let above = |z: f64| {
            if z.abs() < CUTOFF {
                normal_survival(z)
            } else {
                f64::from(z < 0.0)
            }
        };
        let counts = self
            .sample
            .groups
            .iter()
            .map(|group| group.count * above((ln_amount - group.at) / self.bandwidth));
        counts.sum::<f64>() / self.sample.count
    }
}

fn scores(sample: &Sample, bandwidth: f64, groups: usize) -> impl Iterator<Item = f64> {
    sample.groups[..groups].iter().map(move |own| {
        let distances = sample
            .groups
            .iter()
            .map(|other| (other.count, (own.at - other.at) / bandwidth));
        let near: f64 = distances
            .filter(|(_, z)| z.abs() < CUTOFF)
            .map(|(count, z)| count * normal_density(z))
            .sum();
        // One observation's worth of a wide density, so that an outlier is unlikely and not impossible.
        let wide = (-(own.at - sample.mean).abs() / sample.spread).exp() / (2.0 * sample.spread);
        own.count * (((near - normal_density(0.0)).max(0.0) / bandwidth + wide) / sample.count).ln()
    })
}
