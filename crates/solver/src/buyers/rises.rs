//! Samples of a level against the type, such as the virtual type, from which ironing finds the
//! ranges on which the level rises.

use super::Continuous;
use crate::numeric::sorted_distinct;
use crate::{Interrupt, Result};

/// A fall in the level smaller than this, relative to the type, is rounding.
const NOISE: f64 = 1e-11;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub(crate) theta: f64,
    pub(crate) level: f64,
}

/// `level_at` each type of `grid` and each side of every kink of `buyers`, by rising type.
pub(crate) fn sample_types(
    buyers: &Continuous,
    mut grid: Vec<f64>,
    level_at: impl Fn(f64) -> f64,
    interrupt: &Interrupt,
) -> Result<Vec<Sample>> {
    for &kink in buyers.kinks() {
        grid.extend([kink.next_down().max(buyers.support().min), kink]);
    }
    let mut samples = Vec::with_capacity(grid.len());
    for theta in sorted_distinct(grid) {
        interrupt.check()?;
        let level = level_at(theta);
        samples.push(Sample { theta, level });
    }
    Ok(samples)
}

/// Splits `samples` wherever the level falls. Where it keeps falling, each sample stands alone.
pub(crate) fn split_at_falls(samples: &[Sample]) -> impl Iterator<Item = &[Sample]> {
    samples.chunk_by(|before, after| after.level >= before.level - NOISE * after.theta)
}

/// The type at which `rise` reaches `level`, or its nearer end if it does not.
///
/// `solve_between` finds it between the two sampled types on either side.
pub(crate) fn type_at_level(
    rise: &[Sample],
    level: f64,
    solve_between: impl FnOnce(f64, f64) -> Result<f64>,
) -> Result<f64> {
    let next = rise.partition_point(|sample| sample.level <= level);
    if next == 0 || next == rise.len() {
        return Ok(rise[next.min(rise.len() - 1)].theta);
    }
    let (below, above) = (rise[next - 1].theta, rise[next].theta);
    let is_jump = below.next_up() >= above;
    if is_jump {
        Ok(above)
    } else {
        solve_between(below, above)
    }
}
