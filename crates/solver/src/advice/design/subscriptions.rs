//! New allowances, overage and tiers for a seller of subscriptions.
//!
//! Each of today's paid plans has a slot, and the rest are new plans. `size` is the allowance and
//! `rate` the overage, which becomes a hard cap when it is turned well past what may be charged.
//! `fee` is a new plan's fee, and for one of today's the change in it.
//!
//! A plan must be fit to publish: its overage covers its cost and is at most the largest of list
//! price, today's rate and 1.5 times cost, and its allowance is worth its fee, unless today's is
//! not.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::MOST_NEW_PLANS;
use super::dials::{Dials, Publishable, Setting, Shape, Sizes, between, line_up};
use crate::advice::RobustRequest;
use crate::behaviour::{LineUp, Panel, Pricing};
use crate::plans::{Plan, Terms};

const MOST_OVERAGE_OVER_COST: f64 = 1.5;
/// An allowance that would rise by less than this factor stays as it is.
const KEPT_UP_TO: f64 = 1.1;
/// The `rate` dial is 0 at the highest overage, and a hard cap from here.
const CAPPED_FROM: f64 = 0.3;

pub(super) struct Subscriptions<'a> {
    today: &'a Pricing,
    request: &'a RobustRequest,
    numbers: Publishable<'a>,
    /// The positions of today's plans that have a fee. A free plan stays as it is.
    paid: Vec<usize>,
    /// For each of those, its customers' busiest months for each seat, rising.
    peaks: Vec<Vec<f64>>,
    sizes: Sizes,
    /// The highest overage on a new plan.
    highest_rate: f64,
    /// What a unit of usage costs.
    lowest_rate: f64,
}

impl<'a> Subscriptions<'a> {
    pub(super) fn new(panel: &Panel, today: &'a Pricing, request: &'a RobustRequest) -> Self {
        let plans = today.plans().iter().enumerate();
        let paid: Vec<usize> = plans
            .filter_map(|(position, plan)| (plan.fee() > 0.0).then_some(position))
            .collect();
        Self {
            today,
            request,
            numbers: Publishable {
                rounding: request.plans.rounding,
                limits: &request.plans.limits,
            },
            peaks: paid.iter().map(|&plan| peaks(panel, plan + 1)).collect(),
            paid,
            sizes: Sizes::of(panel),
            lowest_rate: panel.mean_unit_cost(),
            highest_rate: (MOST_OVERAGE_OVER_COST * panel.mean_unit_cost()).max(1.0),
        }
    }

    fn overage(&self, dial: f64, highest: f64) -> Option<f64> {
        let wanted = (highest * dial.min(0.0).exp()).max(self.lowest_rate);
        let rate = self.numbers.rate(wanted);
        // Where rounding would pass the highest rate, a step down stays within it.
        let rate = match self.numbers.rounding {
            Some(rounding) if rate > highest => rounding.rate_up_to(highest),
            _ => rate,
        };
        (dial < CAPPED_FROM && rate <= highest).then_some(rate)
    }

    /// One of today's allowances, moved to near `wanted`. It tends to stop where too many would be
    /// worse off, and two digits can be a tenth away from there. So a large one may have a digit
    /// more, as long as it ends in a zero.
    fn moved_allowance(&self, old: f64, wanted: f64) -> f64 {
        let round = self.numbers.allowance(wanted);
        let finer = (self.numbers.rounding).map_or(wanted, |rounding| {
            rounding.with_one_more_digit().allowance_up_to(wanted)
        });
        // Today's need not be a round number, and may well be the one to keep.
        if (old..KEPT_UP_TO * old).contains(&wanted) {
            old
        } else if finer % 10.0 == 0.0 {
            finer
        } else {
            round
        }
    }

