//! Bracketed root finding.

use crate::{Error, Result};

/// A zero of `f` between `a` and `b`, to the last few bits, by Brent's method (1973).
///
/// `f(a)` and `f(b)` must differ in sign. Where `f` jumps across zero the jump is returned.
pub(crate) fn root(mut f: impl FnMut(f64) -> f64, mut a: f64, mut b: f64) -> Result<f64> {
    // Enough for plain bisection across every exponent of an f64.
    const MOST_STEPS: usize = 5000;
    let (mut fa, mut fb) = (f(a), f(b));
    if fa == 0.0 {
        return Ok(a);
    }
    if fa.is_nan() || fb.is_nan() || (fb != 0.0 && (fa > 0.0) == (fb > 0.0)) {
        return Err(Error::Numerical(format!(
            "no root is bracketed between {a:e} and {b:e}"
        )));
    }
    let (mut c, mut fc) = (a, fa);
    let (mut step, mut last_step) = (b - a, b - a);
    for _ in 0..MOST_STEPS {
        if (fb > 0.0) == (fc > 0.0) {
            (c, fc, step, last_step) = (a, fa, b - a, b - a);
        }
        if fc.abs() < fb.abs() {
            (a, fa, b, fb, c, fc) = (b, fb, c, fc, b, fb);
        }
        let tolerance = 2.0 * f64::EPSILON * b.abs() + f64::MIN_POSITIVE;
        let half = 0.5 * c - 0.5 * b;
        if fb == 0.0 || half.abs() <= tolerance {
            return Ok(b);
        }
        let (s, q, r) = (fb / fa, fa / fc, fb / fc);
        let interpolated = if a == c {
            2.0 * half * s / (s - 1.0)
        } else {
            -s * (2.0 * half * q * (q - r) - (b - a) * (r - 1.0))
                / ((q - 1.0) * (r - 1.0) * (s - 1.0))
        };
        let shrinking = last_step.abs() >= tolerance && interpolated.abs() < 0.5 * last_step.abs();
        let inside = (0.0..1.5).contains(&(interpolated / half));
        (last_step, step) = if shrinking && inside && fa.abs() > fb.abs() {
            (step, interpolated)
        } else {
            (half, half)
        };
        (a, fa) = (b, fb);
        b += if step.abs() > tolerance {
            step
        } else {
            tolerance.copysign(half)
        };
        fb = f(b);
        if fb.is_nan() {
            break;
        }
    }
    Err(Error::Numerical(format!(
        "a root near {b:e} did not converge"
    )))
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

/// The least float in `[from, to]` at which `holds` turns true, or `to` if it never does. Needs `0 ≤ from ≤ to`.
///
/// Halving the bit patterns takes at most 64 steps over any range, and lands exactly on a jump.
pub(crate) fn first_where(mut holds: impl FnMut(f64) -> bool, from: f64, to: f64) -> f64 {
    let (mut low, mut high) = (from.abs().to_bits(), to.abs().to_bits());
    while low < high {
        let middle = low + (high - low) / 2;
        if holds(f64::from_bits(middle)) {
            high = middle
        } else {
            low = middle + 1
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
        let found = root(|x| (calls += 1, x * x * x - 2.0).1, 0.0, 4.0).unwrap();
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
