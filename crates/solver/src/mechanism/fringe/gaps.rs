//! Ranges of types in which continuous buyers have no mass.

use crate::buyers::Continuous;
use crate::numeric::Measure;

/// `theta`, or the end of the gap in the support that holds it.
pub(super) fn past_gap(buyers: &Continuous, theta: f64) -> f64 {
    let later = &buyers.kinks()[buyers.kinks().partition_point(|&kink| kink <= theta)..];
    later
        .iter()
        .take_while(|&&kink| buyers.mass(theta, kink).amount <= 0.0)
        .last()
        .map_or(theta, |&end| end)
}

/// `theta`, or the start of the gap in the support that holds it.
pub(super) fn before_gap(buyers: &Continuous, theta: f64) -> f64 {
    let earlier = &buyers.kinks()[..buyers.kinks().partition_point(|&kink| kink < theta)];
    earlier
        .iter()
        .rev()
        .take_while(|&&kink| buyers.mass(kink, theta).amount <= 0.0)
        .last()
        .map_or(theta, |&start| start)
}
