//! The continuous families. Each works with the survival S itself, since 1 − F loses the tail.

use super::Support;
use super::histogram::Histogram;
use crate::numeric::{beta_fraction, first_where, normal_density, normal_mills, normal_survival};
use crate::{Result, check};

/// Above this the beta's normalising constant loses more than seven digits.
const LARGEST_BETA_SHAPE: f64 = 1e7;
/// Narrower than this, neighbouring floats are too far apart to draw the bell.
const NARROWEST_LOGNORMAL: f64 = 1e-9;
/// Past these, a lognormal's far quantiles leave the range of `f64`.
const WIDEST_LOGNORMAL: f64 = 12.0;
const LARGEST_LN_MEDIAN: f64 = 300.0;
/// A truncation must keep more than this share of the family.
const LEAST_KEPT: f64 = 1e-100;

/// `kept` is the share of the untruncated family that lies below `max`.
#[derive(Clone, Debug)]
pub(super) enum Family {
    Histogram(Histogram),
    Beta {
        alpha: f64,
        beta: f64,
        min: f64,
        max: f64,
        /// ln B(alpha, beta).
        ln_norm: f64,
    },
    Lognormal {
        mu: f64,
        sigma: f64,
        max: f64,
        /// The standard score of `max`.
        z_max: f64,
        kept: f64,
    },
    Exponential {
        mean: f64,
        max: f64,
        kept: f64,
    },
    Pareto {
        min: f64,
        alpha: f64,
        max: f64,
        kept: f64,
    },
}

fn check_range(min: f64, max: f64) -> Result<()> {
    check::non_negative(min, "/min")?;
    check::require(max > min && max.is_finite(), "/max", || {
        format!(
            "must be above {min:?}, the lowest type, but is {max:?}; for a single type use `points`"
        )
    })
}

/// The upper end of a family that starts at `min`.
fn truncation(min: f64, max: Option<f64>) -> Result<f64> {
    max.map_or(Ok(f64::INFINITY), |max| check_range(min, max).map(|()| max))
}

fn checked_kept(kept: f64) -> Result<f64> {
    check::require(kept > LEAST_KEPT, "/max", || {
        "cuts off practically all buyers; raise it".into()
    })
    .map(|()| kept)
}

/// ln x^(shape − 1), which for a shape of 1 is 0 even at x = 0.
fn ln_beta_factor(shape: f64, x: f64) -> f64 {
    if shape == 1.0 {
        0.0
    } else {
        (shape - 1.0) * x.ln()
    }
}

impl Family {
    pub(super) fn uniform(min: f64, max: f64) -> Result<Self> {
        check_range(min, max)?;
        Histogram::new(vec![min, max], vec![1.0]).map(Self::Histogram)
    }

    pub(super) fn beta(alpha: f64, beta: f64, min: f64, max: f64) -> Result<Self> {
        for (shape, pointer) in [(alpha, "/alpha"), (beta, "/beta")] {
            check::positive(shape, pointer)?;
            check::require(shape <= LARGEST_BETA_SHAPE, pointer, || {
                format!(
                    "must be at most {LARGEST_BETA_SHAPE:e}; for narrower buyers bring `min` and \
                     `max` together"
                )
            })?;
        }
        check_range(min, max)?;
        let ln_norm = libm::lgamma(alpha) + libm::lgamma(beta) - libm::lgamma(alpha + beta);
        Ok(Self::Beta {
            alpha,
            beta,
            min: min.abs(),
            max,
            ln_norm,
        })
    }

    pub(super) fn lognormal(mu: f64, sigma: f64, max: Option<f64>) -> Result<Self> {
        check::require(mu.abs() <= LARGEST_LN_MEDIAN, "/mu", || {
            format!(
                "is the log of the median type, so it must lie between -{LARGEST_LN_MEDIAN} and \
                 {LARGEST_LN_MEDIAN}, but is {mu:?}"
            )
        })?;
        check::require(
            (NARROWEST_LOGNORMAL..=WIDEST_LOGNORMAL).contains(&sigma),
            "/sigma",
            || {
                format!(
                    "must lie between {NARROWEST_LOGNORMAL:e} and {WIDEST_LOGNORMAL}, but is \
                     {sigma:?}; for a single type use `points`"
                )
            },
        )?;
        let max = truncation(0.0, max)?;
        let z_max = (max.ln() - mu) / sigma;
        Ok(Self::Lognormal {
            mu,
            sigma,
            max,
            z_max,
            kept: checked_kept(normal_survival(-z_max))?,
        })
    }

    pub(super) fn exponential(mean: f64, max: Option<f64>) -> Result<Self> {
        check::positive(mean, "/mean")?;
        let max = truncation(0.0, max)?;
        Ok(Self::Exponential {
            mean,
            max,
            kept: checked_kept(-(-max / mean).exp_m1())?,
        })
    }

