//! Ironing against a fringe, for continuous buyers.
//!
//! Taken alone, a served type would get the higher of its deterrence level and its virtual type. Where that falls,
//! types are pooled. The unit of quality at level v, sold to the types from k up, earns (min(k, cap(v)) − v)·S(k). Each
//! stretch on which the lone level rises offers one k, and a pool is a level at which a later stretch takes the lead.
//! Linking the stretches from the top down gives the best menu for every choice of the lowest type served.

use super::rivals::Rivals;
use crate::buyers::Continuous;
use crate::numeric::{first_where, rising_root, sorted_distinct};
use crate::{Interrupt, Result};

const GRID: usize = 900;
/// A fall in the level smaller than this, relative to the type, is rounding.
const NOISE: f64 = 1e-11;

/// A type and its lone level.
type Sample = (f64, f64);

/// Types that share one level.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) level: f64,
    /// The stretch that holds `to`.
    next: usize,
}

pub(super) struct Stretches<'a> {
    rivals: Rivals<'a>,
    buyers: &'a Continuous,
    samples: Vec<Sample>,
    /// Positions in `samples` along which the lone level rises.
    rises: Vec<std::ops::Range<usize>>,
    /// For each stretch but the last, the pool by which the menu leaves it.
    links: Vec<Option<Link>>,
}

impl<'a> Stretches<'a> {
    pub(super) fn new(
        rivals: Rivals<'a>,
        buyers: &'a Continuous,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let mut this = Self {
            rivals,
            buyers,
            samples: Vec::new(),
            rises: Vec::new(),
            links: Vec::new(),
        };
        let mut grid = buyers.grid(GRID);
        grid.extend(
            buyers
                .kinks()
                .iter()
                .flat_map(|&kink| [kink.next_down().max(buyers.support().0), kink]),
        );
        let sample = |theta| interrupt.check().map(|()| (theta, this.lone_level(theta)));
        this.samples = sorted_distinct(grid)
            .into_iter()
            .map(sample)
            .collect::<Result<_>>()?;

        let mut start = 0;
        for rise in this.samples.chunk_by(|a, b| b.1 >= a.1 - NOISE * b.0) {
            let end = start + rise.len();
            if rise.len() > 1 || end == this.samples.len() {
                this.rises.push(start..end);
            }
            start = end;
        }
        this.links = vec![None; this.rises.len()];
        for i in (1..this.rises.len()).rev() {
            interrupt.check()?;
            this.links[i - 1] = Some(this.link(this.rise(i - 1), i)?);
        }
        Ok(this)
    }

    /// The types at which `holds` turns, each with its new value. The first is the bottom of the support.
    pub(super) fn turns(
        &self,
        holds: impl Fn(f64) -> bool,
        interrupt: &Interrupt,
    ) -> Result<Vec<(f64, bool)>> {
        let mut turns = vec![(self.samples[0].0, holds(self.samples[0].0))];
        for pair in self.samples.windows(2) {
            interrupt.check()?;
            let now = holds(pair[1].0);
            if now != turns[turns.len() - 1].1 {
                turns.push((
                    first_where(|theta| holds(theta) == now, pair[0].0, pair[1].0),
                    now,
                ));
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

    /// Whether the leader gains by serving `theta` as well as the types above it: the sign of its virtual surplus.
    pub(super) fn is_worth_serving(&self, theta: f64) -> bool {
        let undercuts = self.rivals.undercuts(theta);
        if undercuts || self.is_deterred(theta) {
            return undercuts;
        }
        let virtual_type = self.buyers.virtual_type(theta);
        let ln_deterrence = self.rivals.ln_deterrence(theta);
        let pays = |level: f64| {
            let ln_quality = self.rivals.ln_quality(theta, level);
            let per_unit = |ln_amount: f64| (ln_amount - ln_quality).exp();
            virtual_type * (1.0 - per_unit(ln_deterrence))
                + per_unit(self.rivals.fringe.ln_cost(ln_deterrence))
                > per_unit(self.rivals.leader.ln_cost(ln_quality))
        };
        // Pooling can only lower the first item, and with it the virtual surplus.
        pays(virtual_type)
            && self
                .first_pool(theta)
                .ok()
                .flatten()
                .is_none_or(|pool| pool.from > theta || pays(pool.level))
    }

    /// The pools of the best menu for the types from `entry` up, in order.
    pub(super) fn pools(&self, entry: f64) -> Result<Vec<Link>> {
        let chain = std::iter::successors(self.first_pool(entry)?, |pool| {
            self.links[pool.next].map(|next| Link {
                from: next.from.max(pool.to),
                ..next
            })
        });
        Ok(chain.filter(|pool| pool.to > pool.from).collect())
    }

    fn first_pool(&self, entry: f64) -> Result<Option<Link>> {
        let later = self
            .rises
            .partition_point(|rise| self.samples[rise.start].0 <= entry);
        let own = later
            .checked_sub(1)
            .and_then(|i| self.links[i])
            .filter(|pool| entry < pool.from);
        if own.is_some() || later == self.rises.len() {
            return Ok(own);
        }
        let level = self.lone_level(entry);
        // Just past a trough the level already rises, though no sample shows it yet.
        if level <= self.rise(later)[0].1
            && self.links[later].is_none_or(|pool| level <= pool.level)
        {
            return Ok(self.links[later]);
        }
        self.link(&[(entry, level)], later).map(Some)
    }

    fn rise(&self, i: usize) -> &[Sample] {
        &self.samples[self.rises[i].clone()]
    }

    fn lone_level(&self, theta: f64) -> f64 {
        self.buyers
            .virtual_type(theta)
            .max(self.rivals.deterrence_level(theta))
    }

    /// The pool by which the menu leaves `rise` for the stretch `next` or one that follows it.
    fn link(&self, rise: &[Sample], mut next: usize) -> Result<Link> {
        let (mut low, mut high) = (self.rise(next)[0].1, rise[rise.len() - 1].1);
        let lead = |next: usize, level: f64| {
            self.profit(self.rise(next), level) - self.profit(rise, level)
        };
        while let Some(onward) = self.links[next].filter(|onward| onward.level < high) {
            if onward.level > low && lead(next, onward.level) > 0.0 {
                high = onward.level;
                break;
            }
            (low, next) = (onward.level, onward.next);
        }
        let level = rising_root(|level| lead(next, level), low, high)?;
        Ok(Link {
            from: self.cutoff(rise, level)?,
            to: self.cutoff(self.rise(next), level)?,
            level,
            next,
        })
    }

    /// The type in `rise` from which the unit at `level` is best sold.
    fn cutoff(&self, rise: &[Sample], level: f64) -> Result<f64> {
        let next = rise.partition_point(|sample| sample.1 <= level);
        let (Some(below), Some(above)) = (next.checked_sub(1).map(|i| rise[i].0), rise.get(next))
        else {
            return Ok(rise[next.min(rise.len() - 1)].0);
        };
        if below.next_up() >= above.0 {
            return Ok(above.0);
        }
        rising_root(|theta| self.lone_level(theta) - level, below, above.0)
    }

    fn profit(&self, rise: &[Sample], level: f64) -> f64 {
        let earned = |cutoff: f64| {
            (cutoff.min(self.rivals.cap(level)) - level) * self.buyers.survival(cutoff)
        };
        // The outer root finder reports a NaN as a failure to converge.
        self.cutoff(rise, level).map_or(f64::NAN, earned)
    }
}
