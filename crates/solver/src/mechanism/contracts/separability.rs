//! Evidence on whether buyers' size and task mix are independent (Type Separability, Cost-Based Optimality).
//!
//! The statistic is the distance correlation (Székely, Rizzo and Bakirov, 2007) between the rank of θ and the
//! direction w/θ. It is 0 only under independence, whatever shape a dependence takes. Its p-value comes from
//! shuffling the directions among the sizes.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::check_same_tasks;
use crate::buyers::Profile;
use crate::technology::ReturnsToScale;
use crate::{Interrupt, Result};

/// The statistic is quadratic in the sample, so a larger one is drawn down to this.
const MOST_TESTED: usize = 1000;
const SHUFFLES: usize = 999;
/// With fewer profiles than this, even a strong dependence often passes.
const FEWEST_TO_PASS: usize = 20;
const SIGNIFICANCE: f64 = 0.05;
/// Sizes and directions this close are equal but for rounding.
const SAME: f64 = 1e-12;

/// The result of the test.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Separability {
    /// False if dependence shows at the 5% level, true if it does not, and `None` if the sample is too small to tell.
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
    /// Tests `profiles`, each paired with its weight among the buyers. The same input gives the same answer.
    pub fn test(
        returns: ReturnsToScale,
        profiles: &[(Profile, f64)],
        interrupt: &Interrupt,
    ) -> Result<Self> {
        check_same_tasks(profiles)?;
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let sized = profiles
            .iter()
            .map(|(profile, share)| (profile.aggregate_type(returns), profile, *share));
        let mut sample: Vec<_> = sized
            .filter(|&(theta, _, share)| theta > 0.0 && share > 0.0)
            .collect();
        let sample_size = sample.len();
        if sample_size > MOST_TESTED {
            sample.shuffle(&mut rng);
            sample.truncate(MOST_TESTED);
        }
        sample.sort_by(|a, b| a.0.total_cmp(&b.0));
        let n = sample.len();
        let largest = sample.iter().map(|buyer| buyer.2).fold(0.0, f64::max);
        let total: f64 = sample.iter().map(|buyer| buyer.2 / largest).sum();
        let weights: Vec<f64> = sample
            .iter()
            .map(|buyer| buyer.2 / largest / total)
            .collect();

        let (mut ranks, mut below) = (Vec::new(), 0.0);
        for tied in sample.chunk_by(|a, b| b.0 - a.0 <= SAME * b.0) {
            let mass: f64 = weights[ranks.len()..][..tied.len()].iter().sum();
            ranks.resize(ranks.len() + tied.len(), below + mass / 2.0);
            below += mass;
        }
        let sizes = centred(
            &pairwise(n, |i, j| (ranks[i] - ranks[j]).abs(), interrupt)?,
            &weights,
        );
        let apart = |i: usize, j: usize| {
            let ((a, first, _), (b, second, _)) = (sample[i], sample[j]);
            let tasks = first
                .tasks()
                .zip(second.tasks())
                .filter(|(task, _)| task.1 > 0.0);
            let distance = tasks
                .map(|(x, y)| x.1 * (x.0 / a - y.0 / b).powi(2))
                .sum::<f64>()
                .sqrt();
            if distance > SAME { distance } else { 0.0 }
        };
        let mixes = pairwise(n, apart, interrupt)?;

        // Centring one of the two matrices is enough for their covariance, so a shuffle needs no more of it.
        let weighted = |matrix: &[f64]| -> Vec<f64> {
            matrix
                .iter()
                .enumerate()
                .map(|(k, entry)| entry * weights[k / n] * weights[k % n])
                .collect()
        };
        let covariance = |weighted: &[f64], other: &[f64], order: &[usize]| -> f64 {
            let row = |i: usize| {
                let (own, other) = (&weighted[i * n..][..i], &other[order[i] * n..][..n]);
                2.0 * own
                    .iter()
                    .zip(order)
                    .map(|(a, &j)| a * other[j])
                    .sum::<f64>()
                    + weighted[i * n + i] * other[order[i]]
            };
            (0..n).map(row).sum()
        };
        let mut order: Vec<usize> = (0..n).collect();
        let weighted_sizes = weighted(&sizes);
        let observed = covariance(&weighted_sizes, &mixes, &order);
        let spread = covariance(&weighted_sizes, &sizes, &order)
            * covariance(&weighted(&centred(&mixes, &weights)), &mixes, &order);
        let spread = crate::check::finite(spread)?.max(0.0).sqrt();

        let mut as_high = 0;
        for _ in 0..SHUFFLES {
            interrupt.check()?;
            order.shuffle(&mut rng);
            as_high += usize::from(
                spread == 0.0
                    || covariance(&weighted_sizes, &mixes, &order) >= observed - SAME * spread,
            );
        }
        let p_value = (as_high + 1) as f64 / (SHUFFLES + 1) as f64;
        let correlation = if spread > 0.0 && observed > SAME * spread {
            (observed / spread).min(1.0).sqrt()
        } else {
            0.0
        };
        // A sample with no trace of dependence, such as one task mix at several sizes, is itself separable.
        let passes = n >= FEWEST_TO_PASS || (n >= 2 && correlation == 0.0);
        let looks_separable = if p_value <= SIGNIFICANCE {
            Some(false)
        } else {
            passes.then_some(true)
        };
        Ok(Self {
            looks_separable,
            sample_size,
            tested: n,
            distance_correlation: correlation,
            p_value,
        })
    }
}

/// The symmetric `n` by `n` matrix of `distance`, row by row.
fn pairwise(
    n: usize,
    distance: impl Fn(usize, usize) -> f64,
    interrupt: &Interrupt,
) -> Result<Vec<f64>> {
    let mut matrix = vec![0.0; n * n];
    for i in 0..n {
        interrupt.check()?;
        for j in 0..i {
            matrix[i * n + j] = distance(i, j);
            matrix[j * n + i] = matrix[i * n + j];
        }
    }
    Ok(matrix)
}

/// `matrix` less its weighted row and column means.
fn centred(matrix: &[f64], weights: &[f64]) -> Vec<f64> {
    let n = weights.len();
    let mean = |row: &[f64]| {
        row.iter()
            .zip(weights)
            .map(|(entry, weight)| entry * weight)
            .sum::<f64>()
    };
    let rows: Vec<f64> = matrix.chunks(n.max(1)).map(mean).collect();
    let all = mean(&rows);
    matrix
        .iter()
        .enumerate()
        .map(|(k, entry)| entry - rows[k / n] - rows[k % n] + all)
        .collect()
}
