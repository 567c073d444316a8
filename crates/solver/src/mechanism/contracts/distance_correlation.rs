//! The distance correlation of two features of a weighted sample (Székely, Rizzo and Bakirov,
//! 2007), with a permutation test.
//!
//! With A and B the features' matrices of distances, less their row and column means, the
//! covariance is Σ wᵢ·wⱼ·Aᵢⱼ·Bᵢⱼ. The correlation is the root of that over the geometric mean of
//! the two variances. It is 0 only under independence, whatever shape a dependence takes.

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::{Interrupt, Result, check};

const SHUFFLES: usize = 999;
/// Covariances that differ by less than this share of their greatest possible size are equal.
const ROUNDING: f64 = 1e-12;

pub(super) struct Dependence {
    /// From 0 to 1.
    pub(super) correlation: f64,
    /// The share of shuffles, the sample itself included, that are at least as correlated.
    pub(super) p_value: f64,
}

/// A symmetric matrix with a row for each member of the sample.
pub(super) struct Distances {
    size: usize,
    /// Row by row.
    entries: Vec<f64>,
}

impl Distances {
    pub(super) fn new(
        size: usize,
        between: impl Fn(usize, usize) -> f64,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let mut entries = vec![0.0; size * size];
        for i in 0..size {
            interrupt.check()?;
            for j in 0..i {
                entries[i * size + j] = between(i, j);
                entries[j * size + i] = entries[i * size + j];
            }
        }
        Ok(Self { size, entries })
    }

    fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.size..][..self.size]
    }

    /// The matrix of `f(entry, row, column)`.
    fn map(&self, f: impl Fn(f64, usize, usize) -> f64) -> Self {
        let size = self.size;
        let entries = self.entries.iter().enumerate();
        Self {
            size,
            entries: entries
                .map(|(k, &entry)| f(entry, k / size, k % size))
                .collect(),
        }
    }

    /// Less the weighted means of its rows and columns.
    fn centred(&self, weights: &[f64]) -> Self {
        let row_means: Vec<f64> = (0..self.size)
            .map(|i| weighted_mean(self.row(i), weights))
            .collect();
        let mean = weighted_mean(&row_means, weights);
        self.map(|entry, i, j| entry - row_means[i] - row_means[j] + mean)
    }

    fn weighted(&self, weights: &[f64]) -> Self {
        self.map(|entry, i, j| entry * weights[i] * weights[j])
    }

    /// The sum of the products with the entries of `other`, whose members are taken in `order`.
    fn dot(&self, other: &Self, order: &[usize]) -> f64 {
        (0..self.size)
            .map(|i| {
                let (own_row, other_row) = (self.row(i), other.row(order[i]));
                let pairs = own_row[..i].iter().zip(order);
                let below_diagonal: f64 = pairs.map(|(own, &j)| own * other_row[j]).sum();
                2.0 * below_diagonal + own_row[i] * other_row[order[i]]
            })
            .sum()
    }
}

fn weighted_mean(values: &[f64], weights: &[f64]) -> f64 {
    values
        .iter()
        .zip(weights)
        .map(|(value, weight)| value * weight)
        .sum()
}

/// How much `second` depends on `first`. The `weights` sum to 1, and stay with `first` in a
/// shuffle.
pub(super) fn dependence(
    first: &Distances,
    second: &Distances,
    weights: &[f64],
    rng: &mut ChaCha8Rng,
    interrupt: &Interrupt,
) -> Result<Dependence> {
    // Centring one of the two matrices is enough for their covariance, so a shuffle needs no more
    // of it.
    let centred_first = first.centred(weights);
    let weighted_first = centred_first.weighted(weights);
    let mut order: Vec<usize> = (0..weights.len()).collect();
    let covariance = weighted_first.dot(second, &order);
    let first_variance = weighted_first.dot(&centred_first, &order);
    let second_variance = second
        .centred(weights)
        .weighted(weights)
        .dot(second, &order);
    let greatest = check::finite(first_variance * second_variance)?
        .max(0.0)
        .sqrt();

    let mut as_high = 0;
    for _ in 0..SHUFFLES {
        interrupt.check()?;
        order.shuffle(rng);
        if greatest == 0.0 || weighted_first.dot(second, &order) >= covariance - ROUNDING * greatest
        {
            as_high += 1;
        }
    }
    let correlation = if greatest > 0.0 && covariance > ROUNDING * greatest {
        (covariance / greatest).min(1.0).sqrt()
    } else {
        0.0
    };
    Ok(Dependence {
        correlation,
        p_value: f64::from(as_high + 1) / (SHUFFLES + 1) as f64,
    })
}
