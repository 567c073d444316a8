//! Adaptive quadrature: the cells between breakpoints are halved, worst first, until the error is
//! small.

use std::array::from_fn;

use super::kronrod::{Cell, Mass, Measure};
use crate::{Error, Interrupt, Result};

/// The relative error that refinement aims for.
const GOAL: f64 = 1e-10;
/// The relative error that still counts as converged when rounding noise keeps the goal out of
/// reach.
const ACCEPTABLE: f64 = 1e-7;
/// The splits that any integral may take, and those that each of its first cells adds.
const MOST_SPLITS: usize = 3000;
const SPLITS_PER_CELL: usize = 4;
/// One round splits every cell whose error is within this factor of the worst.
const NEARLY_WORST: f64 = 16.0;
/// A cell whose ends differ by more than this factor is split at their geometric mean.
const WIDE_RATIO: f64 = 8.0;

/// The plain measure, dx.
pub(crate) struct Length;

impl Measure for Length {
    fn density(&self, _: f64) -> f64 {
        1.0
    }

    fn mass(&self, from: f64, to: f64) -> Mass {
        Mass {
            amount: to - from,
            noise: 0.0,
        }
    }
}

/// ∫ f from the first of the rising `breaks` to the last. An absolute error under `floor` is never
/// refined.
pub(crate) fn integrate(
    f: impl Fn(f64) -> f64,
    breaks: &[f64],
    floor: f64,
    interrupt: &Interrupt,
) -> Result<f64> {
    adapt(&Length, |x| [f(x)], breaks, floor, interrupt).map(|[value]| value)
}

/// ∫ f dμ for each component of `f`, from the first of the rising `breaks` to the last.
pub(crate) fn integrate_against<const N: usize>(
    measure: &impl Measure,
    f: impl Fn(f64) -> [f64; N],
    breaks: &[f64],
    interrupt: &Interrupt,
) -> Result<[f64; N]> {
    adapt(measure, f, breaks, 0.0, interrupt)
}

/// Each integral's size and error, over all cells.
struct Accuracy<const N: usize> {
    size: [f64; N],
    error: [f64; N],
}

impl<const N: usize> Accuracy<N> {
    fn of(cells: &[Cell<N>]) -> Self {
        Self {
            size: from_fn(|k| cells.iter().map(|cell| cell.value[k].abs()).sum()),
            error: from_fn(|k| cells.iter().map(|cell| cell.error[k]).sum()),
        }
    }

    fn is_within(&self, relative: f64, floor: f64) -> bool {
        (0..N).all(|k| self.error[k] <= relative * self.size[k] + floor + f64::MIN_POSITIVE)
    }

    /// The largest relative error that `cell` brings to any of the integrals.
    fn error_from(&self, cell: &Cell<N>) -> f64 {
        (0..N)
            .map(|k| cell.error[k] / self.size[k].max(f64::MIN_POSITIVE))
            .fold(0.0, f64::max)
    }

    /// The positions of the cells to split next, worst first.
    fn worst_cells(&self, cells: &[Cell<N>]) -> Vec<usize> {
        let errors: Vec<f64> = cells.iter().map(|cell| self.error_from(cell)).collect();
        let bar = errors.iter().copied().fold(0.0, f64::max) / NEARLY_WORST;
        let mut worst: Vec<usize> = (0..cells.len())
            .rev()
            .filter(|&i| errors[i] >= bar)
            .collect();
        worst.sort_by(|&a, &b| errors[b].total_cmp(&errors[a]));
        worst
    }
}

fn adapt<const N: usize>(
    measure: &impl Measure,
    f: impl Fn(f64) -> [f64; N],
    breaks: &[f64],
    floor: f64,
    interrupt: &Interrupt,
) -> Result<[f64; N]> {
    let mut cells = Vec::with_capacity(breaks.len());
    for &[from, to] in breaks.array_windows() {
        if to > from {
            interrupt.check()?;
            cells.push(Cell::new(measure, &f, from, to));
        }
    }
    let mut splits_left = MOST_SPLITS + SPLITS_PER_CELL * cells.len();
    loop {
        // Each round recounts, since a running sum cannot recover from an early estimate that was
        // far too large.
        let accuracy = Accuracy::of(&cells);
        if accuracy.size.iter().any(|size| !size.is_finite()) {
            return Err(Error::overflow());
        }
        let tolerance = if splits_left > 0 { GOAL } else { ACCEPTABLE };
        if accuracy.is_within(tolerance, floor) {
            return Ok(from_fn(|k| cells.iter().map(|cell| cell.value[k]).sum()));
        }
        if splits_left == 0 {
            return Err(Error::Numerical(
                "an integral over the buyers did not converge; widen very narrow components, or \
                 give them as `points`"
                    .into(),
            ));
        }

        for i in accuracy.worst_cells(&cells).into_iter().take(splits_left) {
            interrupt.check()?;
            splits_left -= 1;
            let Cell { from, to, .. } = cells[i];
            let middle = split_point(from, to);
            if from < middle && middle < to {
                cells[i] = Cell::new(measure, &f, from, middle);
                cells.push(Cell::new(measure, &f, middle, to));
            } else {
                // No float lies inside, so the cell is as good as it can be.
                cells[i].error = [0.0; N];
            }
        }
    }
}

fn split_point(from: f64, to: f64) -> f64 {
    if from > 0.0 && to > WIDE_RATIO * from {
        from.sqrt() * to.sqrt()
    } else {
        from + 0.5 * (to - from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(f: impl Fn(f64) -> f64, from: f64, to: f64) -> Result<f64> {
        integrate(f, &[from, to], 0.0, &Interrupt::default())
    }

    #[test]
    fn matches_closed_forms() {
        assert!((plain(|x| x.powi(20), 0.0, 1.0).unwrap() * 21.0 - 1.0).abs() < 1e-14);
        assert!((plain(|x| x.powf(0.001), 0.0, 1.0).unwrap() * 1.001 - 1.0).abs() < 1e-10);
        assert!((plain(f64::recip, 1e-100, 1e100).unwrap() / 1e200_f64.ln() - 1.0).abs() < 1e-10);
    }

    #[test]
    fn does_not_hide_nan() {
        assert!(plain(|x| (x - 0.5).sqrt(), 0.0, 1.0).is_err());
    }
}
