//! The best split of a line into a few runs.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::row_maxima;
use crate::{Interrupt, Result};

/// Rows from which a second thread pays.
const LARGE: usize = 1 << 14;

/// For each count from 1 to `most`, where each run starts in the best split into at most that many.
///
/// Runs tile the positions from some start up to `end`; the positions before that start are left
/// out at no cost. `value(a, b)` is the non-negative worth of the run from `a` up to `b`, and must
/// have the Monge property. This is the dynamic programme of one-dimensional k-means (Wu, 1991), in
/// O(`most`·`end`).
pub(crate) fn best_partitions(
    end: usize,
    most: usize,
    value: impl Fn(usize, usize) -> f64 + Sync,
    interrupt: &Interrupt,
) -> Result<Vec<Vec<usize>>> {
    // `best_from[a]` is the best total from `a` on, with as many runs as are allowed so far.
    let mut best_from: Vec<f64> = (0..end).map(|a| value(a, end)).chain([0.0]).collect();
    // `second_starts[k][a]` is where the second run from `a` starts, if k + 2 runs are allowed.
    let mut second_starts: Vec<Vec<u32>> = Vec::new();
    let mut partitions = Vec::with_capacity(most);
    for count in 1..=most {
        interrupt.check()?;
        if count > 1 && count <= end {
            let choices = row_maxima_in_halves(end, &|a, b| total(&value, &best_from, a, b));
            best_from = choices
                .par_iter()
                .with_min_len(LARGE)
                .enumerate()
                .map(|(a, &b)| total(&value, &best_from, a, b))
                .chain([0.0])
                .collect();
            second_starts.push(choices.into_iter().map(|b| b as u32).collect());
        }
        partitions.push(trace_starts(&best_from, &second_starts));
    }
    Ok(partitions)
}

/// The worth of the run from `a` up to `b`, and of the best runs after it.
#[inline]
fn total(value: &impl Fn(usize, usize) -> f64, best_from: &[f64], a: usize, b: usize) -> f64 {
    if b > a {
        value(a, b) + best_from[b]
    } else {
        // An empty run is given a loss that keeps the matrix totally monotone.
        b as f64 - a as f64 - 1.0
    }
}

/// Follows the recorded choices from the best first start.
fn trace_starts(best_from: &[f64], second_starts: &[Vec<u32>]) -> Vec<usize> {
    let end = best_from.len() - 1;
    let mut start = end;
    for a in 0..end {
        if best_from[a] > best_from[start] {
            start = a;
        }
    }
    let mut layers = second_starts.iter().rev();
    let mut starts = Vec::new();
    while start < end {
        starts.push(start);
        start = layers.next().map_or(end, |layer| layer[start] as usize);
    }
    starts
}

/// The best column up to `end` for each row before it.
///
/// The middle row's best column splits the rest into two halves, which two threads can solve.
fn row_maxima_in_halves(end: usize, entry: &(impl Fn(usize, usize) -> f64 + Sync)) -> Vec<usize> {
    if end < LARGE {
        return row_maxima(end, end + 1, entry);
    }
    let middle = end / 2;
    let split = (middle + 1..end + 1)
        .into_par_iter()
        .with_min_len(LARGE)
        .map(|column| (entry(middle, column), Reverse(column)))
        .max_by(|(a, column_a), (b, column_b)| a.total_cmp(b).then(column_a.cmp(column_b)))
        .map_or(end, |(_, Reverse(column))| column);
    let (mut lower, upper) = rayon::join(
        || row_maxima(middle, split + 1, entry),
        || {
            row_maxima(end - middle, end + 1 - split, &|row, column| {
                entry(middle + row, split + column)
            })
        },
    );
    lower.extend(upper.into_iter().map(|column| split + column));
    lower
}
