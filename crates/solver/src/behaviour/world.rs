//! The ways in which customers may turn out to behave.

use crate::{Result, check};

/// Published estimates and our reading of public totals run from about 0.4 to 1.8.
const DEFAULT_ELASTICITIES: [f64; 5] = [0.5, 0.8, 1.1, 1.4, 1.8];
/// Free usage is 4 to the power of the elasticity times need. Outside these bounds the figures
/// leave the range of `f64`, and nothing that a seller could act on changes.
const LEAST_ELASTICITY: f64 = 0.01;
const MOST_ELASTICITY: f64 = 20.0;
/// No test of a few months at one price settles how customers take a lasting plan. This much error
/// is added to any.
const LASTING_DOUBT: f64 = 0.1;
/// A result this many standard deviations away was all but ruled out.
const RULED_OUT: f64 = 3.0;
/// The largest elasticity that may be asked for.
const LARGEST_ACCEPTED: f64 = 1000.0;

pub(super) const CHOICES: [Choice; 3] = [Choice::Foresight, Choice::History, Choice::Bills];
pub(super) const CHURNS: [f64; 3] = [0.5, 1.5, 3.0];

/// How a customer picks its plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// Each month it takes the offer that is best for that month.
    Foresight,
    /// It takes the offer that would have been best over the last three months.
    History,
    /// It compares bills for its last three months' usage as it was, and moves to save 5% or more.
    Bills,
}

/// One way in which all customers behave.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct World {
    /// The percentage by which usage rises when prices fall by one percent, at list price.
    pub elasticity: f64,
    /// How plans are picked.
    pub choice: Choice,
    /// A customer whose surplus falls by a share s of its bill stays with probability
    /// exp(−churn·s).
    pub churn: f64,
}

/// Some elasticities, each with three ways of choosing and three churns, all equally likely.
#[derive(Clone, Debug, PartialEq)]
pub struct Worlds {
    elasticities: Vec<f64>,
}

impl Default for Worlds {
    /// The 45 worlds with elasticities from 0.5 to 1.8.
    fn default() -> Self {
        Self {
            elasticities: DEFAULT_ELASTICITIES.to_vec(),
        }
    }
}

impl Worlds {
    /// The nine worlds with one elasticity, which is held between 0.01 and 20.
    ///
    /// # Errors
    ///
    /// If the elasticity is not from 0 to 1000.
    pub fn with_elasticity(elasticity: f64) -> Result<Self> {
        check_elasticity(elasticity, "/elasticity")?;
        Ok(Self::with_elasticities([elasticity]))
    }

    /// The worlds with five evenly spaced elasticities, each held between 0.01 and 20.
    ///
    /// # Errors
    ///
    /// If an end is not from 0 to 1000, or `high` is below `low`.
    pub fn with_elasticity_range(low: f64, high: f64) -> Result<Self> {
        check_elasticity(low, "/elasticity_range")?;
        check_elasticity(high, "/elasticity_range")?;
        check::require(low <= high, "/elasticity_range", || {
            format!("give the lower elasticity first: {high}, then {low}")
        })?;
        let steps = DEFAULT_ELASTICITIES.len() - 1;
        let elasticities = crate::numeric::evenly_spaced(low, high, steps);
        Ok(Self::with_elasticities(elasticities))
    }

    /// These worlds, once a test at `price_multiple` times list price has measured the elasticity.
    /// The elasticities move and draw together as a normal belief would, past their old ends if
    /// need be. A weak test changes little.
    ///
    /// # Errors
    ///
    /// If a figure is not finite, the error is negative, or the price is not positive.
    pub fn after_measuring(
        &self,
        elasticity: f64,
        standard_error: f64,
        price_multiple: f64,
    ) -> Result<Self> {
        check::require(elasticity.is_finite(), "/estimate", || {
            "must be a number".into()
        })?;
        check::non_negative(standard_error, "/standard_error")?;
        check::positive(price_multiple, "/price_multiple")?;
        // A test's elasticity is constant between its two prices, and a world's is at list price.
        let in_world = 2.0 * (0.5 * (1.0 + price_multiple)).ln();
        let to_list_price = if price_multiple == 1.0 {
            1.0
        } else {
            price_multiple.ln() / in_world
        };
        let error = (to_list_price * standard_error).hypot(LASTING_DOUBT);
        let surprise = to_list_price * elasticity - self.mean();
        // A result that these worlds all but ruled out shows that they were too narrow. A
        // compromise would suit neither.
        let variance = (self.variance()).max((surprise / RULED_OUT).powi(2) - error * error);
        let trust = variance / (variance + error * error);
        Ok(self.moved(self.mean() + trust * surprise, (1.0 - trust) * variance))
    }

