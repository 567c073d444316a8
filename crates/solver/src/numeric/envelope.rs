//! The exact upper envelope of piecewise power curves, by merging them in halves.

use super::PowerCurve;

/// A curve that applies from ln x = `from` up to the next stretch's `from`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stretch<T> {
    pub(crate) from: f64,
    pub(crate) curve: PowerCurve,
    pub(crate) label: T,
}

impl<T: PartialEq> Stretch<T> {
    /// Whether the two differ only in where they start.
    fn is_same_as(&self, other: &Self) -> bool {
        self.label == other.label && self.curve == other.curve
    }
}

/// The largest of `functions` at every x. Each starts at `from = −∞`, and a tie goes to the earlier
/// one.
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

/// The larger of two functions. Each turn of the loop covers a range on which both are one curve.
fn merge<'a, T: Copy + PartialEq>(
    mut first: &'a [Stretch<T>],
    mut second: &'a [Stretch<T>],
) -> Vec<Stretch<T>> {
    let mut merged: Vec<Stretch<T>> = Vec::with_capacity(first.len() + second.len() + 2);
    let mut from = f64::NEG_INFINITY;
    while from < f64::INFINITY {
        let to = end_of_first_stretch(first).min(end_of_first_stretch(second));
        let crossings = first[0].curve.crossings(&second[0].curve);
        let [earlier, later] = crossings.at;
        let mut first_leads = crossings.first_leads;
        for lead_ends in [earlier, later, f64::INFINITY] {
            if lead_ends > from && from < to {
                let leader = if first_leads { first[0] } else { second[0] };
                if !merged.last().is_some_and(|last| last.is_same_as(&leader)) {
                    merged.push(Stretch { from, ..leader });
                }
                from = lead_ends.min(to);
            }
            first_leads = !first_leads;
        }
        for function in [&mut first, &mut second] {
            if function.len() > 1 && end_of_first_stretch(function) <= to {
                *function = &function[1..];
            }
        }
    }
    merged
}

fn end_of_first_stretch<T>(function: &[Stretch<T>]) -> f64 {
    function.get(1).map_or(f64::INFINITY, |next| next.from)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn value(stretch: &Stretch<i32>, ln_x: f64) -> f64 {
        stretch.curve.rise(ln_x) + stretch.curve.offset
    }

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
                let highest = functions
                    .iter()
                    .map(|f| value(&f[0], u))
                    .fold(f64::NEG_INFINITY, f64::max);
                let found = value(
                    envelope.iter().rfind(|stretch| stretch.from <= u).unwrap(),
                    u,
                );
                assert!(
                    highest - found <= 1e-11 * highest.abs().max(1.0),
                    "{found} under {highest} at {u}"
                );
            }
        }
    }
}
