//! Ironing against a fringe, for continuous buyers.
//!
//! Taken alone, a served type would get its *lone level*: the higher of its deterrence level and
//! its virtual type. Where that falls, types are pooled. The unit of quality at level v, sold to
//! the types from k up, earns (min(k, price cap(v)) − v)·S(k). Each *rise*, a range of types along
//! which the lone level rises, offers one k, and a pool is a level at which a later rise takes the
//! lead. Linking the rises from the top down gives the best menu for every choice of the lowest
//! type served.

use std::ops::Range;

use super::rivals::Rivals;
use crate::buyers::{Continuous, Sample, sample_types, split_at_falls, type_at_level};
use crate::numeric::{first_where, rising_root};
use crate::{Interrupt, Result};

/// About how many types are sampled to find where the lone level falls.
const GRID: usize = 900;

/// Types that share one level, and so join one rise to a later one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pool {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) level: f64,
    /// The rise that holds `to`.
    next_rise: usize,
}

/// A type from which a condition holds, or no longer does.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub(super) from: f64,
    pub(super) holds: bool,
}

pub(super) struct Ironing<'a> {
    rivals: Rivals<'a>,
    buyers: &'a Continuous,
    /// Of the lone level.
    samples: Vec<Sample>,
    /// Each rise's positions in `samples`.
    rises: Vec<Range<usize>>,
    /// For each rise but the last, the pool by which the menu leaves it.
    exits: Vec<Option<Pool>>,
}

impl<'a> Ironing<'a> {
    pub(super) fn new(
        rivals: Rivals<'a>,
        buyers: &'a Continuous,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let grid = buyers.grid(GRID);
        let samples = sample_types(
            buyers,
            grid,
            |theta| lone_level(rivals, buyers, theta),
            interrupt,
        )?;
        let rises = find_rises(&samples);
        let mut ironing = Self {
            rivals,
            buyers,
            samples,
            exits: vec![None; rises.len()],
            rises,
        };
        for next in (1..ironing.rises.len()).rev() {
            interrupt.check()?;
            ironing.exits[next - 1] = Some(ironing.exit_from(ironing.rise(next - 1), next)?);
        }
        Ok(ironing)
    }

    /// The types at which `condition` turns. The first is the bottom of the support.
    pub(super) fn turns(
        &self,
        condition: impl Fn(f64) -> bool,
        interrupt: &Interrupt,
    ) -> Result<Vec<Turn>> {
        let from = self.samples[0].theta;
        let mut holds = condition(from);
        let mut turns = vec![Turn { from, holds }];
        for [below, above] in self.samples.array_windows() {
            interrupt.check()?;
            if condition(above.theta) != holds {
                holds = !holds;
                let from = first_where(|theta| condition(theta) == holds, below.theta, above.theta);
                turns.push(Turn { from, holds });
            }
        }
        Ok(turns)
    }

    /// Whether a lone `theta` would get just the deterrence quality.
    pub(super) fn is_deterred(&self, theta: f64) -> bool {
        let theta = theta.max(f64::MIN_POSITIVE);
        let virtual_type = self.buyers.virtual_type(theta);
        virtual_type <= 0.0
            || self.rivals.leader.ln_quality_at(virtual_type) <= self.rivals.ln_deterrence(theta)
    }

    /// Whether the leader gains by serving `theta` as well as the types above it.
    pub(super) fn is_worth_serving(&self, theta: f64) -> bool {
        if self.rivals.undercuts(theta) {
            return true;
        }
        if self.is_deterred(theta) {
            return false;
        }
        let virtual_type = self.buyers.virtual_type(theta);
        if !self.has_virtual_surplus(theta, virtual_type, virtual_type) {
            return false;
        }
        // Pooling can only lower the first item, and with it the virtual surplus.
        match self.first_pool(theta) {
            Ok(Some(pool)) => {
                pool.from > theta || self.has_virtual_surplus(theta, virtual_type, pool.level)
            }
            Ok(None) | Err(_) => true,
        }
    }

    /// The pools of the best menu for the types from `entry` up, in order.
    pub(super) fn pools(&self, entry: f64) -> Result<Vec<Pool>> {
        let mut pools = Vec::new();
        let mut next = self.first_pool(entry)?;
        while let Some(pool) = next {
            if pool.to > pool.from {
                pools.push(pool);
            }
            next = self.exits[pool.next_rise].map(|exit| Pool {
                from: exit.from.max(pool.to),
                ..exit
            });
        }
        Ok(pools)
    }

