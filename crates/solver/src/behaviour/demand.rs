//! How much a customer uses on a plan, and what that is worth to it.
//!
//! A customer's *need* is what it would use at list price. Each unit also costs the customer as
//! much again in work of its own, so free usage is finite. With elasticity e, at a marginal price
//! of p times list it uses need · ((1 + p)/2)^(−2e). That is its best response when using r times
//! its need is worth need · (2·(r^a − 1)/a − (r − 1)) more than the need itself, where
//! a = 1 − 1/(2e).

use crate::plans::Terms;

/// Stands for "unacceptable" in sums, where infinity would make NaN.
pub(super) const UNBEARABLE: f64 = 1e30;

/// Demand at one elasticity.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    elasticity: f64,
    /// The a of the formula.
    curvature: f64,
}

/// Usage and its worth at one marginal price, for each unit of need.
#[derive(Clone, Copy, Debug)]
struct AtPrice {
    usage: f64,
    worth: f64,
}

/// A plan's terms, with all that can be worked out before a customer's need is known.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tariff {
    demand: Demand,
    fee: f64,
    included: f64,
    /// 0 for a hard cap, where nothing is used past the allowance.
    rate: f64,
    inside_allowance: AtPrice,
    past_allowance: AtPrice,
}

/// A customer's best use of one plan in one month.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Use {
    pub(super) usage: f64,
    pub(super) bill: f64,
    /// What the usage is worth beyond the need itself, less the bill.
    pub(super) surplus: f64,
}

/// Surplus for each seat is `slope` · need − `fee`, for needs up to `until`. Past that it is lower.
#[derive(Clone, Copy, Debug)]
pub(super) struct FirstLine {
    pub(super) fee: f64,
    pub(super) slope: f64,
    pub(super) until: f64,
    /// Usage for each unit of need.
    pub(super) usage: f64,
}

impl Demand {
    pub(super) fn new(elasticity: f64) -> Self {
        Self {
            elasticity,
            curvature: 1.0 - 0.5 / elasticity,
        }
    }

    pub(super) fn tariff(self, terms: &Terms) -> Tariff {
        let nothing_more = AtPrice {
            usage: 0.0,
            worth: self.worth(0.0),
        };
        Tariff {
            demand: self,
            fee: terms.fee,
            included: terms.included,
            rate: terms.rate.unwrap_or(0.0),
            inside_allowance: self.at_price(0.0),
            past_allowance: terms.rate.map_or(nothing_more, |rate| self.at_price(rate)),
        }
    }

    fn at_price(self, price: f64) -> AtPrice {
        let usage = (0.5 * (1.0 + price)).powf(-2.0 * self.elasticity);
        AtPrice {
            usage,
            worth: self.worth(usage),
        }
    }

    /// What using `multiple` times a need of 1 is worth, beyond the need itself.
    fn worth(self, multiple: f64) -> f64 {
        let ln_multiple = multiple.max(f64::MIN_POSITIVE).ln();
        let growth = if self.curvature.abs() < 1e-9 {
            ln_multiple
        } else {
            (self.curvature * ln_multiple).exp_m1() / self.curvature
        };
        (2.0 * growth - (multiple - 1.0)).max(-UNBEARABLE)
    }
}

impl Tariff {
    /// Seats multiply the fee and the allowance.
    #[inline]
    pub(super) fn best_use(&self, need: f64, seats: f64) -> Use {
        let (fee, included) = (seats * self.fee, seats * self.included);
        let if_charged = need * self.past_allowance.usage;
        if if_charged >= included {
            let bill = fee + self.rate * (if_charged - included);
            return Use {
                usage: if_charged,
                bill,
                surplus: need * self.past_allowance.worth - bill,
            };
        }
        let if_free = need * self.inside_allowance.usage;
        let (usage, worth) = if if_free <= included {
            (if_free, self.inside_allowance.worth)
        } else {
            (included, self.demand.worth(included / need))
        };
        Use {
            usage,
            bill: fee,
            surplus: need * worth - fee,
        }
    }

    pub(super) fn first_line(&self) -> FirstLine {
        let is_unlimited = self.rate == 0.0 && self.past_allowance.usage > 0.0;
        let (at, rate, until) = if self.included == 0.0 || is_unlimited {
            (self.past_allowance, self.rate, f64::INFINITY)
        } else {
            let at = self.inside_allowance;
            (at, 0.0, self.included / at.usage)
        };
        FirstLine {
            fee: self.fee,
            slope: at.worth - rate * at.usage,
            until,
            usage: at.usage,
        }
    }

    /// The need behind `usage`. Under a hard cap, `usage` is what would be used without it.
    pub(super) fn need(&self, usage: f64, seats: f64) -> f64 {
        if usage > seats * self.included && self.past_allowance.usage > 0.0 {
            usage / self.past_allowance.usage
        } else {
            usage / self.inside_allowance.usage
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_other_usage_beats_the_best_use() {
        for elasticity in [0.2, 0.5, 1.1, 3.0] {
            let demand = Demand::new(elasticity);
            for (included, rate) in [(0.0, Some(0.7)), (90.0, Some(1.3)), (90.0, None)] {
                let terms = Terms {
                    fee: 20.0,
                    included,
                    rate,
                };
                for need in [1.0, 30.0, 80.0, 400.0] {
                    let best = demand.tariff(&terms).best_use(need, 1.0);
                    let surplus =
                        |usage: f64| need * demand.worth(usage / need) - terms.bill(usage);
                    assert!((surplus(best.usage) - best.surplus).abs() < 1e-9);
                    for step in 1..4000 {
                        assert!(surplus(0.25 * f64::from(step)) <= best.surplus + 1e-9);
                    }
                }
            }
        }
    }
}
