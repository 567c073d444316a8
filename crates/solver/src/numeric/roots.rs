//! Bracketed root finding.

use crate::{Error, Result};

/// Enough for plain bisection across every exponent of an `f64`.
const MOST_STEPS: usize = 5000;
/// An interpolated step may go three quarters of the way across the bracket: this many halves.
const MOST_HALVES: f64 = 1.5;

/// A point and the function's value there.
#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

/// A zero of `f` between `a` and `b`, to the last few bits, by Brent's method (1973).
///
/// `f(a)` and `f(b)` must differ in sign. Where `f` jumps across zero the jump is returned.
pub(crate) fn root(mut f: impl FnMut(f64) -> f64, a: f64, b: f64) -> Result<f64> {
    let mut previous = Point { x: a, y: f(a) };
    let mut best = Point { x: b, y: f(b) };
    if previous.y == 0.0 {
        return Ok(a);
    }
    if previous.y.is_nan() || best.y.is_nan() || (best.y != 0.0 && same_side(previous, best)) {
        return Err(Error::Numerical(format!(
            "no root is bracketed between {a:e} and {b:e}"
        )));
    }

    // The zero always lies between `best` and `opposite`.
    let mut opposite = previous;
    let mut step = b - a;
    let mut step_before = step;
    for _ in 0..MOST_STEPS {
        if same_side(best, opposite) {
            opposite = previous;
            step = best.x - previous.x;
            step_before = step;
        }
        if opposite.y.abs() < best.y.abs() {
            previous = best;
            std::mem::swap(&mut best, &mut opposite);
        }
        let tolerance = 2.0 * f64::EPSILON * best.x.abs() + f64::MIN_POSITIVE;
        let half = 0.5 * opposite.x - 0.5 * best.x;
        if best.y == 0.0 || half.abs() <= tolerance {
            return Ok(best.x);
        }

        let interpolated = interpolated_step(previous, best, opposite, half);
        let is_shrinking =
            step_before.abs() >= tolerance && interpolated.abs() < 0.5 * step_before.abs();
        let is_inside = (0.0..MOST_HALVES).contains(&(interpolated / half));
        if is_shrinking && is_inside && previous.y.abs() > best.y.abs() {
            step_before = step;
            step = interpolated;
        } else {
            step_before = half;
            step = half;
        }

        previous = best;
        best.x += if step.abs() > tolerance {
            step
        } else {
            tolerance.copysign(half)
        };
        best.y = f(best.x);
        if best.y.is_nan() {
            break;
        }
    }
    Err(Error::Numerical(format!(
        "a root near {:e} did not converge",
        best.x
    )))
}

fn same_side(a: Point, b: Point) -> bool {
    (a.y > 0.0) == (b.y > 0.0)
}

/// The step from `best` to the zero of the secant through two distinct points, or of the inverse
/// parabola through three. `half` is half of the way to `opposite`.
fn interpolated_step(previous: Point, best: Point, opposite: Point, half: f64) -> f64 {
    let s = best.y / previous.y;
    if previous.x == opposite.x {
        return 2.0 * half * s / (s - 1.0);
    }
    let q = previous.y / opposite.y;
    let r = best.y / opposite.y;
    -s * (2.0 * half * q * (q - r) - (best.x - previous.x) * (r - 1.0))
        / ((q - 1.0) * (r - 1.0) * (s - 1.0))
}

/// Where a rising `f` crosses zero, or the nearer end of the range if it does not.
pub(crate) fn rising_root(mut f: impl FnMut(f64) -> f64, low: f64, high: f64) -> Result<f64> {
    if low >= high || f(high) <= 0.0 {
        return Ok(high);
    }
    if f(low) >= 0.0 {
        Ok(low)
    } else {
        root(f, low, high)
    }
}

/// The least float in `[from, to]` at which `holds` turns true, or `to` if it never does. Needs `0
/// ≤ from ≤ to`.
///
/// Halving the bit patterns takes at most 64 steps over any range, and lands exactly on a jump.
pub(crate) fn first_where(mut holds: impl FnMut(f64) -> bool, from: f64, to: f64) -> f64 {
    let (mut low, mut high) = (from.abs().to_bits(), to.abs().to_bits());
    while low < high {
        let middle = low + (high - low) / 2;
        if holds(f64::from_bits(middle)) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    f64::from_bits(high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_smooth_root_in_few_steps() {
        let mut calls = 0;
        let found = root(
            |x| {
                calls += 1;
                x * x * x - 2.0
            },
            0.0,
            4.0,
        )
        .unwrap();
        assert!((found - 2f64.cbrt()).abs() < 1e-15);
        assert!(calls < 20, "{calls} calls");
    }

    #[test]
    fn refuses_a_missing_bracket_and_nan() {
        assert!(root(|x| x * x + 1.0, -1.0, 1.0).is_err());
        assert!(root(|x| if x.abs() < 0.9 { f64::NAN } else { x }, -1.0, 1.0).is_err());
    }

    #[test]
    fn lands_exactly_on_a_jump() {
        assert_eq!(first_where(|x| x >= 3.0, 0.0, f64::MAX), 3.0);
        assert_eq!(first_where(|_| false, 1.0, 2.0), 2.0);
    }
}