    /// Whether φ·(Q − D) + C_F(D) > C_L(Q), for the quality Q at `level` and the deterrence quality
    /// D. Both sides are divided by Q, so that neither overflows.
    fn has_virtual_surplus(&self, theta: f64, virtual_type: f64, level: f64) -> bool {
        let Rivals { leader, fringe } = self.rivals;
        let ln_deterrence = self.rivals.ln_deterrence(theta);
        let ln_quality = self.rivals.ln_quality(theta, level);
        let deterrence = (ln_deterrence - ln_quality).exp();
        let fringe_cost = (fringe.ln_cost(ln_deterrence) - ln_quality).exp();
        let leader_cost = (leader.ln_cost(ln_quality) - ln_quality).exp();
        virtual_type * (1.0 - deterrence) + fringe_cost > leader_cost
    }

    fn first_pool(&self, entry: f64) -> Result<Option<Pool>> {
        let next = self
            .rises
            .partition_point(|rise| self.samples[rise.start].theta <= entry);
        let own_exit = next.checked_sub(1).and_then(|own| self.exits[own]);
        let own_exit = own_exit.filter(|pool| entry < pool.from);
        if own_exit.is_some() || next == self.rises.len() {
            return Ok(own_exit);
        }

        // The entry lies inside a pool, or where the level falls.
        let level = lone_level(self.rivals, self.buyers, entry);
        // Just past a trough the level already rises, though no sample shows it yet.
        if level <= self.rise(next)[0].level
            && self.exits[next].is_none_or(|pool| level <= pool.level)
        {
            return Ok(self.exits[next]);
        }
        let alone = [Sample {
            theta: entry,
            level,
        }];
        self.exit_from(&alone, next).map(Some)
    }

    fn rise(&self, i: usize) -> &[Sample] {
        &self.samples[self.rises[i].clone()]
    }

    /// The pool by which the menu leaves `rise` for the rise at `next` or one that follows it.
    fn exit_from(&self, rise: &[Sample], mut next: usize) -> Result<Pool> {
        let mut lowest_level = self.rise(next)[0].level;
        let mut highest_level = rise[rise.len() - 1].level;
        // A later rise that is itself left before it takes the lead is skipped.
        while let Some(exit) = self.exits[next].filter(|exit| exit.level < highest_level) {
            if exit.level > lowest_level && self.lead_over(rise, next, exit.level) > 0.0 {
                highest_level = exit.level;
                break;
            }
            lowest_level = exit.level;
            next = exit.next_rise;
        }
        let level = rising_root(
            |level| self.lead_over(rise, next, level),
            lowest_level,
            highest_level,
        )?;
        Ok(Pool {
            from: self.cutoff(rise, level)?,
            to: self.cutoff(self.rise(next), level)?,
            level,
            next_rise: next,
        })
    }

    /// How much more the unit at `level` earns when sold from the rise at `later` than from `rise`.
    fn lead_over(&self, rise: &[Sample], later: usize, level: f64) -> f64 {
        self.profit(self.rise(later), level) - self.profit(rise, level)
    }

    /// The type in `rise` from which the unit at `level` is best sold.
    fn cutoff(&self, rise: &[Sample], level: f64) -> Result<f64> {
        type_at_level(rise, level, |below, above| {
            rising_root(
                |theta| lone_level(self.rivals, self.buyers, theta) - level,
                below,
                above,
            )
        })
    }

    fn profit(&self, rise: &[Sample], level: f64) -> f64 {
        // The outer root finder reports a NaN as a failure to converge.
        let Ok(cutoff) = self.cutoff(rise, level) else {
            return f64::NAN;
        };
        (cutoff.min(self.rivals.price_cap(level)) - level) * self.buyers.survival(cutoff)
    }
}

fn lone_level(rivals: Rivals, buyers: &Continuous, theta: f64) -> f64 {
    buyers
        .virtual_type(theta)
        .max(rivals.deterrence_level(theta))
}

/// The positions of each rise. The last sample always ends one, so that every pool has an end.
fn find_rises(samples: &[Sample]) -> Vec<Range<usize>> {
    let mut rises = Vec::new();
    let mut start = 0;
    for rise in split_at_falls(samples) {
        let end = start + rise.len();
        if rise.len() > 1 || end == samples.len() {
            rises.push(start..end);
        }
        start = end;
    }
    rises
}
