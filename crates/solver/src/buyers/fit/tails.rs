//! Tail families fitted above several thresholds, and averaged by their evidence.
//!
//! A candidate is a family above a threshold, with the kernel estimate below it. Its evidence is
//! how much better than the kernel it predicts the amounts above the threshold, so a family is
//! trusted as far down as it keeps fitting.

use std::ops::RangeInclusive;

use super::grid::{Candidate, Grid};
use super::kernel::Kernel;
use super::sample::{Group, Sample, sum_over};
use crate::numeric::{evenly_spaced, integrate, ln_add_exp, normal_survival};
use crate::{Interrupt, Result};

/// Each threshold keeps this share of the amounts above the one before.
const THRESHOLD_STEP: f64 = 0.7;
/// The amounts above a threshold. With more than the most, the grid of shapes would be too coarse.
const FEWEST_ABOVE: f64 = 11.0;
const MOST_ABOVE: f64 = 3000.0;
/// Positions of the threshold within each family.
const POSITIONS: usize = 15;
/// The scales that are tried, in standard errors from the one that matches the mean excess.
const SCALE_DEVIATIONS: [f64; 3] = [-1.2, 0.0, 1.2];
/// The least mean excess over a threshold, in bins.
const LEAST_EXCESS: f64 = 0.25;
/// The prior of a threshold is the share above it to this power, which favours low ones.
const THRESHOLD_PRIOR_POWER: f64 = 2.0;
/// The least share that the kernel is taken to put below a threshold, which is divided by.
const LEAST_BODY_SHARE: f64 = 1e-12;
/// Standardised positions: every family's body ends before the first, and its tail before the
/// second.
const BODY_END: f64 = 5.0;
const TAIL_END: f64 = 40.0;

/// Distributions of the log amount, named for the amount's own.
#[derive(Clone, Copy)]
enum Family {
    Lognormal,
    LogLogistic,
    Weibull,
    Frechet,
    Pareto,
}

impl Family {
    const ALL: [Self; 5] = [
        Self::Lognormal,
        Self::LogLogistic,
        Self::Weibull,
        Self::Frechet,
        Self::Pareto,
    ];

    /// Usage is most often near lognormal, and mistaking a tail for a light one is the costly
    /// error.
    fn prior_weight(self) -> f64 {
        match self {
            Self::Lognormal => 4.0,
            Self::LogLogistic => 1.5,
            Self::Weibull => 0.7,
            Self::Frechet => 0.5,
            Self::Pareto => 1.0,
        }
    }

    /// The standardised positions that a threshold may have. A Pareto tail looks the same from all.
    fn threshold_range(self) -> RangeInclusive<f64> {
        match self {
            Self::Lognormal => -3.0..=2.0,
            Self::LogLogistic => -6.0..=3.0,
            Self::Weibull => -6.0..=1.0,
            Self::Frechet => -1.8..=3.0,
            Self::Pareto => 0.0..=0.0,
        }
    }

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
    /// The family's share above the position.
    kept: f64,
    /// How far above the position that share lies on average.
    mean_excess: f64,
    ln_prior: f64,
}

pub(super) struct TailFamilies {
    shapes: Vec<Shape>,
}

impl TailFamilies {
    pub(super) fn new(interrupt: &Interrupt) -> Result<Self> {
        let mut shapes = Vec::new();
        for family in Family::ALL {
            let (lowest, highest) = family.threshold_range().into_inner();
            let positions = if lowest < highest { POSITIONS } else { 1 };
            for position in evenly_spaced(lowest, highest, positions - 1) {
                let kept = family.survival(position);
                let cells = [position, BODY_END, TAIL_END];
                shapes.push(Shape {
                    family,
                    position,
                    kept,
                    mean_excess: integrate(|z| family.survival(z) / kept, &cells, 0.0, interrupt)?,
                    ln_prior: (family.prior_weight() / positions as f64).ln(),
                });
            }
        }
        Ok(Self { shapes })
    }