    fn changed(&self, old: &Terms, dials: Dials) -> Terms {
        let moves_fee = self.request.change_fees && dials.fee.abs() > 0.05;
        let fee = if moves_fee {
            self.numbers.fee(old.fee * dials.fee.exp())
        } else {
            old.fee
        };
        let is_worth_its_fee = old.included >= old.fee || old.rate == Some(0.0);
        let least = if is_worth_its_fee { fee } else { 0.0 };
        let highest = self.highest_rate.max(old.rate.unwrap_or(0.0));
        Terms {
            fee,
            included: (self.moved_allowance(old.included, dials.size.exp())).max(least),
            rate: self.overage(dials.rate, highest),
        }
    }

    /// A tier anywhere among the usage, or one just under a plan of today's in fee.
    fn draw_new_plan(&self, rate: f64, rng: &mut ChaCha8Rng) -> Dials {
        let anywhere = self.sizes.ln_size_at(between(0.0, 1.0, rng)) + between(-1.3, 0.5, rng);
        let neighbour = self.paid.choose(rng).filter(|_| rng.random_bool(0.4));
        let fee = neighbour.map_or(anywhere, |&plan| {
            self.today.plans()[plan].fee().ln() - between(0.0, 0.2, rng)
        });
        Dials {
            size: fee + between(0.0, 1.6, rng),
            rate,
            fee,
        }
    }

    fn new_plan(&self, dials: Dials) -> Option<Terms> {
        let fee = self.numbers.fee(dials.fee.exp());
        let terms = Terms {
            fee,
            included: self.numbers.allowance_for(fee, dials.size.exp()).max(fee),
            rate: self.overage(dials.rate, self.highest_rate),
        };
        (fee > 0.0 && terms.is_usable() && self.numbers.limits.allow(&terms)).then_some(terms)
    }
}

impl Shape for Subscriptions<'_> {
    fn slots(&self) -> usize {
        self.paid.len() + (self.request.plans.count - self.kept_plans()).min(MOST_NEW_PLANS)
    }

    fn kept_plans(&self) -> usize {
        self.today.plans().len()
    }

    fn draw(&self, slot: usize, rng: &mut ChaCha8Rng) -> Dials {
        let rate = between(-0.9, 2.0 * CAPPED_FROM, rng);
        let Some(&plan) = self.paid.get(slot) else {
            return self.draw_new_plan(rate, rng);
        };
        // Either near today's allowance, or where about as many pass it as may be worse off.
        let (old, peaks) = (&self.today.plans()[plan], &self.peaks[slot]);
        let passing = self.request.max_worse_off * between(0.7, 1.1, rng).min(1.0);
        let place = ((1.0 - passing) * peaks.len() as f64) as usize;
        let by_peaks = peaks.get(place).or(peaks.last()).copied().unwrap_or(0.0);
        let size = if old.included() > 0.0 && rng.random_bool(0.4) {
            old.included() * between(-0.4, 0.4, rng).max(0.01).exp()
        } else {
            by_peaks.max(0.1 * old.fee())
        };
        Dials {
            size: size.ln(),
            rate,
            fee: between(-0.5, 0.7, rng) * f64::from(rng.random_bool(0.5)),
        }
    }

    fn line_up(&self, setting: &Setting) -> Option<LineUp> {
        let old = Plan::terms_of(self.today.plans());
        let (mut kept, mut new) = (old.clone(), Vec::new());
        for (slot, dials) in setting.slots.iter().enumerate() {
            match (*dials, self.paid.get(slot)) {
                (Some(dials), Some(&plan)) => kept[plan] = self.changed(&old[plan], dials),
                (Some(dials), None) => new.extend(self.new_plan(dials)),
                (None, _) => {}
            }
        }
        let usable = (kept.iter().zip(&old)).all(|(new, old)| new == old || new.is_usable());
        let changes = kept != old || !new.is_empty();
        (usable && changes).then(|| line_up(kept, old.len(), new, self.today.beside_plans()))
    }
}

fn peaks(panel: &Panel, offer: usize) -> Vec<f64> {
    let holders = panel.customers().filter(|one| one.has_been_on(offer));
    let mut peaks: Vec<f64> = holders.map(|one| one.peak_on(offer)).collect();
    peaks.sort_by(f64::total_cmp);
    peaks
}