    /// The worlds that equally likely results of a test would leave.
    pub(crate) fn likely_after_measuring(&self, standard_error: f64) -> Vec<Self> {
        let (mean, variance) = (self.mean(), self.variance());
        let trust = variance / (variance + standard_error.powi(2) + LASTING_DOUBT.powi(2));
        let results = self.elasticities.iter();
        results
            .map(|result| mean + trust.sqrt() * (result - mean))
            .map(|new_mean| self.moved(new_mean, (1.0 - trust) * variance))
            .collect()
    }

    fn mean(&self) -> f64 {
        self.elasticities.iter().sum::<f64>() / self.elasticities.len() as f64
    }

    fn variance(&self) -> f64 {
        let squares = (self.elasticities.iter()).map(|one| (one - self.mean()).powi(2));
        squares.sum::<f64>() / self.elasticities.len() as f64
    }

    /// The same pattern of elasticities, with another mean and variance.
    fn moved(&self, new_mean: f64, new_variance: f64) -> Self {
        let mean = self.mean();
        let spread = (new_variance / self.variance().max(1e-12)).sqrt();
        let moved = (self.elasticities.iter()).map(|one| new_mean + spread * (one - mean));
        // Three decimals are all that a reader can use.
        Self::with_elasticities(moved.map(|one| (1000.0 * one).round() / 1000.0))
    }

    fn with_elasticities(elasticities: impl IntoIterator<Item = f64>) -> Self {
        let held = elasticities.into_iter();
        Self {
            elasticities: held
                .map(|elasticity| elasticity.clamp(LEAST_ELASTICITY, MOST_ELASTICITY))
                .collect(),
        }
    }

    /// The elasticities, rising.
    pub fn elasticities(&self) -> &[f64] {
        &self.elasticities
    }

    /// Every world, ordered by elasticity, then choice, then churn.
    pub fn all(&self) -> Vec<World> {
        let mut worlds = Vec::with_capacity(self.count());
        for &elasticity in &self.elasticities {
            for choice in CHOICES {
                worlds.extend(CHURNS.map(|churn| World {
                    elasticity,
                    choice,
                    churn,
                }));
            }
        }
        worlds
    }

    pub(crate) fn count(&self) -> usize {
        self.elasticities.len() * CHOICES.len() * CHURNS.len()
    }
}

fn check_elasticity(elasticity: f64, pointer: &str) -> Result<()> {
    let accepted = (0.0..=LARGEST_ACCEPTED).contains(&elasticity);
    check::require(accepted, pointer, || {
        format!(
            "an elasticity must be from 0 to {LARGEST_ACCEPTED}, written without its minus sign, \
             but is {elasticity:?}"
        )
    })
}

/// The chance of staying at each of [`CHURNS`], for a customer who loses `share` of its bill.
pub(super) fn chances_of_staying(share: f64) -> [f64; 3] {
    // The churns are 1, 3 and 6 times the first, so one exponential serves. The search takes
    // millions of them.
    let mild = (-CHURNS[0] * share).exp();
    let middle = mild * mild * mild;
    [mild, middle, middle * middle]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_cut_agrees_with_the_churns() {
        for (chance, churn) in chances_of_staying(0.37).into_iter().zip(CHURNS) {
            assert!((chance - (-churn * 0.37_f64).exp()).abs() < 1e-15);
        }
    }
}
