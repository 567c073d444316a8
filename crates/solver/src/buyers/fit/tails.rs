//! Tail families fitted above several thresholds, and averaged by their evidence.
//!
//! A candidate is a family above a threshold, with the kernel estimate below it. Its evidence is how much better than
//! the kernel it predicts the amounts above the threshold, so a family is trusted as far down as it keeps fitting.

use super::Grid;
use super::kernel::Kernel;
use super::sample::Sample;
use crate::numeric::{evenly_spaced, integrate, ln_add_exp, normal_survival};
use crate::{Interrupt, Result};

/// Each threshold keeps this share of the amounts above the one before.
const THRESHOLD_STEP: f64 = 0.7;
/// The amounts above a threshold. With more than the most, the grid of shapes would be too coarse.
const FEWEST_ABOVE: f64 = 11.0;
const MOST_ABOVE: f64 = 3000.0;
/// Positions of the threshold within each family.
const POSITIONS: usize = 15;

/// Distributions of the log amount, named for the amount's own.
#[derive(Clone, Copy)]
enum Family {
    Lognormal,
    LogLogistic,
    Weibull,
    Frechet,
    Pareto,
}

/// Each family's prior weight, and the range of standardised positions for its threshold. Usage is most often near
/// lognormal, and mistaking a tail for a light one is the costly error.
const FAMILIES: [(Family, f64, f64, f64); 5] = [
    (Family::Lognormal, 4.0, -3.0, 2.0),
    (Family::LogLogistic, 1.5, -6.0, 3.0),
    (Family::Weibull, 0.7, -6.0, 1.0),
    (Family::Frechet, 0.5, -1.8, 3.0),
    (Family::Pareto, 1.0, 0.0, 0.0),
];

impl Family {
    fn ln_density(self, z: f64) -> f64 {
        match self {
            Self::Lognormal => -0.5 * (z * z + std::f64::consts::TAU.ln()),
            Self::LogLogistic => z - 2.0 * ln_add_exp(0.0, z),
            Self::Weibull => z - z.exp(),
            Self::Frechet => -z - (-z).exp(),
            Self::Pareto => -z,
        }
    }

    fn survival(self, z: f64) -> f64 {
        match self {
            Self::Lognormal => normal_survival(z),
            Self::LogLogistic => 1.0 / (1.0 + z.exp()),
            Self::Weibull => (-z.exp()).exp(),
            Self::Frechet => -(-(-z).exp()).exp_m1(),
            Self::Pareto => (-z).exp(),
        }
    }
}

/// A family cut off below a standardised position.
struct Shape {
    family: Family,
    position: f64,
    kept: f64,
    mean_excess: f64,
    ln_prior: f64,
}

pub(super) struct TailFamilies(Vec<Shape>);

impl TailFamilies {
    pub(super) fn new(interrupt: &Interrupt) -> Result<Self> {
        let mut shapes = Vec::new();
        for (family, prior, lowest, highest) in FAMILIES {
            let positions = if lowest < highest { POSITIONS } else { 1 };
            for position in evenly_spaced(lowest, highest, positions - 1) {
                let kept = family.survival(position);
                let mean_excess = integrate(
                    |z| family.survival(z) / kept,
                    &[position, 5.0, 40.0],
                    0.0,
                    interrupt,
                )?;
                shapes.push(Shape {
                    family,
                    position,
                    kept,
                    mean_excess,
                    ln_prior: (prior / positions as f64).ln(),
                });
            }
        }
        Ok(Self(shapes))
    }

    pub(super) fn average(&self, sample: &Sample, kernel: &Kernel, grid: &Grid) -> Vec<f64> {
        let body: &Vec<f64> = &grid
            .ln_edges
            .iter()
            .map(|&edge| kernel.survival(edge))
            .collect();
        let mut candidates = Vec::new();
        for size in thresholds(sample) {
            let groups = &sample.groups[..size];
            let (threshold, count) = (
                groups[size - 1].floor,
                groups.iter().map(|group| group.count).sum::<f64>(),
            );
            let excess = groups
                .iter()
                .map(|group| group.count * (group.at - threshold))
                .sum::<f64>()
                / count;
            let (share, kernel_below) = (
                count / sample.count,
                (1.0 - kernel.survival(threshold)).max(1e-12),
            );
            // The prior favours low thresholds, and the scale's posterior narrows as 1/√count.
            let baseline = (count + 2.0) * share.ln()
                - kernel.scores[..size].iter().sum::<f64>()
                - 0.5 * count.ln();
            for shape in &self.0 {
                for deviations in [-1.2, 0.0, 1.2] {
                    let scale = excess.max(0.25 * sample.bin_width) / shape.mean_excess
                        * (deviations / count.sqrt()).exp();
                    let z = move |y: f64| shape.position + (y - threshold) / scale;
                    let fit: f64 = groups
                        .iter()
                        .map(|group| group.count * shape.family.ln_density(z(group.at)))
                        .sum();
                    let survival = move |edge: usize, y: f64| {
                        if y < threshold {
                            1.0 - (1.0 - body[edge]) * (1.0 - share) / kernel_below
                        } else {
                            share * shape.family.survival(z(y)) / shape.kept
                        }
                    };
                    candidates.push((
                        fit - count * (scale * shape.kept).ln() + baseline + shape.ln_prior,
                        survival,
                    ));
                }
            }
        }
        grid.average(candidates)
    }
}

/// How many of the top groups lie above each threshold. There is at least one.
fn thresholds(sample: &Sample) -> Vec<usize> {
    let counts = std::iter::successors(Some(sample.count.min(MOST_ABOVE)), |count| {
        Some(count * THRESHOLD_STEP).filter(|&next| next >= FEWEST_ABOVE)
    });
    let size = |count: f64| {
        let lowest = sample.quantile(count / sample.count);
        sample
            .groups
            .partition_point(|group| group.at >= lowest)
            .max(1)
    };
    let mut sizes: Vec<usize> = counts.map(size).collect();
    sizes.dedup();
    sizes
}
