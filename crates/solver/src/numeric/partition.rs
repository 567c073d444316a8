//! The best split of a line into a few runs.

use super::row_maxima;
use crate::{Interrupt, Result};

/// For each count from 1 to `most`, where each run starts in the best split into at most that many.
///
/// Runs tile the positions from some start up to `end`; the positions before that start are left out at no cost.
/// `value(a, b)` is the non-negative worth of the run from `a` up to `b`, and must have the Monge property. This is the
/// dynamic programme of one-dimensional k-means (Wu, 1991), in O(`most`·`end`).
pub(crate) fn best_partitions(
    end: usize,
    most: usize,
    value: impl Fn(usize, usize) -> f64,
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
            let entry = |a: usize, b: usize| if b > a { value(a, b) + worth[b] } else { b as f64 - a as f64 - 1.0 };
            let choices = row_maxima(end, end + 1, &entry);
            worth = choices.iter().enumerate().map(|(a, &b)| entry(a, b)).chain([0.0]).collect();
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
