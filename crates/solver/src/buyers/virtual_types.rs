//! The ironed virtual type φ̄ of every buyer: what his marginal quality is worth to the seller after rents.

use super::{Buyers, Continuous, Distribution, Points, ironing};
use crate::numeric::{concave_hull, first_where, sorted_distinct};
use crate::{Interrupt, Result};

/// A virtual type this small beside its type is the rounding left at the exclusion threshold.
const NEGLIGIBLE: f64 = 1e-13;

/// A narrower pool, relative to its types, still keeps φ̄ from falling but is not worth reporting.
const NARROWEST_POOL: f64 = 1e-11;

/// Served types that share one virtual type, and so one item.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pool {
    /// The lowest of them.
    pub from: f64,
    /// The highest of them.
    pub to: f64,
    /// Their common φ̄.
    pub virtual_type: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct VirtualTypes<'a> {
    buyers: &'a Buyers,
    threshold: Option<f64>,
    /// Among points every served type is in one of these, if only by itself.
    groups: Vec<Pool>,
}

impl<'a> VirtualTypes<'a> {
    pub(crate) fn new(buyers: &'a Buyers, interrupt: &Interrupt) -> Result<Self> {
        let (threshold, groups) = match buyers.distribution() {
            Distribution::Points(points) => {
                let groups = iron_points(points);
                (groups.first().map(|group| group.from), groups)
            }
            Distribution::Continuous(continuous) => {
                let (threshold, pools) = ironing::iron(continuous, interrupt)?;
                (Some(threshold), pools)
            }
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
        let theta = theta.min(continuous.support().1);
        // Ironing stops at the horizon, past which φ̄ must still not fall.
        let floor = if theta > continuous.horizon() {
            self.at(continuous.horizon())
        } else {
            floor
        };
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
            Distribution::Points(_) => self
                .groups
                .get(
                    self.groups
                        .partition_point(|group| group.virtual_type < value),
                )
                .map(|group| group.from),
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

    fn unpooled_kinks(&self, continuous: &Continuous, threshold: f64) -> impl Iterator<Item = f64> {
        continuous.kinks().iter().copied().filter(move |&kink| {
            let pool = self
                .groups
                .get(self.groups.partition_point(|pool| pool.to <= kink));
            kink > threshold && pool.is_none_or(|pool| pool.from >= kink)
        })
    }

    /// The mean over all buyers of `f(θ, φ̄)`, counting the excluded as 0. `f` jumps or bends at the φ̄ in `values`.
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

/// φᵢ = θᵢ − (θᵢ₊₁ − θᵢ)·Sᵢ₊₁/fᵢ, pooled until it rises.
fn iron_points(points: &Points) -> Vec<Pool> {
    let (types, shares) = (points.values(), points.shares());
    // Revenue θ·S peaks at the lowest type served, so the types below the peak need no hull.
    let revenues = types
        .iter()
        .enumerate()
        .map(|(i, theta)| theta * points.share_from(i));
    let first = revenues
        .enumerate()
        .fold(
            (0, 0.0),
            |peak, next| if next.1 > peak.1 { next } else { peak },
        )
        .0;
    let edges = concave_hull(first..types.len(), |i| {
        let rent = types
            .get(i + 1)
            .map_or(0.0, |next| (next - types[i]) * points.share_from(i + 1));
        (shares[i], types[i] * shares[i] - rent)
    });
    let ends = edges
        .iter()
        .skip(1)
        .map(|edge| edge.start)
        .chain([types.len()]);
    let pools = edges.iter().zip(ends).map(|(edge, end)| Pool {
        from: types[edge.start],
        to: types[end - 1],
        virtual_type: edge.slope().unwrap_or(0.0),
    });
    pools
        .skip_while(|pool| pool.virtual_type <= NEGLIGIBLE * pool.from)
        .collect()
}
