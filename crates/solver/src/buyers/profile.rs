//! A buyer's values across tasks, and the one number that sums them up.

use crate::technology::ReturnsToScale;
use crate::{Result, check};

/// What a unit of quality is worth to one buyer on each task: the paper's w.
#[derive(Clone, Debug)]
pub struct Profile {
    values: Vec<f64>,
    weights: Vec<f64>,
}

impl Profile {
    /// `weights` are the tasks' measure. They are normalised, and equal by default.
    pub fn new(values: Vec<f64>, weights: Option<Vec<f64>>) -> Result<Self> {
        check::require(!values.is_empty(), "/values", || {
            "is empty; give the value of at least one task".into()
        })?;
        check::all_non_negative(&values, "/values")?;
        let weights = weights.unwrap_or_else(|| vec![1.0; values.len()]);
        let weights = check::normalised(weights, values.len(), "values", "/weights")?;
        Ok(Self { values, weights })
    }

    /// θ = (Σ weight·value^(1/(1−σ)))^(1−σ).
    pub fn aggregate_type(&self, returns_to_scale: ReturnsToScale) -> f64 {
        let (highest, demands) = self.demands(returns_to_scale);
        highest * demands.sum::<f64>().powf(1.0 - returns_to_scale.get())
    }

    /// The share of the buyer's inference tokens that each task gets. All are 0 for a buyer who values nothing.
    pub fn token_shares(&self, returns_to_scale: ReturnsToScale) -> Vec<f64> {
        let demands: Vec<f64> = self.demands(returns_to_scale).1.collect();
        let total: f64 = demands.iter().sum();
        demands
            .into_iter()
            .map(|demand| if total > 0.0 { demand / total } else { 0.0 })
            .collect()
    }

    /// Each task's value and weight.
    pub(crate) fn tasks(&self) -> impl ExactSizeIterator<Item = (f64, f64)> {
        self.values
            .iter()
            .copied()
            .zip(self.weights.iter().copied())
    }

    /// The same tasks at other values, which are finite and not negative.
    pub(crate) fn with_values(&self, values: Vec<f64>) -> Self {
        Self {
            values,
            weights: self.weights.clone(),
        }
    }

    /// The highest value, and each task's demand relative to it, which cannot overflow however near 1 σ is.
    fn demands(&self, returns_to_scale: ReturnsToScale) -> (f64, impl Iterator<Item = f64>) {
        let highest = self
            .tasks()
            .filter(|task| task.1 > 0.0)
            .map(|task| task.0)
            .fold(0.0, f64::max);
        let power = (1.0 - returns_to_scale.get()).recip();
        let demand = move |(value, weight): (f64, f64)| {
            if weight > 0.0 && value > 0.0 {
                weight * (value / highest).powf(power)
            } else {
                0.0
            }
        };
        (highest, self.tasks().map(demand))
    }
}
