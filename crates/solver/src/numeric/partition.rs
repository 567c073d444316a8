//! The best split of a line into a few runs.

use rayon::prelude::*;

use super::row_maxima;
use crate::{Interrupt, Result};

/// Rows from which a second thread pays.
const LARGE: usize = 1 << 14;

/// For each count from 1 to `most`, where each run starts in the best split into at most that many.
///
/// Runs tile the positions from some start up to `end`; the positions before that start are left out at no cost.
/// `value(a, b)` is the non-negative worth of the run from `a` up to `b`, and must have the Monge property. This is the
/// dynamic programme of one-dimensional k-means (Wu, 1991), in O(`most`·`end`).
pub(crate) fn best_partitions(
    end: usize,
    most: usize,
    value: impl Fn(usize, usize) -> f64 + Sync,
    interrupt: &Interrupt,
) -> Result<Vec<Vec<usize>>> {
    // `worth[a]` is the best total from `a` on, and `next[k][a]` is where its second run starts, given k + 2 runs.
    let mut worth: Vec<f64> = (0..end).map(|a| value(a, end)).chain([0.0]).collect();
    let mut next: Vec<Vec<u32>> = Vec::new();
    let mut partitions = Vec::with_capacity(most);
    for count in 1..=most {
        interrupt.check()?;
        if count > 1 && count <= end {
            // An empty run is given a loss that keeps the matrix totally monotone.
            let entry = |a: usize, b: usize| {
                if b > a {
                    value(a, b) + worth[b]
                } else {
                    b as f64 - a as f64 - 1.0
                }
            };
            let choices = row_maxima_in_halves(end, &entry);
            let totals = choices
                .par_iter()
                .with_min_len(LARGE)
                .enumerate()
                .map(|(a, &b)| entry(a, b));
            worth = totals.chain([0.0]).collect();
            next.push(choices.into_iter().map(|b| b as u32).collect());
        }
        let mut start = (0..end).fold(end, |best, a| if worth[a] > worth[best] { a } else { best });
        let mut layers = next.iter().rev();
        let mut starts = Vec::new();
        while start < end {
            starts.push(start);
            start = layers.next().map_or(end, |layer| layer[start] as usize);
        }
        partitions.push(starts);
    }
    Ok(partitions)
}

/// The best column up to `end` for each row before it. The middle row's splits the rest into two independent halves.
fn row_maxima_in_halves(end: usize, entry: &(impl Fn(usize, usize) -> f64 + Sync)) -> Vec<usize> {
    if end < LARGE {
        return row_maxima(end, end + 1, entry);
    }
    let middle = end / 2;
    let scan = (middle + 1..end + 1)
        .into_par_iter()
        .with_min_len(LARGE)
        .map(|b| (entry(middle, b), b));
    let split = scan
        .max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)))
        .map_or(end, |best| best.1);
    let (mut lower, upper) = rayon::join(
        || row_maxima(middle, split + 1, entry),
        || {
            row_maxima(end - middle, end + 1 - split, &|a, b| {
                entry(middle + a, split + b)
            })
        },
    );
    lower.extend(upper.into_iter().map(|b| split + b));
    lower
}
