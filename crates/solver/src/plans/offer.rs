//! What a buyer does when faced with some plans: his best use of each, and his pick among them.

use super::{ListPrices, Terms};
use crate::Market;
use crate::market::TIE;
use crate::numeric::{PowerCurve, Stretch, upper_envelope};
use crate::technology::Model;

/// A buyer who would pay more than this multiple of list price for more usage is rationed. Without such a line, a plan
/// with next to no usage would meet any limit on the share served.
const RATIONED_RATE: f64 = 2.0;

/// One way to use one offer: on a given model, and either up to the allowance or past it.
///
/// The stretch's curve is the buyer's surplus. With `rise` its varying part, he values the usage at power·rise and pays
/// (power − 1)·rise − offset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Usage {
    pub(super) offer: usize,
    pub(super) model: usize,
    fixed_cost: f64,
    cost_per_rise: f64,
    /// e^ln_scale, which spares a capped buyer the exponential.
    quality: f64,
    /// The ln θ from which the buyer is rationed.
    rationed_from: f64,
}

impl Stretch<Usage> {
    pub(super) fn rise(&self, theta: f64, ln_theta: impl FnOnce() -> f64) -> f64 {
        if self.curve.power == 1.0 {
            theta * self.label.quality
        } else {
            self.curve.rise(ln_theta())
        }
    }

    /// The revenue, cost and buyer surplus of `mass` buyers whose rises add up to `rise`.
    pub(super) fn totals(&self, mass: f64, rise: f64) -> [f64; 3] {
        let PowerCurve { power, offset, .. } = self.curve;
        let cost = self.label.fixed_cost * mass + self.label.cost_per_rise * rise;
        [
            (power - 1.0) * rise - offset * mass,
            cost,
            rise + offset * mass,
        ]
    }
}

/// One buyer's use of one offer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Choice {
    /// 0 is taking no plan, and the plans follow in order.
    pub(crate) offer: usize,
    pub(crate) model: usize,
    pub(crate) bill: f64,
    pub(crate) cost: f64,
    pub(crate) surplus: f64,
}

impl Choice {
    pub(super) fn gross_value(&self) -> f64 {
        self.bill + self.surplus
    }
}

/// Everything that a buyer can pick from: first the outside option, then the plans.
#[derive(Clone, Debug)]
pub(crate) struct Offers<'a> {
    market: &'a Market,
    /// Each offer's best use against ln θ.
    uses: Vec<Vec<Stretch<Usage>>>,
}

impl<'a> Offers<'a> {
    pub(crate) fn new(
        market: &'a Market,
        list_prices: ListPrices,
        plans: impl IntoIterator<Item = Terms>,
    ) -> Self {
        let mut offers = Self {
            market,
            uses: Vec::with_capacity(8),
        };
        offers.push(if list_prices == ListPrices::Keep {
            Terms::LIST
        } else {
            Terms::NOTHING
        });
        plans.into_iter().for_each(|terms| offers.push(terms));
        offers
    }

    pub(super) fn push(&mut self, terms: Terms) {
        self.uses.push(self.best_use(terms));
    }

    /// The number of offers, the outside option included.
    pub(super) fn count(&self) -> usize {
        self.uses.len()
    }

    /// What type `theta` would get from `terms` if they were the next offer.
    pub(super) fn trial(&self, terms: Terms, theta: f64) -> Choice {
        use_at(&self.best_use(terms), theta, theta.ln())
    }

    /// The most surplus that type `theta` can have.
    pub(super) fn best_surplus(&self, theta: f64) -> f64 {
        let ln_theta = theta.ln();
        self.uses
            .iter()
            .map(|uses| use_at(uses, theta, ln_theta).surplus)
            .fold(0.0, f64::max)
    }

    /// What type `theta` picks. Among tied offers he takes the one that earns the seller most.
    pub(crate) fn choose(&self, theta: f64) -> Choice {
        self.weigh(theta).0
    }

    /// Whether type `theta` has a pick that no other offer ties.
    pub(super) fn is_decided(&self, theta: f64) -> bool {
        self.weigh(theta).1
    }

    fn weigh(&self, theta: f64) -> (Choice, bool) {
        let ln_theta = theta.ln();
        let choices = self.uses.iter().map(|uses| use_at(uses, theta, ln_theta));
        let mut best = use_at(&self.uses[0], theta, ln_theta);
        let (mut runner_up, mut largest) = (f64::NEG_INFINITY, best.gross_value());
        for choice in choices.clone().skip(1) {
            runner_up = runner_up.max(choice.surplus.min(best.surplus));
            largest = largest.max(choice.gross_value());
            if choice.surplus > best.surplus {
                best = choice;
            }
        }
        if best.surplus - runner_up > TIE * largest {
            return (best, true);
        }
        let tied = choices.filter(|choice| {
            best.surplus - choice.surplus <= TIE * best.gross_value().max(choice.gross_value())
        });
        let earns_more = |next: &Choice, held: &Choice| {
            next.bill - next.cost > held.bill - held.cost + 1e-13 * next.gross_value()
        };
        (
            tied.reduce(|held, next| if earns_more(&next, &held) { next } else { held })
                .unwrap_or(best),
            false,
        )
    }

