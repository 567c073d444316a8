//! Tables of the buyers' upper tails, from which optimisers score candidates without visiting every buyer.
//!
//! A score only ranks candidates. The figures that are reported come from the simulator.

use std::borrow::Cow;

use super::Offers;
use crate::buyers::{Buyers, Distribution};
use crate::{Interrupt, Result, check};

/// Rising types, with the share of buyers and Σ share·(θ/unit)^power from each of them on.
#[derive(Clone, Debug)]
pub(super) struct Sketch<'a> {
    buyers: &'a Buyers,
    pub(super) types: Cow<'a, [f64]>,
    pub(super) shares: Cow<'a, [f64]>,
    /// How many of the types, from the lowest, may be a plan's cutoff. At least one.
    pub(super) eligible: usize,
    /// A high type, so that large powers cannot overflow.
    pub(super) unit: f64,
    moments: Vec<(f64, Vec<f64>)>,
}

impl<'a> Sketch<'a> {
    /// All of the points, or about `resolution` types of continuous buyers.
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
            Distribution::Continuous(continuous) => (
                types
                    .iter()
                    .map(|&theta| continuous.survival(theta))
                    .collect(),
                continuous.quantile(1e-6),
            ),
        };
        let unit = unit.max(f64::MIN_POSITIVE);
        let mut moments = Vec::new();
        for &power in powers {
            interrupt.check()?;
            let scaled = |theta: f64| (theta / unit).powf(power);
            let mut tails = vec![0.0; types.len() + 1];
            for (i, &theta) in types.iter().enumerate().rev() {
                let own = match buyers.distribution() {
                    Distribution::Points(points) => points.shares()[i] * scaled(theta),
                    Distribution::Continuous(continuous) => {
                        let next = types.get(i + 1).copied().unwrap_or(f64::INFINITY);
                        continuous.integral(theta, next, |theta| [scaled(theta)], &[], interrupt)?
                            [0]
                    }
                };
                tails[i] = tails[i + 1] + own;
            }
            check::finite(tails[0])?;
            moments.push((power, tails));
        }
        Ok(Self {
            buyers,
            eligible: types.len(),
            types,
            shares,
            unit,
            moments,
        })
    }

    /// The types that may be a plan's cutoff.
    pub(super) fn cutoffs(&self) -> &[f64] {
        &self.types[..self.eligible]
    }

    pub(super) fn is_discrete(&self) -> bool {
        matches!(self.buyers.distribution(), Distribution::Points(_))
    }

    /// The table for `power`, which must be one that the sketch was made with.
    pub(super) fn moments(&self, power: f64) -> &[f64] {
        self.moments
            .iter()
            .find(|table| table.0 == power)
            .map_or(&[], |table| &table.1)
    }

    /// The mean profit of `offers`, and in `shares` each offer's share of the buyers.
    pub(super) fn score(&self, offers: &Offers, shares: &mut Vec<f64>) -> f64 {
        shares.clear();
        shares.resize(offers.count(), 0.0);
        let (mut profit, ln_unit) = (0.0, self.unit.ln());
        let mut above = Cut {
            next: self.types.len(),
            theta: f64::INFINITY,
            share: 0.0,
        };
        for stretch in offers.schedule().iter().rev() {
            let cut = self.cut(stretch.from.exp().max(f64::MIN_POSITIVE));
            let share = cut.share - above.share;
            if share > 0.0 {
                let power = stretch.curve.power;
                let moment = self.moment(power, &cut) - self.moment(power, &above);
                let [revenue, cost, _] =
                    stretch.totals(share, stretch.curve.rise(ln_unit) * moment);
                profit += revenue - cost;
                shares[stretch.label.offer] += share;
            }
            above = cut;
        }
        profit
    }

    fn cut(&self, theta: f64) -> Cut {
        let next = self.types.partition_point(|&other| other < theta);
        let share = match self.buyers.distribution() {
            Distribution::Points(points) => points.share_from(next),
            Distribution::Continuous(continuous) => continuous.survival(theta),
        };
        Cut { next, theta, share }
    }

    fn moment(&self, power: f64, cut: &Cut) -> f64 {
        // A capped buyer's bill and cost do not vary with his type.
        let (tails, i) = (self.moments(power), cut.next);
        let Some(&tail) = tails.get(i) else {
            return 0.0;
        };
        if self.is_discrete()
            || i == 0
            || i == self.types.len()
            || self.shares[i - 1] <= self.shares[i]
        {
            return tail;
        }
        // The mean over the part of a cell runs from the whole cell's mean up to the value at its top.
        let whole = (tails[i - 1] - tail) / (self.shares[i - 1] - self.shares[i]);
        let along = (cut.theta - self.types[i - 1]) / (self.types[i] - self.types[i - 1]);
        tail + (cut.share - self.shares[i])
            * (whole + along * ((self.types[i] / self.unit).powf(power) - whole))
    }
}

/// The buyers from type `theta` on, whose first tabled type is at `next`.
struct Cut {
    next: usize,
    theta: f64,
    share: f64,
}
