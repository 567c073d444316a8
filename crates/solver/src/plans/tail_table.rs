//! Sums over the buyers' upper tails, from which optimisers score plans without visiting every
//! buyer.
//!
//! Between two cutoffs, revenue and cost are linear in θ^power. So the buyers there earn the seller
//! an amount that depends only on their share and on their *moment*, Σ share·θ^power, and each of
//! those is the difference of two tail sums.
//!
//! A score only ranks candidates. The figures that are reported come from the simulator.

use std::borrow::Cow;

use super::Offers;
use crate::buyers::{Buyers, Distribution};
use crate::{Interrupt, Result, check};

/// Continuous buyers are measured in units of the type that has this share above it.
const SHARE_ABOVE_UNIT: f64 = 1e-6;

/// Rising types, with the share of buyers and their moments from each type on.
#[derive(Clone, Debug)]
pub(super) struct TailTable<'a> {
    buyers: &'a Buyers,
    pub(super) types: Cow<'a, [f64]>,
    pub(super) shares: Cow<'a, [f64]>,
    /// Moments are of θ/unit. It is a high type, so that large powers cannot overflow.
    pub(super) unit: f64,
    /// How many of the types, from the lowest, may be a plan's cutoff. At least one.
    cutoff_count: usize,
    moments: Vec<TailMoments>,
}

/// Σ share·(θ/unit)^power from each tabled type on, and then a 0.
#[derive(Clone, Debug)]
struct TailMoments {
    power: f64,
    sums: Vec<f64>,
}

/// The buyers from type `theta` on.
struct Tail {
    theta: f64,
    share: f64,
    /// The position of their first tabled type.
    first: usize,
}

/// What some offers earn, by the table.
pub(super) struct Estimate {
    /// The mean over all buyers.
    pub(super) profit: f64,
    /// Each offer's share of the buyers.
    pub(super) shares: Vec<f64>,
}

impl<'a> TailTable<'a> {
    /// A table of all the points, or of about `resolution` types of continuous buyers.
    pub(super) fn new(
        buyers: &'a Buyers,
        resolution: usize,
        powers: &[f64],
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let types = match buyers.distribution() {
            Distribution::Points(points) => points.values().into(),
            Distribution::Continuous(continuous) => continuous.grid(resolution).into(),
        };
        Self::at(buyers, types, powers, interrupt)
    }

    /// `types` are the points themselves, or any rising types of continuous buyers.
    pub(super) fn at(
        buyers: &'a Buyers,
        types: Cow<'a, [f64]>,
        powers: &[f64],
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let (shares, unit) = match buyers.distribution() {
            Distribution::Points(points) => (points.tail_shares().into(), types[types.len() - 1]),
            Distribution::Continuous(continuous) => {
                let shares = types.iter().map(|&theta| continuous.survival(theta));
                (shares.collect(), continuous.quantile(SHARE_ABOVE_UNIT))
            }
        };
        let mut table = Self {
            buyers,
            cutoff_count: types.len(),
            types,
            shares,
            unit: unit.max(f64::MIN_POSITIVE),
            moments: Vec::new(),
        };
        for &power in powers {
            interrupt.check()?;
            let sums = table.sum_tails(power, interrupt)?;
            table.moments.push(TailMoments { power, sums });
        }
        Ok(table)
    }

    /// Allows no cutoff above `ceiling`, except that the lowest type is always allowed.
    pub(super) fn limit_cutoffs(&mut self, ceiling: f64) {
        self.cutoff_count = self.types.partition_point(|&theta| theta <= ceiling).max(1);
    }

    /// The types that may be a plan's cutoff.
    pub(super) fn cutoffs(&self) -> &[f64] {
        &self.types[..self.cutoff_count]
    }

    /// The position of the first cutoff from `theta` on, or else of the last.
    pub(super) fn cutoff_position(&self, theta: f64) -> usize {
        let position = self.cutoffs().partition_point(|&other| other < theta);
        position.min(self.cutoff_count - 1)
    }

    pub(super) fn is_discrete(&self) -> bool {
        matches!(self.buyers.distribution(), Distribution::Points(_))
    }

    /// The tail sums for `power`; empty unless the table was made with it.
    pub(super) fn moments(&self, power: f64) -> &[f64] {
        self.moments
            .iter()
            .find(|moments| moments.power == power)
            .map_or(&[], |moments| &moments.sums)
    }

    /// (θ/unit)^power.
    pub(super) fn scaled(&self, theta: f64, power: f64) -> f64 {
        (theta / self.unit).powf(power)
    }

    pub(super) fn estimate(&self, offers: &Offers) -> Estimate {
        let mut shares = vec![0.0; offers.count()];
        let mut profit = 0.0;
        let ln_unit = self.unit.ln();
        let mut above = Tail {
            theta: f64::INFINITY,
            share: 0.0,
            first: self.types.len(),
        };
        for stretch in offers.schedule().iter().rev() {
            let tail = self.tail_from(stretch.from.exp().max(f64::MIN_POSITIVE));
            let share = tail.share - above.share;
            if share > 0.0 {
                let power = stretch.curve.power;
                let moment = self.moment(power, &tail) - self.moment(power, &above);
                let totals = stretch.totals(share, stretch.curve.rise(ln_unit) * moment);
                profit += totals.revenue - totals.cost;
                shares[stretch.label.offer] += share;
            }
            above = tail;
        }
        Estimate { profit, shares }
    }

    fn sum_tails(&self, power: f64, interrupt: &Interrupt) -> Result<Vec<f64>> {
        let mut sums = vec![0.0; self.types.len() + 1];
        for (i, &theta) in self.types.iter().enumerate().rev() {
            let cell = match self.buyers.distribution() {
                Distribution::Points(points) => points.shares()[i] * self.scaled(theta, power),
                Distribution::Continuous(continuous) => {
                    let next = self.types.get(i + 1).copied().unwrap_or(f64::INFINITY);
                    let [cell] = continuous.integral(
                        theta,
                        next,
                        |theta| [self.scaled(theta, power)],
                        &[],
                        interrupt,
                    )?;
                    cell
                }
            };
            sums[i] = sums[i + 1] + cell;
        }
        check::finite(sums[0])?;
        Ok(sums)
    }

    fn tail_from(&self, theta: f64) -> Tail {
        let first = self.types.partition_point(|&other| other < theta);
        let share = match self.buyers.distribution() {
            Distribution::Points(points) => points.share_from(first),
            Distribution::Continuous(continuous) => continuous.survival(theta),
        };
        Tail {
            theta,
            share,
            first,
        }
    }

    /// The moment of `tail`, interpolated where it starts inside a cell of continuous buyers.
    fn moment(&self, power: f64, tail: &Tail) -> f64 {
        let sums = self.moments(power);
        let i = tail.first;
        // A capped buyer's power of 1 is not tabled: his bill and cost do not vary with his type.
        let Some(&tabled) = sums.get(i) else {
            return 0.0;
        };
        if self.is_discrete() || i == 0 || i == self.types.len() {
            return tabled;
        }
        let cell_share = self.shares[i - 1] - self.shares[i];
        if cell_share <= 0.0 {
            return tabled;
        }
        // The mean over a cell's upper part runs from the whole cell's mean to its top value.
        let cell_mean = (sums[i - 1] - tabled) / cell_share;
        let top_value = self.scaled(self.types[i], power);
        let along = (tail.theta - self.types[i - 1]) / (self.types[i] - self.types[i - 1]);
        let part_mean = cell_mean + along * (top_value - cell_mean);
        tabled + (tail.share - self.shares[i]) * part_mean
    }
}
