//! Quick estimates of what a line-up does, by the same simulation as every reported figure.

use super::targets::{Gains, Measures};
use super::{KnownMonths, sample};
use crate::advice::outlook::least;
use crate::behaviour::{
    FIRST_SCORED, Habits, LineUp, MEMORY, Observer, Panel, Responder, Worlds, is_worse_off,
};

/// Who is worse off is counted on at most this many of each plan's customers, evenly spread by
/// their busiest month.
const MOST_HOLDERS: usize = 500;

/// A customer of a sample.
struct Member {
    habits: Habits,
    /// How many real customers it stands for.
    heads: f64,
}

struct Sample {
    members: Vec<Member>,
    first_scored: usize,
    /// Turns a sum over the sample's scored months into a month of the real customers.
    to_money: f64,
}

impl Sample {
    fn new(panel: &Panel, first_scored: usize, real_turnover: f64, worlds: &Worlds) -> Self {
        let mut observer = Observer::new(panel.today(), worlds);
        let members = panel.customers().map(|customer| Member {
            habits: observer.habits(customer.months),
            heads: customer.weight,
        });
        let months = (panel.months() - first_scored) as f64;
        let turnover = months * panel.takings(first_scored).turnover();
        Self {
            members: members.collect(),
            first_scored,
            to_money: if turnover > 0.0 {
                real_turnover / turnover
            } else {
                0.0
            },
        }
    }
}

pub(super) struct Scorer<'a> {
    worlds: &'a Worlds,
    blurred: Sample,
    unblurred: Sample,
    /// How many customers shares are of.
    customers: f64,
    observed: &'a Panel,
    /// For each of today's plans, the ranks of some of its customers.
    holders: Vec<Vec<usize>>,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(known: KnownMonths<'a>, cells: usize, worlds: &'a Worlds) -> Self {
        let panel = known.simulated;
        let turnover = panel.takings(FIRST_SCORED).turnover();
        let plans = 1..panel.today().offers().len();
        Self {
            worlds,
            blurred: Sample::new(
                &sample::blurred(panel, cells, known.are_months_real()),
                MEMORY,
                turnover,
                worlds,
            ),
            unblurred: Sample::new(&sample::unblurred(panel), FIRST_SCORED, turnover, worlds),
            customers: panel.present_customers() as f64,
            observed: known.observed,
            holders: plans.map(|offer| holders(known.observed, offer)).collect(),
        }
    }

    /// What the line-up gains on customers like today's.
    pub(super) fn blurred_gains(&self, line_up: &LineUp) -> Gains {
        let mut responder = Responder::new(self.observed.today(), line_up, self.worlds);
        let (sample, mut changes) = (&self.blurred, vec![0.0; self.worlds.count()]);
        for Member { habits, heads } in &sample.members {
            let weight = heads * sample.to_money;
            responder.add_changes(habits, sample.first_scored, weight, &mut changes);
        }
        Gains::of(&changes)
    }

    /// What it does to today's customers themselves. New plans follow the first `kept_plans`.
    pub(super) fn measure(&self, line_up: &LineUp, kept_plans: usize) -> Measures {
        let mut responder = Responder::new(self.observed.today(), line_up, self.worlds);
        let (sample, mut changes) = (&self.unblurred, vec![0.0; self.worlds.count()]);
        let mut takers = vec![0.0; line_up.offers().len()];
        let mut leavers = 0.0;
        for Member { habits, heads } in &sample.members {
            let weight = heads * sample.to_money;
            responder.visit(habits, sample.first_scored, |response| {
                response.add_profit_changes(weight, &mut changes);
                leavers += response.add_heads(*heads, &mut takers);
            });
        }
        let worlds = self.worlds.count() as f64;
        Measures {
            gains: Gains::of(&changes),
            leaving_share: leavers / worlds / self.customers,
            fewest_takers: least(&takers[1 + kept_plans..]) / worlds,
            worse_off: self.worse_off(line_up),
        }
    }

    /// For each of today's plans, the share of its customers who are worse off. It is far cheaper
    /// than the rest.
    pub(super) fn worse_off(&self, line_up: &LineUp) -> Vec<f64> {
        let old_plans = self.observed.today().plans();
        let mut shares = vec![0.0; old_plans.len()];
        for (plan, (old, new)) in old_plans.iter().zip(line_up.plans()).enumerate() {
            if old != new {
                let holders = self.holders[plan].iter();
                let customers = holders.map(|&rank| self.observed.customer(rank));
                let worse_off = customers.filter(|&one| is_worse_off(one, plan + 1, old, new));
                shares[plan] = worse_off.count() as f64 / self.holders[plan].len().max(1) as f64;
            }
        }
        shares
    }
}

fn holders(panel: &Panel, offer: usize) -> Vec<usize> {
    let mut by_peak: Vec<(f64, usize)> = (panel.customers().enumerate())
        .filter(|(_, customer)| customer.has_been_on(offer))
        .map(|(rank, customer)| (customer.peak_on(offer), rank))
        .collect();
    by_peak.sort_by(|a, b| a.0.total_cmp(&b.0));
    let kept = by_peak.len().min(MOST_HOLDERS);
    (0..kept)
        .map(|place| by_peak[((2 * place + 1) * by_peak.len()) / (2 * kept)].1)
        .collect()
}
