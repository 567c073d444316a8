//! Ironing a continuous distribution.
//!
//! The type with ironed virtual type v is the best take-it-or-leave-it price when a sale costs v: it maximises
//! (θ − v)·S(θ). That is the concave hull of θ·S against S, read by its slopes. Each stretch on which φ rises offers
//! one candidate, and a pool is a value of v at which the best candidate jumps from one stretch to a later one. The
//! grid only finds the stretches; the ends of pools come from root finding.

use super::{Continuous, Pool};
use crate::numeric::{root, sorted_distinct};
use crate::{Interrupt, Result};

const GRID: usize = 900;
/// A fall in φ smaller than this, relative to θ, is rounding.
const NOISE: f64 = 1e-11;

/// Samples of (θ, φ) along which φ rises.
#[derive(Clone, Copy)]
struct Rise<'a> {
    buyers: &'a Continuous,
    samples: &'a [(f64, f64)],
}

/// φ, held above −θ to stay finite. Only positive values matter.
fn bounded_virtual_type(buyers: &Continuous, theta: f64) -> f64 {
    buyers.virtual_type(theta).max(-theta)
}

impl Rise<'_> {
    /// This stretch's best price at cost `v`.
    fn best_type(&self, v: f64) -> Result<f64> {
        let next = self.samples.partition_point(|sample| sample.1 <= v);
        let (Some(below), Some(above)) = (
            next.checked_sub(1).map(|i| self.samples[i]),
            self.samples.get(next),
        ) else {
            return Ok(self.samples[next.min(self.samples.len() - 1)].0);
        };
        if below.0.next_up() >= above.0 {
            return Ok(above.0);
        }
        // At θ = 0 the bound makes φ look like zero, which is no root.
        let gap = |theta: f64| {
            if theta > 0.0 {
                bounded_virtual_type(self.buyers, theta) - v
            } else {
                -above.0
            }
        };
        root(gap, below.0, above.0)
    }

    fn profit(&self, v: f64) -> f64 {
        // The outer root finder reports a NaN as a failure to converge.
        self.best_type(v)
            .map_or(f64::NAN, |theta| (theta - v) * self.buyers.survival(theta))
    }
}

/// The lowest type served, and the pools above it.
pub(super) fn iron(buyers: &Continuous, interrupt: &Interrupt) -> Result<(f64, Vec<Pool>)> {
    let mut grid = if buyers.is_histogram() {
        Vec::new()
    } else {
        buyers.grid(GRID)
    };
    grid.extend(
        buyers
            .kinks()
            .iter()
            .flat_map(|&kink| [kink.next_down().max(buyers.support().0), kink]),
    );
    let sample = |theta| {
        interrupt
            .check()
            .map(|()| (theta, bounded_virtual_type(buyers, theta)))
    };
    let samples = sorted_distinct(grid)
        .into_iter()
        .map(sample)
        .collect::<Result<Vec<_>>>()?;

    // Each entry is a stretch and the cost from which it holds the best price.
    let mut best: Vec<(Rise, f64)> = Vec::new();
    let (lowest, highest) = (samples[0].0, samples[samples.len() - 1].0);
    for samples in samples.chunk_by(|a, b| b.1 >= a.1 - NOISE * b.0) {
        interrupt.check()?;
        let (first, last) = (samples[0], samples[samples.len() - 1]);
        let falling = samples.len() == 1 && first.0 != lowest;
        if (falling || last.1 <= 0.0) && last.0 != highest {
            continue;
        }
        let rise = Rise { buyers, samples };
        while best
            .pop_if(|(held, from)| rise.profit(*from) >= held.profit(*from))
            .is_some()
        {}
        // At a cost of `first.0` every earlier price loses money, so the lead changes before it.
        let from = match best.last() {
            Some((held, from)) => root(|v| rise.profit(v) - held.profit(v), *from, first.0)?,
            None => 0.0,
        };
        best.push((rise, from));
    }

    let mut pools = Vec::new();
    for pair in best.windows(2) {
        let virtual_type = pair[1].1;
        let (from, to) = (
            pair[0].0.best_type(virtual_type)?,
            pair[1].0.best_type(virtual_type)?,
        );
        pools.push(Pool {
            from,
            to,
            virtual_type,
        });
    }
    // The last stretch is never skipped, so there is a first.
    Ok((best[0].0.best_type(0.0)?, pools))
}
