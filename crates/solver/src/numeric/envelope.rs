//! The exact upper envelope of piecewise power curves. Positions are logarithms, so nothing overflows.

use super::ln_add_exp;

/// x ↦ scale·x^power + offset for x > 0, with a positive power. A scale of zero gives a constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PowerCurve {
    pub(crate) ln_scale: f64,
    pub(crate) power: f64,
    pub(crate) offset: f64,
}

/// Where one curve stands against another: who leads near x = 0, and the ln x (or +∞) at which the lead changes.
struct Race {
    first_leads: bool,
    changes: [f64; 2],
}

impl PowerCurve {
    /// The curve without its offset.
    pub(crate) fn rise(&self, ln_x: f64) -> f64 {
        (self.ln_scale + self.power * ln_x).exp()
    }

    /// Curves that differ only by rounding are tied, and `self` leads.
    fn race(&self, other: &Self) -> Race {
        const NEVER: f64 = f64::INFINITY;
        const ROUNDING: f64 = 1e-13;
        let head_start = self.offset - other.offset;
        let level = head_start.abs() <= ROUNDING * self.offset.abs().max(other.offset.abs());
        if head_start < 0.0 && !level {
            let race = other.race(self);
            return Race {
                first_leads: !race.first_leads,
                ..race
            };
        }
        let (a, p, b, q) = (self.ln_scale, self.power, other.ln_scale, other.power);
        if p == q || a == f64::NEG_INFINITY || b == f64::NEG_INFINITY {
            let gains = b > a + ROUNDING;
            let change = if gains && !level {
                (head_start.ln() - b - (-(a - b).exp_m1()).ln()) / q
            } else {
                NEVER
            };
            return Race {
                first_leads: !(gains && level),
                changes: [change, NEVER],
            };
        }
        let equal_rises = (b - a) / (p - q);
        if level {
            return Race {
                first_leads: p < q,
                changes: [equal_rises, NEVER],
            };
        }

        // The log of the ratio is convex, so Newton's method closes in on a root from its asymptote without overshooting.
        let c = head_start.ln();
        let newton = |mut u: f64| {
            for _ in 0..100 {
                let sum = ln_add_exp(a + p * u, c);
                let gap = sum - (b + q * u);
                let step = gap / (p * (a + p * u - sum).exp() - q);
                if gap <= 0.0 || !step.is_finite() {
                    break;
                }
                u -= step;
                if step.abs() <= 1e-14 * u.abs().max(1.0) {
                    break;
                }
            }
            u
        };
        let meets_head_start = (c - b) / q;
        if q > p {
            return Race {
                first_leads: true,
                changes: [newton(meets_head_start.max(equal_rises)), NEVER],
            };
        }
        let closest = (c - a + (q / (p - q)).ln()) / p;
        let overtaken = ln_add_exp(a + p * closest, c) < b + q * closest;
        let changes = if overtaken {
            [newton(meets_head_start), newton(equal_rises)]
        } else {
            [NEVER; 2]
        };
        Race {
            first_leads: true,
            changes,
        }
    }
}

/// A curve that applies from ln x = `from` up to the next stretch's `from`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stretch<T> {
    pub(crate) from: f64,
    pub(crate) curve: PowerCurve,
    pub(crate) label: T,
}

/// The largest of `functions` at every x. Each starts at `from = −∞`, and a tie goes to the earlier one.
pub(crate) fn upper_envelope<T: Copy + PartialEq>(
    functions: &[Vec<Stretch<T>>],
) -> Vec<Stretch<T>> {
    match functions {
        [] => Vec::new(),
        [only] => only.clone(),
        [first, second] => merge(first, second),
        _ => {
            let (earlier, later) = functions.split_at(functions.len() / 2);
            merge(&upper_envelope(earlier), &upper_envelope(later))
        }
    }
}

fn merge<'a, T: Copy + PartialEq>(
    mut first: &'a [Stretch<T>],
    mut second: &'a [Stretch<T>],
) -> Vec<Stretch<T>> {
    let mut merged: Vec<Stretch<T>> = Vec::with_capacity(first.len() + second.len() + 2);
    let end = |function: &[Stretch<T>]| function.get(1).map_or(f64::INFINITY, |next| next.from);
    let mut from = f64::NEG_INFINITY;
    while from < f64::INFINITY {
        let to = end(first).min(end(second));
        let Race {
            mut first_leads,
            changes,
        } = first[0].curve.race(&second[0].curve);
        for change in [changes[0], changes[1], f64::INFINITY] {
            if change > from && from < to {
                let leader = if first_leads { first[0] } else { second[0] };
                if merged
                    .last()
                    .is_none_or(|last| last.label != leader.label || last.curve != leader.curve)
                {
                    merged.push(Stretch { from, ..leader });
                }
                from = change.min(to);
            }
            first_leads = !first_leads;
        }
        for function in [&mut first, &mut second] {
            if function.len() > 1 && end(function) <= to {
                *function = &function[1..];
            }
        }
    }
    merged
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn agrees_with_the_pointwise_maximum() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..300 {
            let functions: Vec<_> = (0..6)
                .map(|label| {
                    let curve = PowerCurve {
                        ln_scale: if label == 3 {
                            f64::NEG_INFINITY
                        } else {
                            rng.random_range(-2.0..2.0)
                        },
                        power: [1.0, 1.5, 4.0][rng.random_range(0..3)],
                        offset: [0.0, rng.random_range(-3.0..1.0)][rng.random_range(0..2)],
                    };
                    vec![Stretch {
                        from: f64::NEG_INFINITY,
                        curve,
                        label,
                    }]
                })
                .collect();
            let envelope = upper_envelope(&functions);
            for u in (-300..300).map(|i| f64::from(i) / 50.0) {
                let value = |stretch: &Stretch<i32>| stretch.curve.rise(u) + stretch.curve.offset;
                let highest = functions
                    .iter()
                    .map(|f| value(&f[0]))
                    .fold(f64::NEG_INFINITY, f64::max);
                let found = value(envelope.iter().rfind(|stretch| stretch.from <= u).unwrap());
                assert!(
                    highest - found <= 1e-11 * highest.abs().max(1.0),
                    "{found} under {highest} at {u}"
                );
            }
        }
    }
}
