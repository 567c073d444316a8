//! A plan without its name, and the bills that it makes.

/// Usage past a cap by less than this share is rounding.
const NOISE: f64 = 1e-9;

/// For `fee` the buyer gets `included` money of usage at list prices, and more at `rate`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Terms {
    pub(crate) fee: f64,
    pub(crate) included: f64,
    /// A multiple of list price. `None` is a hard cap, and 0 an unlimited plan.
    pub(crate) rate: Option<f64>,
}

/// A bill of `base` + `rate` · usage.
#[derive(Clone, Copy)]
struct Line {
    base: f64,
    rate: f64,
}

impl Terms {
    pub(crate) const LIST: Self = Self {
        fee: 0.0,
        included: 0.0,
        rate: Some(1.0),
    };
    pub(crate) const NOTHING: Self = Self {
        fee: 0.0,
        included: 0.0,
        rate: None,
    };

    /// The bill for `usage` at list prices; infinite past a hard cap.
    pub(crate) fn bill(&self, usage: f64) -> f64 {
        if usage <= self.included {
            self.fee
        } else {
            self.fee + self.rate.unwrap_or(f64::INFINITY) * (usage - self.included)
        }
    }

    /// The bill for usage that the plan serves. Seats multiply the fee and the allowance.
    pub(crate) fn bill_for_seats(&self, served: f64, seats: f64) -> f64 {
        seats * self.fee + self.rate.unwrap_or(0.0) * (served - seats * self.included).max(0.0)
    }

    /// As much of `usage` as a hard cap lets through.
    pub(crate) fn served(&self, usage: f64, seats: f64) -> f64 {
        match self.rate {
            Some(_) => usage,
            None => usage.min(seats * self.included),
        }
    }

    pub(crate) fn cuts_off(&self, usage: f64, seats: f64) -> bool {
        self.rate.is_none() && usage > seats * self.included * (1.0 + NOISE)
    }

    /// Whether a search may publish these terms: they are finite, and nothing is unlimited.
    pub(crate) fn is_usable(&self) -> bool {
        (self.fee + self.included).is_finite()
            && self.rate.is_none_or(|rate| rate > 0.0 && rate.is_finite())
    }

    /// The lowest price per unit of list usage that the plan can come to.
    pub(crate) fn lowest_rate(&self) -> f64 {
        let when_used_up = if self.included > 0.0 {
            self.fee / self.included
        } else {
            f64::INFINITY
        };
        self.rate
            .map_or(when_used_up, |rate| rate.min(when_used_up))
    }

    /// The usages at which the bills of two plans may start or stop being equal.
    pub(super) fn crossings(&self, other: &Self) -> Vec<f64> {
        let mut usages = vec![0.0, self.included, other.included];
        for own in self.lines() {
            for rival in other.lines() {
                usages.push((rival.base - own.base) / (own.rate - rival.rate));
            }
        }
        usages.retain(|usage| usage.is_finite() && *usage >= 0.0);
        usages
    }

    /// The bill inside the allowance, and past it.
    fn lines(&self) -> impl Iterator<Item = Line> {
        let inside = Line {
            base: self.fee,
            rate: 0.0,
        };
        let past = self.rate.map(|rate| Line {
            base: self.fee - rate * self.included,
            rate,
        });
        [inside].into_iter().chain(past)
    }
}
