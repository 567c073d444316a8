//! Evidence on whether buyers' size and task mix are independent (Type Separability, Cost-Based
//! Optimality).
//!
//! If they are, contracting on tasks gains nothing over token budgets. The statistic is the
//! distance correlation between the rank of θ and the direction w/θ. Its p-value comes from
//! shuffling the directions among the sizes.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::distance_correlation::{Dependence, Distances, dependence};
use super::same_tasks::check_same_tasks;
use crate::buyers::Profile;
use crate::technology::ReturnsToScale;
use crate::{Interrupt, Result};

/// The statistic is quadratic in the sample, so a larger one is drawn down to this.
const MOST_TESTED: usize = 1000;
/// With fewer profiles than this, even a strong dependence often passes.
const FEWEST_TO_PASS: usize = 20;
const SIGNIFICANCE: f64 = 0.05;
/// Sizes and directions this close are equal but for rounding.
const SAME: f64 = 1e-12;

/// The result of the test.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Separability {
    /// False if dependence shows at the 5% level, true if it does not, and `None` if the sample is
    /// too small to tell.
    pub looks_separable: Option<bool>,
    /// The profiles with a positive share and some value; the others have no task mix.
    pub sample_size: usize,
    /// How many of them were tested: all, or a seeded draw of 1,000.
    pub tested: usize,
    /// From 0, for independence, to 1.
    pub distance_correlation: f64,
    /// The chance of so high a correlation if size and mix were independent.
    pub p_value: f64,
}

impl Separability {
    /// Tests `profiles`, each paired with its weight among the buyers. The same input gives the
    /// same answer.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless all profiles list the same tasks with the same
    /// weights, [`Numerical`](crate::Error::Numerical) if the statistic overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn test(
        returns: ReturnsToScale,
        profiles: &[(Profile, f64)],
        interrupt: &Interrupt,
    ) -> Result<Self> {
        check_same_tasks(profiles)?;
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut sample = buyers_with_a_mix(returns, profiles);
        let sample_size = sample.len();
        if sample_size > MOST_TESTED {
            sample.shuffle(&mut rng);
            sample.truncate(MOST_TESTED);
        }
        sample.sort_by(|a, b| a.theta.total_cmp(&b.theta));
        let tested = sample.len();

        let weights = weights(&sample);
        let ranks = mid_ranks(&sample, &weights);
        let sizes = Distances::new(tested, |i, j| (ranks[i] - ranks[j]).abs(), interrupt)?;
        let mixes = Distances::new(tested, |i, j| sample[i].mix_distance(&sample[j]), interrupt)?;
        let Dependence {
            correlation,
            p_value,
        } = dependence(&sizes, &mixes, &weights, &mut rng, interrupt)?;

        // A sample with no trace of dependence, such as one task mix at several sizes, is itself
        // separable.
        let can_pass = tested >= FEWEST_TO_PASS || (tested >= 2 && correlation == 0.0);
        let looks_separable = if p_value <= SIGNIFICANCE {
            Some(false)
        } else {
            can_pass.then_some(true)
        };
        Ok(Self {
            looks_separable,
            sample_size,
            tested,
            distance_correlation: correlation,
            p_value,
        })
    }
}

struct Buyer<'a> {
    theta: f64,
    profile: &'a Profile,
    share: f64,
}

impl Buyer<'_> {
    /// The Euclidean distance between the two directions w/θ, under the tasks' measure.
    fn mix_distance(&self, other: &Self) -> f64 {
        let mut squares = 0.0;
        for (own, theirs) in self.profile.tasks().zip(other.profile.tasks()) {
            if own.weight > 0.0 {
                squares +=
                    own.weight * (own.value / self.theta - theirs.value / other.theta).powi(2);
            }
        }
        let distance = squares.sqrt();
        if distance > SAME { distance } else { 0.0 }
    }
}

fn buyers_with_a_mix(returns: ReturnsToScale, profiles: &[(Profile, f64)]) -> Vec<Buyer<'_>> {
    profiles
        .iter()
        .map(|(profile, share)| Buyer {
            theta: profile.aggregate_type(returns),
            profile,
            share: *share,
        })
        .filter(|buyer| buyer.theta > 0.0 && buyer.share > 0.0)
        .collect()
}

/// The shares, scaled to sum to 1. Dividing by the largest first keeps the sum finite.
fn weights(sample: &[Buyer]) -> Vec<f64> {
    let largest = sample.iter().map(|buyer| buyer.share).fold(0.0, f64::max);
    let total: f64 = sample.iter().map(|buyer| buyer.share / largest).sum();
    sample
        .iter()
        .map(|buyer| buyer.share / largest / total)
        .collect()
}

/// For each buyer of the rising `sample`, the weight below him and half of that tied with him.
fn mid_ranks(sample: &[Buyer], weights: &[f64]) -> Vec<f64> {
    let mut ranks = Vec::with_capacity(sample.len());
    let mut below = 0.0;
    for tied in sample.chunk_by(|a, b| b.theta - a.theta <= SAME * b.theta) {
        let end = ranks.len() + tied.len();
        let tied_weight: f64 = weights[ranks.len()..end].iter().sum();
        ranks.resize(end, below + tied_weight / 2.0);
        below += tied_weight;
    }
    ranks
}
