//! One customer in a test: what its past foretells, and what it then used.

use std::ops::Range;

use crate::behaviour::History;

/// Each earlier month counts this much of the one after it.
const RECENCY: f64 = 0.7;
/// Months further back add nothing, and a customer who was last seen then has left.
const LONGEST_HISTORY: usize = 12;

/// When a test ran, as positions among the seller's months.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestRun {
    /// The whole months of the test.
    pub months: Range<usize>,
    /// How many months are wholly before it. By default they are all the earlier ones.
    pub history: usize,
}

impl TestRun {
    /// A test that began on the first day of a month.
    pub fn new(months: Range<usize>) -> Self {
        Self {
            history: months.start,
            months,
        }
    }
}

/// What the months before a test say of one customer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Past {
    /// Its usage in a typical month with any.
    pub(super) level: f64,
    /// Its mean usage, idle months included.
    pub(super) size: f64,
    /// The share of months with any usage.
    pub(super) activity: f64,
    /// 1 if every month was at its level, and less the more it varies or idles.
    pub(super) steadiness: f64,
    /// The score of its last month.
    pub(super) latest: f64,
}

impl Past {
    /// From the months before `start`. `None` if it used nothing in them.
    pub(super) fn of(customer: History, start: usize) -> Option<Self> {
        let months = &customer.months[start.saturating_sub(LONGEST_HISTORY)..start];
        let (mut total, mut size, mut activity, mut ln_level) = (0.0, 0.0, 0.0, 0.0);
        for (month, weight) in months.iter().rev().zip(recency()) {
            total += weight;
            size += weight * month.usage;
            if month.usage > 0.0 {
                activity += weight;
                ln_level += weight * month.usage.ln();
            }
        }
        if activity == 0.0 {
            return None;
        }

        let level = (ln_level / activity).exp();
        let mut steadiness = 0.0;
        for (month, weight) in months.iter().rev().zip(recency()) {
            let score = score(month.usage, level);
            steadiness += weight * 4.0 * score * (1.0 - score);
        }
        Some(Self {
            level,
            size: size / total,
            activity: activity / total,
            steadiness: steadiness / total,
            latest: score(months.last()?.usage, level),
        })
    }
}

fn recency() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(1.0), |weight| Some(weight * RECENCY))
}

/// Usage against a level, from 0 for none through ½ at the level to 1. Usage is too heavy-tailed
/// for a comparison of means, and this bounds what one customer can do.
pub(super) fn score(usage: f64, level: f64) -> f64 {
    usage / (usage + level)
}

/// A customer with usage before the test.
#[derive(Clone, Copy, Debug)]
pub(super) struct Subject {
    pub(super) past: Past,
    /// Its mean month during the test.
    pub(super) usage: f64,
    /// −ln of its price multiple: 0 in the control, and above 0 for a discount.
    pub(super) cut: f64,
}

impl Subject {
    pub(super) fn new(customer: History, run: &TestRun, price_multiple: f64) -> Option<Self> {
        let during = &customer.months[run.months.clone()];
        Some(Self {
            past: Past::of(customer, run.history)?,
            usage: during.iter().map(|month| month.usage).sum::<f64>() / during.len() as f64,
            cut: -price_multiple.ln(),
        })
    }

    /// Its score, had it stayed on list prices, if the elasticity is as given.
    pub(super) fn score_at(&self, elasticity: f64) -> f64 {
        score(self.usage * (-elasticity * self.cut).exp(), self.past.level)
    }
}