    pub(super) fn pareto(min: f64, alpha: f64, max: Option<f64>) -> Result<Self> {
        check::positive(min, "/min")?;
        check::positive(alpha, "/alpha")?;
        let max = truncation(min, max)?;
        Ok(Self::Pareto {
            min,
            alpha,
            max,
            kept: checked_kept(-(alpha * (min / max).ln()).exp_m1())?,
        })
    }

    pub(super) fn support(&self) -> Support {
        match *self {
            Self::Histogram(ref bins) => Support {
                min: bins.edges()[0],
                max: bins.edges()[bins.edges().len() - 1],
            },
            Self::Beta { min, max, .. } | Self::Pareto { min, max, .. } => Support { min, max },
            Self::Lognormal { max, .. } | Self::Exponential { max, .. } => {
                Support { min: 0.0, max }
            }
        }
    }

    pub(super) fn survival(&self, theta: f64) -> f64 {
        let Support { min, max } = self.support();
        if theta <= min || theta >= max {
            return f64::from(theta <= min);
        }
        match *self {
            Self::Histogram(ref bins) => bins.survival(theta),
            Self::Beta {
                alpha,
                beta,
                ln_norm,
                ..
            } => {
                // x + y = 1, and each keeps its digits near its own end.
                let x = (theta - min) / (max - min);
                let y = (max - theta) / (max - min);
                let front = (alpha * x.ln() + beta * y.ln() - ln_norm).exp();
                if x < (alpha + 1.0) / (alpha + beta + 2.0) {
                    1.0 - front * beta_fraction(alpha, beta, x) / alpha
                } else {
                    front * beta_fraction(beta, alpha, y) / beta
                }
            }
            Self::Lognormal {
                mu,
                sigma,
                z_max,
                kept,
                ..
            } => {
                let z = (theta.ln() - mu) / sigma;
                if z < 0.0 {
                    1.0 - normal_survival(-z) / kept
                } else {
                    (normal_survival(z) - normal_survival(z_max)) / kept
                }
            }
            Self::Exponential { mean, kept, .. } => {
                (-theta / mean).exp() * -((theta - max) / mean).exp_m1() / kept
            }
            Self::Pareto { alpha, kept, .. } => {
                (min / theta).powf(alpha) * -(alpha * (theta / max).ln()).exp_m1() / kept
            }
        }
        .clamp(0.0, 1.0)
    }

    /// Continuous from the right.
    #[inline]
    pub(super) fn density(&self, theta: f64) -> f64 {
        let Support { min, max } = self.support();
        if theta < min || theta >= max {
            return 0.0;
        }
        match *self {
            Self::Histogram(ref bins) => bins.density(theta),
            Self::Beta {
                alpha,
                beta,
                ln_norm,
                ..
            } => {
                let from_min = ln_beta_factor(alpha, (theta - min) / (max - min));
                let from_max = ln_beta_factor(beta, (max - theta) / (max - min));
                (from_min + from_max - ln_norm).exp() / (max - min)
            }
            Self::Lognormal { .. } if theta == 0.0 => 0.0,
            Self::Lognormal {
                mu, sigma, kept, ..
            } => normal_density((theta.ln() - mu) / sigma) / kept / sigma / theta,
            Self::Exponential { mean, kept, .. } => (-theta / mean).exp() / kept / mean,
            Self::Pareto { alpha, kept, .. } => alpha * (min / theta).powf(alpha) / kept / theta,
        }
    }

    /// S/f so far up the tail that S and f themselves underflow.
    pub(super) fn far_inverse_hazard(&self, theta: f64) -> f64 {
        let Support { min, max } = self.support();
        if theta >= max {
            return 0.0;
        }
        let untruncated = match *self {
            Self::Histogram(_) => return max - theta,
            Self::Beta { alpha, beta, .. } => {
                let y = (max - theta) / (max - min);
                return (theta - min) * y * beta_fraction(beta, alpha, y) / beta;
            }
            Self::Lognormal { mu, sigma, .. } => {
                theta * sigma * normal_mills((theta.ln() - mu) / sigma)
            }
            Self::Exponential { mean, .. } => mean,
            Self::Pareto { alpha, .. } => theta / alpha,
        };
        // Up to `max`, the tail is taken to be exponential at that rate.
        untruncated * -((theta - max) / untruncated).exp_m1()
    }

    /// The lowest type with at most `share` of the buyers above it.
    pub(super) fn quantile(&self, share: f64) -> f64 {
        let Support { min, max } = self.support();
        first_where(
            |theta| self.survival(theta) <= share,
            min,
            max.min(f64::MAX),
        )
    }
}
