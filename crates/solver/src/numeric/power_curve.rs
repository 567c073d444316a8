//! Power curves, and where two of them cross. Positions are logarithms, so nothing overflows.

use super::ln_add_exp;

/// The position of a change of lead that does not happen.
const NEVER: f64 = f64::INFINITY;
/// Offsets this close relative to their size, and log scales this close, are equal.
const ROUNDING: f64 = 1e-13;
/// Newton's method stops at a step this small relative to the position, or after so many steps.
const SETTLED: f64 = 1e-14;
const MOST_STEPS: usize = 100;

/// x ↦ scale·x^power + offset for x > 0, with a positive power. A scale of zero gives a constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PowerCurve {
    pub(crate) ln_scale: f64,
    pub(crate) power: f64,
    pub(crate) offset: f64,
}

/// How one curve stands against another. Two power curves cross at most twice.
pub(super) struct Crossings {
    /// Whether the first is the higher near x = 0.
    pub(super) first_leads: bool,
    /// The rising ln x at which the lead changes, or +∞.
    pub(super) at: [f64; 2],
}

impl Crossings {
    fn once(first_leads: bool, at: f64) -> Self {
        Self {
            first_leads,
            at: [at, NEVER],
        }
    }
}

impl PowerCurve {
    /// The curve without its offset.
    pub(crate) fn rise(&self, ln_x: f64) -> f64 {
        self.ln_rise(ln_x).exp()
    }

    fn ln_rise(&self, ln_x: f64) -> f64 {
        self.ln_scale + self.power * ln_x
    }

    fn is_constant(&self) -> bool {
        self.ln_scale == f64::NEG_INFINITY
    }

    /// Curves that differ only by rounding are tied, and `self` leads.
    pub(super) fn crossings(&self, other: &Self) -> Crossings {
        let head_start = self.offset - other.offset;
        let start_level = head_start.abs() <= ROUNDING * self.offset.abs().max(other.offset.abs());
        if head_start < 0.0 && !start_level {
            let swapped = other.crossings(self);
            return Crossings {
                first_leads: !swapped.first_leads,
                ..swapped
            };
        }

        // From here on `self` starts level or ahead.
        if self.power == other.power || self.is_constant() || other.is_constant() {
            let other_gains = other.ln_scale > self.ln_scale + ROUNDING;
            if !other_gains || start_level {
                return Crossings::once(!other_gains, NEVER);
            }
            // The gap between the rises is this share of the other's, and must make up the start.
            let gap_share = -(self.ln_scale - other.ln_scale).exp_m1();
            let ln_x = (head_start.ln() - other.ln_scale - gap_share.ln()) / other.power;
            return Crossings::once(true, ln_x);
        }
        if start_level {
            return Crossings::once(self.power < other.power, self.equal_rises_at(other));
        }
        self.crossings_from_ahead(other, head_start.ln())
    }

    /// The ln x at which two curves of different powers have the same rise.
    fn equal_rises_at(&self, other: &Self) -> f64 {
        (other.ln_scale - self.ln_scale) / (self.power - other.power)
    }

    /// A steeper `other` overtakes once. A flatter one may overtake, and then falls behind again.
    fn crossings_from_ahead(&self, other: &Self, ln_head_start: f64) -> Crossings {
        let equal_rises = self.equal_rises_at(other);
        let head_start_made_up = (ln_head_start - other.ln_scale) / other.power;
        if other.power > self.power {
            let start = head_start_made_up.max(equal_rises);
            return Crossings::once(true, self.crossing_from(other, ln_head_start, start));
        }
        let ln_power_odds = (other.power / (self.power - other.power)).ln();
        let closest = (ln_head_start - self.ln_scale + ln_power_odds) / self.power;
        let is_overtaken =
            ln_add_exp(self.ln_rise(closest), ln_head_start) < other.ln_rise(closest);
        if !is_overtaken {
            return Crossings::once(true, NEVER);
        }
        Crossings {
            first_leads: true,
            at: [head_start_made_up, equal_rises]
                .map(|start| self.crossing_from(other, ln_head_start, start)),
        }
    }

    /// A zero of ln(own rise + head start) − ln(other's rise), by Newton's method.
    ///
    /// That function is convex, so from the zero of an asymptote the steps never overshoot.
    fn crossing_from(&self, other: &Self, ln_head_start: f64, mut ln_x: f64) -> f64 {
        for _ in 0..MOST_STEPS {
            let ln_own = ln_add_exp(self.ln_rise(ln_x), ln_head_start);
            let gap = ln_own - other.ln_rise(ln_x);
            let slope = self.power * (self.ln_rise(ln_x) - ln_own).exp() - other.power;
            let step = gap / slope;
            if gap <= 0.0 || !step.is_finite() {
                break;
            }
            ln_x -= step;
            if step.abs() <= SETTLED * ln_x.abs().max(1.0) {
                break;
            }
        }
        ln_x
    }
}
