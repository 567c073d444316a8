//! Who buys: task profiles, distributions of the aggregate type θ, and their ironed virtual types.

mod continuous;
mod family;
mod fit;
mod histogram;
mod ironing;
mod points;
mod profile;
mod virtual_types;

pub(crate) use continuous::Continuous;
pub(crate) use fit::Fitter;
pub(crate) use points::Points;
pub use profile::Profile;
pub use virtual_types::Pool;
pub(crate) use virtual_types::VirtualTypes;

use self::family::Family;
use crate::numeric::{evenly_spaced, thinned};
use crate::{Error, Interrupt, Result, check};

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
    pub fn uniform(min: f64, max: f64) -> Result<Self> {
        Family::uniform(min, max).map(Self::of)
    }

    /// A beta distribution stretched over `min` to `max`.
    pub fn beta(alpha: f64, beta: f64, min: f64, max: f64) -> Result<Self> {
        Family::beta(alpha, beta, min, max).map(Self::of)
    }

    /// ln θ is normal. A `max` truncates and renormalises, here and in the other unbounded families.
    pub fn lognormal(mu: f64, sigma: f64, max: Option<f64>) -> Result<Self> {
        Family::lognormal(mu, sigma, max).map(Self::of)
    }

    /// S(θ) = exp(−θ/mean).
    pub fn exponential(mean: f64, max: Option<f64>) -> Result<Self> {
        Family::exponential(mean, max).map(Self::of)
    }

    /// S(θ) = (min/θ)^alpha.
    pub fn pareto(min: f64, alpha: f64, max: Option<f64>) -> Result<Self> {
        Family::pareto(min, alpha, max).map(Self::of)
    }

    /// Uniform within each bin. A bin may be empty.
    pub fn histogram(edges: Vec<f64>, weights: Vec<f64>) -> Result<Self> {
        histogram::Histogram::new(edges, weights)
            .map(Family::Histogram)
            .map(Self::of)
    }

    /// A weighted mixture of continuous distributions.
    pub fn mixture(components: Vec<(f64, Self)>) -> Result<Self> {
        check::require(!components.is_empty(), "/components", || {
            "is empty; list at least one component".into()
        })?;
        let (mut weights, mut parts) = (Vec::new(), Vec::new());
        for (i, (weight, buyers)) in components.into_iter().enumerate() {
            check::non_negative(weight, &format!("/components/{i}/weight"))?;
            let Distribution::Continuous(part) = buyers.0 else {
                let detail = "a mixture takes only continuous kinds; use a narrow `uniform`, or make all buyers `points`";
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

    /// The lowest and the highest type. The highest may be infinite.
    pub(crate) fn support(&self) -> (f64, f64) {
        match &self.0 {
            Distribution::Points(points) => (
                points.values()[0],
                points.values()[points.values().len() - 1],
            ),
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
                let (min, max) = continuous.support();
                let bulk = continuous.quantile(1e-3);
                let top = if max - min <= 3.0 * (bulk - min) {
                    max
                } else {
                    bulk
                };
                evenly_spaced(min, top, count - 1).collect()
            }
        }
    }
}
