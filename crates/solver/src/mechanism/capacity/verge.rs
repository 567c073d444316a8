//! A buyer on the verge of fine-tuning a model that has a base, with that choice smoothed.
//!
//! His tokens are what he wants less the base. Where a capacity leaves him a billionth of the base,
//! the last digit of a price moves that difference by more than the capacity can bear. Smoothing
//! makes his demand fade away over a range of prices, in place of ending at one.
//!
//! Let U be his surplus without fine-tuning, E the worth of the base, α = σ̂/(1−σ) and e = 1/(1−α).
//! Fine-tuning pays when r = α·U/E passes 1, and his surplus is U + E·h(max(1, r)), where
//! h(m) = (m^e/e − m)/α + 1. The p-norm of 1 and r in place of their maximum keeps that convex.

use crate::numeric::ln_add_exp;

/// Outside this range of p·ln r, smoothing changes nothing that a capacity could notice.
const VERGE: std::ops::Range<f64> = -100.0..40.0;
/// Under this value of e·ln m, h comes from its series, since its terms all but cancel.
const SERIES_RANGE: f64 = 1e-4;

/// What such a buyer does. Each figure is a multiple of U.
#[derive(Clone, Copy)]
pub(super) struct Verge {
    pub(super) surplus: f64,
    /// The derivative of his surplus in ln U.
    pub(super) slope: f64,
    /// U² times its second derivative in U.
    pub(super) bend: f64,
    /// What he spends on fine-tuning.
    pub(super) on_tuning: f64,
}

impl Verge {
    /// `None` if the buyer is too far from the verge for smoothing to matter.
    pub(super) fn new(ln_ratio: f64, alpha: f64, sharpness: f64) -> Option<Self> {
        let ln_odds = sharpness * ln_ratio;
        if !VERGE.contains(&ln_odds) {
            return None;
        }
        let ln_norm = ln_add_exp(0.0, ln_odds) / sharpness;
        let share_tuning = (1.0 + (-ln_odds).exp()).recip();
        let share_not = (1.0 + ln_odds.exp()).recip();

        // These are h, m·h′ and m²·h″ at the norm.
        let power = (1.0 - alpha).recip();
        let gain = if power * ln_norm < SERIES_RANGE {
            0.5 * power * ln_norm.powi(2) * (1.0 + (power + 1.0) * ln_norm / 3.0)
        } else {
            ((power * ln_norm).exp_m1() / power - ln_norm.exp_m1()) / alpha
        };
        let gain_slope = ln_norm.exp() * (alpha * power * ln_norm).exp_m1() / alpha;
        let gain_bend = power * (power * ln_norm).exp();

        let base = alpha * (-ln_ratio).exp();
        let from_norm = gain_slope * (sharpness - 1.0) * share_tuning * share_not;
        Some(Self {
            surplus: 1.0 + base * gain,
            slope: 1.0 + base * gain_slope * share_tuning,
            bend: base * (gain_bend * share_tuning.powi(2) + from_norm),
            on_tuning: base * (gain_slope * share_tuning - gain),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALPHA: f64 = 0.3;

    /// What fine-tuning adds to the surplus at U, when the base is worth `base`.
    fn gain(untuned: f64, base: f64) -> f64 {
        let verge = Verge::new((ALPHA * untuned / base).ln(), ALPHA, 10.0).unwrap();
        untuned * (verge.surplus - 1.0)
    }

    #[test]
    fn the_derivatives_match_differences() {
        let step = 1e-4;
        for base in [0.1, 0.3, 0.4] {
            let verge = Verge::new((ALPHA / base).ln(), ALPHA, 10.0).unwrap();
            let [below, at, above] = [1.0 - step, 1.0, 1.0 + step].map(|u| gain(u, base));
            let base_dearer = gain(1.0, base * (1.0 + step)) - gain(1.0, base * (1.0 - step));
            for (got, want) in [
                (verge.slope - 1.0, (above - below) / (2.0 * step)),
                (verge.bend, (above - 2.0 * at + below) / (step * step)),
                (verge.on_tuning, -base_dearer / (2.0 * step)),
            ] {
                assert!((got / want - 1.0).abs() < 1e-4, "{got} against {want}");
            }
        }
    }
}
