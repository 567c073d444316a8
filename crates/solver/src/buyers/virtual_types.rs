//! The ironed virtual type φ̄ of every buyer: what his marginal quality is worth to the seller
//! after rents.

use super::ironing::{Ironed, NEGLIGIBLE, iron_continuum, iron_points};
use super::{Buyers, Continuous, Distribution, Pool};
use crate::numeric::{first_where, sorted_distinct};
use crate::{Interrupt, Result};

/// A narrower pool, relative to its types, still keeps φ̄ from falling but is not worth reporting.
const NARROWEST_POOL: f64 = 1e-11;

#[derive(Clone, Debug)]
pub(crate) struct VirtualTypes<'a> {
    buyers: &'a Buyers,
    threshold: Option<f64>,
    /// Among points every served type is in one of these, if only by itself.
    groups: Vec<Pool>,
}

impl<'a> VirtualTypes<'a> {
    pub(crate) fn new(buyers: &'a Buyers, interrupt: &Interrupt) -> Result<Self> {
        let Ironed { threshold, groups } = match buyers.distribution() {
            Distribution::Points(points) => iron_points(points),
            Distribution::Continuous(continuous) => iron_continuum(continuous, interrupt)?,
        };
        Ok(Self {
            buyers,
            threshold,
            groups,
        })
    }

    /// The lowest type with a positive virtual type; `None` when all types are 0.
    pub(crate) fn threshold(&self) -> Option<f64> {
        self.threshold
    }

    /// The pools, and among points also the served types that stand alone.
    pub(crate) fn groups(&self) -> &[Pool] {
        &self.groups
    }

    pub(crate) fn pools(&self) -> impl Iterator<Item = &Pool> {
        self.groups
            .iter()
            .filter(|group| group.to - group.from > NARROWEST_POOL * group.to)
    }

    /// φ̄ of the nearest type at or below `theta`; 0 for an excluded one.
    pub(crate) fn at(&self, theta: f64) -> f64 {
        let next = self.groups.partition_point(|group| group.from <= theta);
        let below = next.checked_sub(1).map(|i| self.groups[i]);
        let floor = below.map_or(0.0, |group| group.virtual_type);
        let Distribution::Continuous(continuous) = self.buyers.distribution() else {
            return floor;
        };
        if self.threshold.is_none_or(|threshold| theta < threshold)
            || below.is_some_and(|pool| theta < pool.to)
        {
            return floor;
        }
        let theta = theta.min(continuous.support().max);
        // Ironing stops at the horizon, past which φ̄ must still not fall.
        let floor = if theta > continuous.horizon() {
            self.at(continuous.horizon())
        } else {
            floor
        };
        // Between two pools φ̄ is φ, which rounding must not take outside their levels.
        let ceiling = self
            .groups
            .get(next)
            .map_or(theta, |pool| pool.virtual_type);
        let value = continuous.virtual_type(theta).min(ceiling).max(floor);
        if value > NEGLIGIBLE * theta {
            value
        } else {
            0.0
        }
    }

    /// The lowest type whose φ̄ is at least `value` > 0, if any is.
    pub(crate) fn type_reaching(&self, value: f64) -> Option<f64> {
        match self.buyers.distribution() {
            Distribution::Points(_) => {
                let first = self
                    .groups
                    .partition_point(|group| group.virtual_type < value);
                self.groups.get(first).map(|group| group.from)
            }
            Distribution::Continuous(continuous) => {
                let (from, to) = (self.threshold?, continuous.horizon());
                (self.at(to) >= value)
                    .then(|| first_where(|theta| self.at(theta) >= value, from, to))
            }
        }
    }

    /// The served types at which φ̄ jumps, bends or reaches one of `values`, in order.
    pub(crate) fn breakpoints(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let Some(threshold) = self.threshold else {
            return Vec::new();
        };
        let mut breaks = vec![threshold];
        breaks.extend(self.pools().flat_map(|pool| [pool.from, pool.to]));
        breaks.extend(values.filter_map(|value| self.type_reaching(value)));
        if let Distribution::Continuous(continuous) = self.buyers.distribution() {
            breaks.extend(self.unpooled_kinks(continuous, threshold));
        }
        sorted_distinct(breaks)
    }

    /// The kinks above `threshold` that are not inside a pool, where φ̄ is flat.
    fn unpooled_kinks(&self, continuous: &Continuous, threshold: f64) -> impl Iterator<Item = f64> {
        continuous.kinks().iter().copied().filter(move |&kink| {
            let pool = self
                .groups
                .get(self.groups.partition_point(|pool| pool.to <= kink));
            kink > threshold && pool.is_none_or(|pool| pool.from >= kink)
        })
    }

    /// The mean over all buyers of `f(θ, φ̄)`, counting the excluded as 0. `f` jumps or bends at
    /// the φ̄ in `values`.
    pub(crate) fn mean<const N: usize>(
        &self,
        f: impl Fn(f64, f64) -> [f64; N] + Sync,
        values: impl Iterator<Item = f64>,
        interrupt: &Interrupt,
    ) -> Result<[f64; N]> {
        let Some(threshold) = self.threshold else {
            return Ok([0.0; N]);
        };
        match self.buyers.distribution() {
            Distribution::Points(points) => {
                let types = points.values();
                let start = types.partition_point(|&theta| theta < threshold);
                points.sum(start, |i| f(types[i], self.at(types[i])), interrupt)
            }
            Distribution::Continuous(continuous) => {
                let breaks = self.breakpoints(values);
                continuous.integral(
                    threshold,
                    f64::INFINITY,
                    |theta| f(theta, self.at(theta)),
                    &breaks,
                    interrupt,
                )
            }
        }
    }
}