    /// Which use wins against ln θ, ties aside.
    pub(super) fn schedule(&self) -> Vec<Stretch<Usage>> {
        upper_envelope(&self.uses)
    }

    /// The share of buyers who take a plan and are not rationed on it.
    pub(super) fn unrationed_share(&self) -> f64 {
        let schedule = self.schedule();
        // A hair down, so that a point that lies on a cutoff counts as above it.
        let above = |ln_theta: f64| {
            self.market
                .buyers()
                .share_from(((ln_theta - 1e-12).exp()).max(f64::MIN_POSITIVE))
        };
        let ends = schedule
            .iter()
            .skip(1)
            .map(|next| next.from)
            .chain([f64::INFINITY]);
        let on_plans = schedule
            .iter()
            .zip(ends)
            .filter(|(stretch, _)| stretch.label.offer > 0);
        on_plans
            .map(|(stretch, to)| {
                (above(stretch.from) - above(to.min(stretch.label.rationed_from))).max(0.0)
            })
            .sum()
    }

    fn best_use(&self, terms: Terms) -> Vec<Stretch<Usage>> {
        match self.market.lineup().models() {
            [only] => self.uses_of(terms, 0, only),
            models => upper_envelope(
                &models
                    .iter()
                    .enumerate()
                    .map(|(i, model)| self.uses_of(terms, i, model))
                    .collect::<Vec<_>>(),
            ),
        }
    }

    /// The allowance costs nothing more, so the buyer uses all of it, and goes past it once his type makes that pay.
    fn uses_of(&self, terms: Terms, position: usize, model: &Model) -> Vec<Stretch<Usage>> {
        let budget = terms.included / self.market.list_markup();
        let at_budget = model.cost_for(budget);
        let ln_marginal = at_budget.ln_marginal_for(budget);
        let usage = Usage {
            offer: self.uses.len(),
            model: position,
            fixed_cost: budget,
            cost_per_rise: 0.0,
            quality: 0.0,
            rationed_from: match terms.rate {
                Some(..=RATIONED_RATE) => f64::INFINITY,
                _ => ln_marginal + (RATIONED_RATE * self.market.list_markup()).ln(),
            },
        };
        let mut uses = Vec::with_capacity(3);
        if budget > 0.0 || terms.rate.is_none() {
            let curve = PowerCurve {
                ln_scale: at_budget.ln_quality_for(budget),
                power: 1.0,
                offset: -terms.fee,
            };
            uses.push(Stretch {
                from: f64::NEG_INFINITY,
                curve,
                label: Usage {
                    quality: curve.ln_scale.exp(),
                    ..usage
                },
            });
        }
        let Some(rate) = terms.rate else { return uses };
        let markup = rate * self.market.list_markup();
        let ln_markup = markup.ln();
        // A commitment's fee and allowance cancel, and must not leave rounding behind as a fee.
        let prepaid = Some(rate * terms.included - terms.fee)
            .filter(|net| net.abs() > 1e-14 * terms.fee)
            .unwrap_or(0.0);
        for cost in model.costs().iter().skip_while(|cost| *cost != at_budget) {
            let at_cost = cost.surplus();
            let ln_scale = at_cost.ln_scale + (1.0 - at_cost.power) * ln_markup;
            uses.push(Stretch {
                from: ln_markup + ln_marginal.max(cost.from_ln_marginal),
                curve: PowerCurve {
                    ln_scale,
                    power: at_cost.power,
                    offset: markup * cost.endowment + prepaid,
                },
                label: Usage {
                    fixed_cost: -cost.endowment,
                    cost_per_rise: (at_cost.power - 1.0) / markup,
                    ..usage
                },
            });
        }
        uses
    }
}

fn use_at(uses: &[Stretch<Usage>], theta: f64, ln_theta: f64) -> Choice {
    let stretch = uses
        .iter()
        .rfind(|stretch| stretch.from <= ln_theta)
        .unwrap_or(&uses[0]);
    let [bill, cost, surplus] = stretch.totals(1.0, stretch.rise(theta, || ln_theta));
    Choice {
        offer: stretch.label.offer,
        model: stretch.label.model,
        bill,
        cost,
        surplus,
    }
}
