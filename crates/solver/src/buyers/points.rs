//! Finitely many types.

use rayon::prelude::*;

use crate::{Interrupt, Result, check};

/// Sums run over chunks of this fixed size, so they come out the same on any number of threads.
const CHUNK: usize = 1 << 14;
/// From this many keys on, a second thread speeds up the sort.
const PARALLEL_SORT: usize = 32 * CHUNK;

/// Distinct rising types, each with a positive share.
#[derive(Clone, Debug)]
pub(crate) struct Points {
    values: Vec<f64>,
    shares: Vec<f64>,
    /// The share at or above each value, then 0.
    above: Vec<f64>,
}

/// Non-negative floats order as their bits do, once −0 is made 0.
fn sort_key(value: f64) -> u64 {
    value.abs().to_bits()
}

/// The standard library's sort on each side of the median, which is faster than rayon's own.
fn sort(keys: &mut [u64]) {
    if keys.len() <= PARALLEL_SORT {
        return keys.sort_unstable();
    }
    let (low, _, high) = keys.select_nth_unstable(keys.len() / 2);
    rayon::join(|| sort(low), || sort(high));
}

/// Sorts `values`, and returns their weights in the new order. Those of weight 0 are dropped.
fn sort_weighted(values: &mut Vec<f64>, weights: Vec<f64>) -> Vec<f64> {
    let mut pairs: Vec<(f64, f64)> = std::mem::take(values)
        .into_iter()
        .zip(weights)
        .filter(|&(_, weight)| weight > 0.0)
        .collect();
    pairs.par_sort_unstable_by_key(|&(value, weight)| (sort_key(value), sort_key(weight)));
    let (sorted_values, sorted_weights) = pairs.into_iter().unzip();
    *values = sorted_values;
    sorted_weights
}

/// Keeps each of the sorted `values` once, with the sum of its weights.
fn merge_repeats(values: &mut Vec<f64>, weights: &mut Vec<f64>) {
    let Some(mut last) = values.array_windows().position(|[a, b]| a == b) else {
        return;
    };
    for i in last + 1..values.len() {
        if values[i] == values[last] {
            weights[last] += weights[i];
        } else {
            last += 1;
            values[last] = values[i];
            weights[last] = weights[i];
        }
    }
    values.truncate(last + 1);
    weights.truncate(last + 1);
}

/// Adds `weight` times `term` to `sum`.
fn add_weighted<const N: usize>(sum: &mut [f64; N], weight: f64, term: [f64; N]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += weight * term;
    }
}

impl Points {
    pub(crate) fn new(mut values: Vec<f64>, weights: Option<Vec<f64>>) -> Result<Self> {
        check::require(!values.is_empty(), "/values", || {
            "is empty; give at least one type".into()
        })?;
        check::all_non_negative(&values, "/values")?;
        let mut weights = match weights {
            None => {
                let mut keys: Vec<u64> = values.into_iter().map(sort_key).collect();
                sort(&mut keys);
                values = keys.into_iter().map(f64::from_bits).collect();
                if values.array_windows().all(|[a, b]| a != b) {
                    return Ok(Self::equally_likely(values));
                }
                vec![1.0; values.len()]
            }
            Some(weights) => {
                let weights = check::normalised(weights, values.len(), "values", "/weights")?;
                sort_weighted(&mut values, weights)
            }
        };
        merge_repeats(&mut values, &mut weights);
        // Only the lowest value can be −0.
        values[0] = values[0].abs();

        let mut above = vec![0.0; values.len() + 1];
        let mut total = 0.0;
        for (above, weight) in above.iter_mut().zip(&weights).rev() {
            total += weight;
            *above = total;
        }
        for table in [&mut above, &mut weights] {
            table
                .par_iter_mut()
                .with_min_len(CHUNK)
                .for_each(|weight| *weight /= total);
        }
        Ok(Self {
            values,
            shares: weights,
            above,
        })
    }

    /// `values` are distinct and rising. No running sum is needed, so threads can share the work.
    fn equally_likely(values: Vec<f64>) -> Self {
        let count = values.len();
        let positions = (0..count + 1).into_par_iter().with_min_len(CHUNK);
        let shares = rayon::iter::repeat_n(1.0 / count as f64, count).with_min_len(CHUNK);
        Self {
            values,
            shares: shares.collect(),
            above: (positions.map(|i| (count - i) as f64 / count as f64)).collect(),
        }
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn shares(&self) -> &[f64] {
        &self.shares
    }

    /// The share at or above each value.
    pub(crate) fn tail_shares(&self) -> &[f64] {
        &self.above[..self.values.len()]
    }

    /// The share of the types from position `i` on; `i` may be one past the end.
    pub(crate) fn share_from(&self, i: usize) -> f64 {
        self.above[i]
    }

    /// `f` of each chunk of the positions from `start` on, in order.
    pub(crate) fn map_chunks<T: Send>(
        &self,
        start: usize,
        f: impl Fn(std::ops::Range<usize>) -> T + Sync,
        interrupt: &Interrupt,
    ) -> Result<Vec<T>> {
        let end = self.values.len();
        if end - start <= CHUNK {
            return Ok(vec![f(start..end)]);
        }
        (start..end)
            .into_par_iter()
            .step_by(CHUNK)
            .map(|from| interrupt.check().map(|()| f(from..end.min(from + CHUNK))))
            .collect()
    }

    /// Σ share·f(position) over the positions from `start` on.
    pub(crate) fn sum<const N: usize>(
        &self,
        start: usize,
        f: impl Fn(usize) -> [f64; N] + Sync,
        interrupt: &Interrupt,
    ) -> Result<[f64; N]> {
        let parts = self.map_chunks(
            start,
            |positions| {
                let mut part = [0.0; N];
                for i in positions {
                    add_weighted(&mut part, self.shares[i], f(i));
                }
                part
            },
            interrupt,
        )?;
        let mut total = [0.0; N];
        for part in parts {
            add_weighted(&mut total, 1.0, part);
        }
        for sum in total {
            check::finite(sum)?;
        }
        Ok(total)
    }
}
