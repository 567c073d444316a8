//! Special functions, in forms that stay accurate far into the tails.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// From this z on the Mills ratio comes from its continued fraction, which then needs few terms.
const MILLS_FRACTION_FROM: f64 = 20.0;
const MILLS_TERMS: u32 = 12;

/// The beta's fraction needs about √max(a, b) terms, and the beta family caps its shapes far below
/// the square of this.
const MOST_BETA_TERMS: u32 = 50_000;
/// What Lentz's method puts in place of a denominator of 0.
const TINY: f64 = 1e-300;

/// The chance that a standard normal exceeds `z`.
pub(crate) fn normal_survival(z: f64) -> f64 {
    0.5 * libm::erfc(z * FRAC_1_SQRT_2)
}

pub(crate) fn normal_density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / TAU.sqrt()
}

/// The normal's survival over its density, also where both underflow.
pub(crate) fn normal_mills(z: f64) -> f64 {
    if z < MILLS_FRACTION_FROM {
        return normal_survival(z) / normal_density(z);
    }
    // Laplace's continued fraction, 1/(z + 1/(z + 2/(z + …))), from the inside out.
    let mut denominator = z;
    for k in (1..=MILLS_TERMS).rev() {
        denominator = z + f64::from(k) / denominator;
    }
    denominator.recip()
}

/// ln(eᵃ + eᵇ).
pub(crate) fn ln_add_exp(a: f64, b: f64) -> f64 {
    let high = a.max(b);
    if high.is_infinite() {
        high
    } else {
        high + (-(a - b).abs()).exp().ln_1p()
    }
}

/// ln (Σ w·xᵖ)^(1/p) from pairs of a weight and ln x, where the weights sum to 1. At p = 0 it is
/// the geometric mean.
pub(crate) fn ln_power_mean(terms: impl Iterator<Item = (f64, f64)> + Clone, power: f64) -> f64 {
    let terms = terms.filter(|&(weight, _)| weight > 0.0);
    if power == 0.0 {
        return terms.map(|(weight, ln_x)| weight * ln_x).sum();
    }
    // Dividing by the term that leads the sum keeps it in range.
    let logs = terms.clone().map(|(_, ln_x)| ln_x);
    let leading = if power > 0.0 {
        logs.fold(f64::NEG_INFINITY, f64::max)
    } else {
        logs.fold(f64::INFINITY, f64::min)
    };
    if leading.is_infinite() {
        return leading;
    }
    let scaled = terms.map(|(weight, ln_x)| (weight, power * (ln_x - leading)));
    // Near p = 0 the sum is 1 and a little, and the little is the answer.
    let excess: f64 = scaled.clone().map(|(weight, t)| weight * t.exp_m1()).sum();
    let ln_sum = if excess > -0.5 {
        excess.ln_1p()
    } else {
        scaled.map(|(weight, t)| weight * t.exp()).sum::<f64>().ln()
    };
    leading + ln_sum / power
}

/// The continued fraction K in Iₓ(a, b) = xᵃ(1−x)ᵇ·K / (a·B(a, b)), for x < (a+1)/(a+b+2). DLMF
/// 8.17.22, by Lentz.
///
/// The fraction itself gives the hazard rate where the tail underflows, which a library's Iₓ
/// cannot.
pub(crate) fn beta_fraction(a: f64, b: f64, x: f64) -> f64 {
    // The ratios of successive numerators and denominators, as Lentz names them.
    let mut c = 1.0;
    let mut d = away_from_zero(1.0 - (a + b) * x / (a + 1.0)).recip();
    let mut fraction = d;
    for m in (1..MOST_BETA_TERMS).map(f64::from) {
        let even = m * (b - m) * x / ((a + 2.0 * m - 1.0) * (a + 2.0 * m));
        let odd = -(a + m) * (a + b + m) * x / ((a + 2.0 * m) * (a + 2.0 * m + 1.0));
        for term in [even, odd] {
            d = away_from_zero(1.0 + term * d).recip();
            c = away_from_zero(1.0 + term / c);
            fraction *= c * d;
        }
        if (c * d - 1.0).abs() <= 2.0 * f64::EPSILON {
            return fraction;
        }
    }
    f64::NAN
}

fn away_from_zero(value: f64) -> f64 {
    if value.abs() < TINY { TINY } else { value }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mills_ratio_is_continuous_where_its_method_changes() {
        assert!((normal_mills(20.0) / normal_mills(20.0_f64.next_down()) - 1.0).abs() < 1e-12);
    }

    fn mean(power: f64) -> f64 {
        ln_power_mean([(0.25, 2f64.ln()), (0.75, 7f64.ln())].into_iter(), power)
    }

    #[test]
    fn the_power_mean_tends_to_the_geometric_mean() {
        assert!((mean(1e-13) - mean(0.0)).abs() < 1e-12);
        assert!((mean(1.0).exp() - 5.75).abs() < 1e-14);
    }
}
