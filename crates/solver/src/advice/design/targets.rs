//! The limits that a line-up must meet, and how far one is from meeting them.

use super::KnownMonths;
use crate::advice::RobustRequest;
use crate::advice::outlook::{least, mean};
use crate::behaviour::{Impact, LineUp, Panel};
use crate::plans::{ListPrices, Plan};
use crate::{Interrupt, Result};

/// A new plan must expect this many of today's customers, over the worlds and the months. The best
/// discounts are those that the largest customers take only when they respond to them.
const FEWEST_TAKERS: f64 = 0.25;
/// The blurred sample gives the mean of many futures, and only one will come. So this share of the
/// loss that is allowed is kept for bad luck.
const RESERVE: f64 = 0.25;
/// A plan that nobody takes misses its limit by this share of the yardstick.
const UNTAKEN_PLAN: f64 = 0.01;
/// A limit that was missed on the real customers is tightened by the miss, and by this share of
/// the limit more, so that the next try does not just miss it again.
const SAFETY: f64 = 0.02;
/// A miss smaller than this share is rounding.
const SLACK: f64 = 1e-9;

/// The change in a month's profit over the worlds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gains {
    pub(super) mean: f64,
    pub(super) worst: f64,
}

impl Gains {
    pub(super) fn of(by_world: &[f64]) -> Self {
        Self {
            mean: mean(by_world),
            worst: least(by_world),
        }
    }
}

/// What a line-up does to today's customers.
#[derive(Clone, Debug)]
pub(super) struct Measures {
    pub(super) gains: Gains,
    pub(super) leaving_share: f64,
    /// How many customers the least popular new plan expects; infinite if there is none.
    pub(super) fewest_takers: f64,
    /// For each of today's plans, the share of its customers who are worse off.
    pub(super) worse_off: Vec<f64>,
}

impl Measures {
    /// On all of them, where `impact` is known. New plans follow the first `kept_plans`.
    pub(super) fn of(
        line_up: &LineUp,
        kept_plans: usize,
        impact: &Impact,
        observed: &Panel,
    ) -> Self {
        let simulation = &impact.mean.simulation;
        let new_plans = simulation.plans[kept_plans..].iter();
        let shares: Vec<f64> = new_plans.map(|plan| plan.share).collect();
        Self {
            gains: Gains::of(&impact.by_world),
            leaving_share: 1.0 - simulation.outcome.served_share,
            fewest_takers: least(&shares) * observed.present_customers() as f64,
            worse_off: observed.worse_off_shares(line_up),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Targets {
    /// Weighs a miss in a share against one in money.
    pub(super) yardstick: f64,
    /// What is gained with no new plan.
    pub(super) gain_to_beat: f64,
    /// The most that the worst world may lose on the blurred sample, and on today's customers.
    max_blurred_loss: f64,
    max_loss: f64,
    max_leaving_share: f64,
    fewest_takers: f64,
    max_worse_off: Vec<f64>,
}

impl Targets {
    pub(super) fn new(
        known: KnownMonths,
        request: &RobustRequest,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let (panel, limits) = (known.simulated, &request.plans.limits);
        let today = known.observed.takings(0);
        let allowed = request.max_loss * today.yardstick();
        let (mut max_loss, mut reserve, mut gain_to_beat) = (allowed, RESERVE * allowed, 0.0);
        if !limits.existing_plans.is_empty() {
            // New plans cannot be asked to undo a loss that the existing ones make by themselves.
            let existing = Plan::terms_of(&limits.existing_plans);
            let alone = LineUp::new(existing, ListPrices::Keep, []);
            let impact = panel.impact(known.observed, &alone, &request.worlds, interrupt)?;
            let gains = Gains::of(&impact.by_world);
            max_loss = max_loss.max(-gains.worst);
            reserve = reserve.min(max_loss + gains.worst);
            gain_to_beat = gains.mean;
        }
        let on_each_plan = limits.min_plan_share.unwrap_or(0.0) * panel.present_customers() as f64;
        Ok(Self {
            // A seller with no revenue has a yardstick of 0.
            yardstick: today.yardstick().max(0.01 * today.turnover()),
            gain_to_beat,
            max_blurred_loss: max_loss - reserve,
            max_loss,
            max_leaving_share: 1.0 - limits.min_served_share.unwrap_or(0.0),
            fewest_takers: on_each_plan.max(FEWEST_TAKERS),
            max_worse_off: vec![request.max_worse_off; panel.today().plans().len()],
        })
    }

    pub(super) fn allow_worse_off(&self, shares: &[f64]) -> bool {
        (shares.iter().zip(&self.max_worse_off)).all(|(&share, &most)| excess(share, most) == 0.0)
    }

    /// How far the worst world on the blurred sample is past its limit, in money a month.
    pub(super) fn blurred_shortfall(&self, gains: Gains) -> f64 {
        self.excess_loss(gains, self.max_blurred_loss)
    }

    /// How far `measures` are from meeting the limits, in money a month. 0 meets them.
    pub(super) fn shortfall(&self, measures: &Measures) -> f64 {
        let mut in_shares = excess(measures.leaving_share, self.max_leaving_share)
            + UNTAKEN_PLAN * excess(1.0, measures.fewest_takers / self.fewest_takers);
        for (&share, &most) in measures.worse_off.iter().zip(&self.max_worse_off) {
            in_shares += excess(share, most);
        }
        in_shares * self.yardstick + self.excess_loss(measures.gains, self.max_loss)
    }

    fn excess_loss(&self, gains: Gains, most: f64) -> f64 {
        excess(-gains.worst / self.yardstick, most / self.yardstick) * self.yardstick
    }

    /// Moves each limit that all the customers miss, so that it asks the sample for as much more
    /// than it shows now.
    pub(super) fn tighten(&mut self, wanted: &Self, all: &Measures, sample: &Measures) {
        let losses = [-all.gains.worst, -sample.gains.worst];
        lower(&mut self.max_loss, wanted.max_loss, losses);
        let leaving = [all.leaving_share, sample.leaving_share];
        lower(
            &mut self.max_leaving_share,
            wanted.max_leaving_share,
            leaving,
        );
        for (plan, most) in self.max_worse_off.iter_mut().enumerate() {
            let shares = [all.worse_off[plan], sample.worse_off[plan]];
            lower(most, wanted.max_worse_off[plan], shares);
        }
        if all.fewest_takers < wanted.fewest_takers {
            let missing = (1.0 + SAFETY) * wanted.fewest_takers - all.fewest_takers;
            self.fewest_takers = self.fewest_takers.max(sample.fewest_takers + missing);
        }
    }
}

fn excess(figure: f64, most: f64) -> f64 {
    (figure - most - SLACK).max(0.0)
}

/// Lowers an upper bound, if the figure on all the customers is above the one that is `wanted`.
fn lower(aimed_at: &mut f64, wanted: f64, [on_all, on_sample]: [f64; 2]) {
    if on_all > wanted {
        let next = on_sample - (on_all - wanted) - SAFETY * wanted;
        *aimed_at = aimed_at.min(next).max(0.0);
    }
}
