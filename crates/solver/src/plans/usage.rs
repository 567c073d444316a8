//! A buyer's best use of one plan, as a function of his type θ.
//!
//! The allowance costs nothing more once the fee is paid, so he uses all of it. With Q the quality
//! that it buys, his surplus is θ·Q − fee. Where the plan has a rate, he goes past the allowance
//! once θ exceeds m·C′(Q), with m the rate times the list markup. From there his surplus is
//! max over Q of θ·Q − m·C(Q), plus what the allowance saves him, less the fee. Both are power
//! curves in θ, so the best model, and later the best plan, is an exact upper envelope.

use super::Terms;
use crate::Market;
use crate::market::Totals;
use crate::numeric::{PowerCurve, Stretch, upper_envelope};

/// A buyer who would pay more than this multiple of list price for more usage is rationed. Without
/// such a line, a plan with next to no usage would meet any limit on the share served.
const RATIONED_RATE: f64 = 2.0;

/// A commitment's fee and allowance cancel. What is left below this share of the fee is rounding,
/// and must not count as a fee.
const CANCELLED: f64 = 1e-14;

/// One way to use one offer: on a given model, and either up to the allowance or past it.
///
/// It labels a stretch whose curve is the buyer's surplus, rise + offset. The *rise* is the part
/// that varies with his type. He values the usage at power·rise, so he pays
/// (power − 1)·rise − offset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Usage {
    pub(super) offer: usize,
    pub(super) model: usize,
    /// The ln θ from which the buyer is rationed.
    pub(super) rationed_from: f64,
    /// The seller's cost is `fixed_cost + cost_per_rise · rise`.
    fixed_cost: f64,
    cost_per_rise: f64,
    /// The quality that the allowance buys, kept to spare a capped buyer the exponential.
    quality: f64,
}

impl Stretch<Usage> {
    /// The part of type `theta`'s surplus that varies with his type.
    pub(super) fn rise(&self, theta: f64, ln_theta: impl FnOnce() -> f64) -> f64 {
        if self.curve.power == 1.0 {
            theta * self.label.quality
        } else {
            self.curve.rise(ln_theta())
        }
    }

    /// The totals of `mass` buyers whose rises add up to `rise`.
    pub(super) fn totals(&self, mass: f64, rise: f64) -> Totals {
        let PowerCurve { power, offset, .. } = self.curve;
        Totals {
            revenue: (power - 1.0) * rise - offset * mass,
            cost: self.label.fixed_cost * mass + self.label.cost_per_rise * rise,
            surplus: rise + offset * mass,
        }
    }
}

/// The best use of `terms`, the offer at position `offer`, on any model, against ln θ.
pub(super) fn best_use(market: &Market, offer: usize, terms: Terms) -> Vec<Stretch<Usage>> {
    let models = market.lineup().models().len();
    if models == 1 {
        return best_use_on_model(market, offer, terms, 0);
    }
    let by_model: Vec<_> = (0..models)
        .map(|model| best_use_on_model(market, offer, terms, model))
        .collect();
    upper_envelope(&by_model)
}

fn best_use_on_model(
    market: &Market,
    offer: usize,
    terms: Terms,
    position: usize,
) -> Vec<Stretch<Usage>> {
    let model = &market.lineup().models()[position];
    let budget = terms.included / market.list_markup();
    let cost_at_budget = model.cost_for(budget);
    let ln_marginal_cost = cost_at_budget.ln_marginal_for(budget);
    let within_allowance = Usage {
        offer,
        model: position,
        rationed_from: match terms.rate {
            Some(..=RATIONED_RATE) => f64::INFINITY,
            _ => ln_marginal_cost + (RATIONED_RATE * market.list_markup()).ln(),
        },
        fixed_cost: budget,
        cost_per_rise: 0.0,
        quality: 0.0,
    };

    let mut uses = Vec::with_capacity(1 + model.costs().len());
    if budget > 0.0 || terms.rate.is_none() {
        let ln_quality = cost_at_budget.ln_quality_for(budget);
        uses.push(Stretch {
            from: f64::NEG_INFINITY,
            curve: PowerCurve {
                ln_scale: ln_quality,
                power: 1.0,
                offset: -terms.fee,
            },
            label: Usage {
                quality: ln_quality.exp(),
                ..within_allowance
            },
        });
    }

    let Some(rate) = terms.rate else { return uses };
    let markup = rate * market.list_markup();
    let ln_markup = markup.ln();
    let saving = allowance_less_fee(terms, rate);
    let costs = model.costs().iter();
    for cost in costs.skip_while(|cost| *cost != cost_at_budget) {
        let surplus_at_cost = cost.surplus();
        let power = surplus_at_cost.power;
        uses.push(Stretch {
            from: ln_markup + ln_marginal_cost.max(cost.from_ln_marginal),
            curve: PowerCurve {
                ln_scale: surplus_at_cost.ln_scale + (1.0 - power) * ln_markup,
                power,
                offset: markup * cost.endowment + saving,
            },
            label: Usage {
                fixed_cost: -cost.endowment,
                cost_per_rise: (power - 1.0) / markup,
                ..within_allowance
            },
        });
    }
    uses
}

/// What the allowance would cost at the plan's `rate`, less the fee.
fn allowance_less_fee(terms: Terms, rate: f64) -> f64 {
    let net = rate * terms.included - terms.fee;
    if net.abs() > CANCELLED * terms.fee {
        net
    } else {
        0.0
    }
}