    /// The average over every threshold, shape and scale, as shares on `grid`.
    pub(super) fn average(&self, sample: &Sample, kernel: &Kernel, grid: &Grid) -> Vec<f64> {
        let body: Vec<f64> = grid
            .ln_edges
            .iter()
            .map(|&edge| kernel.survival(edge))
            .collect();
        let thresholds: Vec<Threshold> = groups_above_thresholds(sample)
            .into_iter()
            .map(|groups| Threshold::below(groups, sample, kernel))
            .collect();
        let mut candidates = Vec::new();
        for threshold in &thresholds {
            for shape in &self.shapes {
                for deviations in SCALE_DEVIATIONS {
                    candidates.push(Splice::new(&body, threshold, shape, deviations));
                }
            }
        }
        grid.average(&candidates)
    }
}

/// The top groups that lie above each threshold. There is at least one threshold.
fn groups_above_thresholds(sample: &Sample) -> Vec<&[Group]> {
    let mut above = Vec::new();
    let mut count = sample.count.min(MOST_ABOVE);
    while above.is_empty() || count >= FEWEST_ABOVE {
        above.push(sample.top_groups(count / sample.count));
        count *= THRESHOLD_STEP;
    }
    above.dedup_by_key(|groups| groups.len());
    above
}

/// A log amount at which a tail may start, and what the sample has above it.
struct Threshold<'a> {
    ln_amount: f64,
    groups: &'a [Group],
    count: f64,
    share: f64,
    mean_excess: f64,
    /// The share that the kernel puts below the threshold.
    body_share: f64,
    /// The part of a candidate's log evidence that is the same for every shape.
    ln_common_evidence: f64,
}

impl<'a> Threshold<'a> {
    fn below(groups: &'a [Group], sample: &Sample, kernel: &Kernel) -> Self {
        let ln_amount = groups[groups.len() - 1].lower_edge;
        let count: f64 = groups.iter().map(|group| group.count).sum();
        let share = count / sample.count;
        let mean_excess = sum_over(groups, |y| y - ln_amount) / count;
        // Each amount has the chance `share` of lying above, and the scale's posterior narrows as
        // 1/√count.
        let ln_common_evidence = (count + THRESHOLD_PRIOR_POWER) * share.ln()
            - kernel.ln_likelihood_of_top(groups.len())
            - 0.5 * count.ln();
        Self {
            ln_amount,
            groups,
            count,
            share,
            mean_excess: mean_excess.max(LEAST_EXCESS * sample.bin_width()),
            body_share: (1.0 - kernel.survival(ln_amount)).max(LEAST_BODY_SHARE),
            ln_common_evidence,
        }
    }
}

/// The kernel estimate below a threshold, joined to a shape above it.
struct Splice<'a> {
    /// The kernel's survival at each edge of the grid.
    body: &'a [f64],
    threshold: &'a Threshold<'a>,
    shape: &'a Shape,
    /// The log amount that one standardised unit of the shape stands for.
    scale: f64,
    ln_evidence: f64,
}

impl<'a> Splice<'a> {
    fn new(body: &'a [f64], threshold: &'a Threshold, shape: &'a Shape, deviations: f64) -> Self {
        let matching_scale = threshold.mean_excess / shape.mean_excess;
        let scale = matching_scale * (deviations / threshold.count.sqrt()).exp();
        let mut splice = Self {
            body,
            threshold,
            shape,
            scale,
            ln_evidence: 0.0,
        };
        let ln_densities = sum_over(threshold.groups, |y| {
            shape.family.ln_density(splice.standardised(y))
        });
        let ln_likelihood = ln_densities - threshold.count * (scale * shape.kept).ln();
        splice.ln_evidence = ln_likelihood + threshold.ln_common_evidence + shape.ln_prior;
        splice
    }

    fn standardised(&self, ln_amount: f64) -> f64 {
        self.shape.position + (ln_amount - self.threshold.ln_amount) / self.scale
    }
}

impl Candidate for Splice<'_> {
    fn ln_weight(&self) -> f64 {
        self.ln_evidence
    }

    fn survival(&self, edge: usize, ln_amount: f64) -> f64 {
        let Self {
            threshold, shape, ..
        } = self;
        if ln_amount < threshold.ln_amount {
            // The body is rescaled to hold just the sample's share below the threshold.
            1.0 - (1.0 - self.body[edge]) * (1.0 - threshold.share) / threshold.body_share
        } else {
            threshold.share * shape.family.survival(self.standardised(ln_amount)) / shape.kept
        }
    }
}
