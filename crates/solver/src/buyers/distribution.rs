//! The buyers of a market: finitely many points, or a continuous distribution.

use super::family::Family;
use super::histogram::Histogram;
use super::{Continuous, Points, Support};
use crate::numeric::{evenly_spaced, thinned};
use crate::{Error, Interrupt, Result, check};

/// A chart leaves out this top share of the buyers, unless showing them makes it at most so many
/// times as wide.
const SHARE_OFF_CHART: f64 = 1e-3;
const MOST_CHART_WIDENING: f64 = 3.0;

/// The distribution of the aggregate type θ ≥ 0, in money.
#[derive(Clone, Debug)]
pub struct Buyers(Distribution);

#[derive(Clone, Debug)]
pub(crate) enum Distribution {
    Points(Points),
    Continuous(Continuous),
}

impl Buyers {
    /// Evenly spread between `min` and `max`.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless 0 ≤ `min` < `max`, both finite.
    /// [`Numerical`](crate::Error::Numerical) if they are so close that the density overflows.
    pub fn uniform(min: f64, max: f64) -> Result<Self> {
        Family::uniform(min, max).map(Self::of)
    }

    /// A beta distribution stretched over `min` to `max`.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless both shapes are above 0 and at most 1e7, and 0 ≤
    /// `min` < `max`.
    pub fn beta(alpha: f64, beta: f64, min: f64, max: f64) -> Result<Self> {
        Family::beta(alpha, beta, min, max).map(Self::of)
    }

    /// ln θ is normal. A `max` truncates and renormalises, here and in the other unbounded
    /// families.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless `mu` lies within ±300, `sigma` lies between 1e-9
    /// and 12, and `max` leaves some buyers.
    pub fn lognormal(mu: f64, sigma: f64, max: Option<f64>) -> Result<Self> {
        Family::lognormal(mu, sigma, max).map(Self::of)
    }

    /// S(θ) = exp(−θ/mean).
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless the mean is positive and `max` leaves some buyers.
    pub fn exponential(mean: f64, max: Option<f64>) -> Result<Self> {
        Family::exponential(mean, max).map(Self::of)
    }

    /// S(θ) = (min/θ)^alpha.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless `min` and `alpha` are positive and `max` is above
    /// `min`.
    pub fn pareto(min: f64, alpha: f64, max: Option<f64>) -> Result<Self> {
        Family::pareto(min, alpha, max).map(Self::of)
    }

    /// Uniform within each bin. A bin may be empty.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless the edges rise from 0 or more, and each bin has a
    /// weight of 0 or more, not all 0. [`Numerical`](crate::Error::Numerical) if a density
    /// overflows.
    pub fn histogram(edges: Vec<f64>, weights: Vec<f64>) -> Result<Self> {
        Histogram::new(edges, weights)
            .map(Family::Histogram)
            .map(Self::of)
    }

    /// A weighted mixture of continuous distributions.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if there is no component, one is made of points, or the
    /// weights are negative or all 0.
    pub fn mixture(components: Vec<(f64, Self)>) -> Result<Self> {
        check::require(!components.is_empty(), "/components", || {
            "is empty; list at least one component".into()
        })?;
        let (mut weights, mut parts) = (Vec::new(), Vec::new());
        for (i, (weight, buyers)) in components.into_iter().enumerate() {
            check::non_negative(weight, &format!("/components/{i}/weight"))?;
            let Distribution::Continuous(part) = buyers.0 else {
                let detail = "a mixture takes only continuous kinds; use a narrow `uniform`, or \
                              make all buyers `points`";
                return Err(Error::invalid(format!("/components/{i}/buyers"), detail));
            };
            weights.push(weight);
            parts.push(part);
        }
        let weights = check::normalised(weights, parts.len(), "components", "/components")?;
        Ok(Self(Distribution::Continuous(Continuous::mixture(
            weights.into_iter().zip(parts),
        ))))
    }

    /// Finitely many types, in any order and with repeats. Weights are equal by default.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless there is a value, each has one weight, all are
    /// finite and not negative, and some weight is positive.
    pub fn points(values: Vec<f64>, weights: Option<Vec<f64>>) -> Result<Self> {
        Points::new(values, weights)
            .map(Distribution::Points)
            .map(Self)
    }

    fn of(family: Family) -> Self {
        Self(Distribution::Continuous(Continuous::new(family)))
    }

    pub(crate) fn distribution(&self) -> &Distribution {
        &self.0
    }

    pub(crate) fn is_discrete(&self) -> bool {
        matches!(self.0, Distribution::Points(_))
    }

    pub(crate) fn support(&self) -> Support {
        match &self.0 {
            Distribution::Points(points) => Support {
                min: points.values()[0],
                max: points.values()[points.values().len() - 1],
            },
            Distribution::Continuous(continuous) => continuous.support(),
        }
    }

    /// The share of buyers whose type is `theta` or more.
    pub(crate) fn share_from(&self, theta: f64) -> f64 {
        match &self.0 {
            Distribution::Points(points) => {
                points.share_from(points.values().partition_point(|&value| value < theta))
            }
            Distribution::Continuous(continuous) => continuous.survival(theta),
        }
    }

    /// The mean of `f` over all buyers. `breaks` are types at which `f` jumps or bends.
    pub(crate) fn mean<const N: usize>(
        &self,
        f: impl Fn(f64) -> [f64; N] + Sync,
        breaks: &[f64],
        interrupt: &Interrupt,
    ) -> Result<[f64; N]> {
        match &self.0 {
            Distribution::Points(points) => points.sum(0, |i| f(points.values()[i]), interrupt),
            Distribution::Continuous(continuous) => {
                continuous.integral(0.0, f64::INFINITY, f, breaks, interrupt)
            }
        }
    }

    /// About `count` rising types that show the distribution well on a chart.
    pub(crate) fn chart_grid(&self, count: usize) -> Vec<f64> {
        match &self.0 {
            Distribution::Points(points) => thinned(points.values(), 2 * count),
            Distribution::Continuous(continuous) => {
                let Support { min, max } = continuous.support();
                let bulk = continuous.quantile(SHARE_OFF_CHART);
                let top = if max - min <= MOST_CHART_WIDENING * (bulk - min) {
                    max
                } else {
                    bulk
                };
                evenly_spaced(min, top, count - 1).collect()
            }
        }
    }
}
