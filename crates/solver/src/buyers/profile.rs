//! A buyer's values across tasks, and the one number that sums them up.

use crate::technology::ReturnsToScale;
use crate::{Result, check};

/// What a unit of quality is worth to one buyer on each task: the paper's w.
#[derive(Clone, Debug)]
pub struct Profile {
    values: Vec<f64>,
    weights: Vec<f64>,
}

/// One task of a profile.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task {
    /// What a unit of quality is worth on it.
    pub(crate) value: f64,
    /// Its share of the measure of all tasks.
    pub(crate) weight: f64,
}

impl Task {
    pub(crate) fn is_worth_doing(&self) -> bool {
        self.value > 0.0 && self.weight > 0.0
    }
}

impl Profile {
    /// `weights` are the tasks' measure. They are normalised, and equal by default.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) unless there is a value, each has one weight, all are
    /// finite and not negative, and some weight is positive.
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
        let demand: f64 = self.demands(returns_to_scale).sum();
        self.highest_value() * demand.powf(1.0 - returns_to_scale.get())
    }

    /// The share of the buyer's inference tokens that each task gets. All are 0 for a buyer who
    /// values nothing.
    pub fn token_shares(&self, returns_to_scale: ReturnsToScale) -> Vec<f64> {
        let demands: Vec<f64> = self.demands(returns_to_scale).collect();
        let total: f64 = demands.iter().sum();
        demands
            .into_iter()
            .map(|demand| if total > 0.0 { demand / total } else { 0.0 })
            .collect()
    }

    pub(crate) fn tasks(&self) -> impl ExactSizeIterator<Item = Task> {
        let pairs = self.values.iter().zip(&self.weights);
        pairs.map(|(&value, &weight)| Task { value, weight })
    }

    /// The highest value of a task that has any weight.
    pub(crate) fn highest_value(&self) -> f64 {
        self.tasks()
            .filter(|task| task.weight > 0.0)
            .map(|task| task.value)
            .fold(0.0, f64::max)
    }

    /// The same tasks at other values, which are finite and not negative.
    pub(crate) fn with_values(&self, values: Vec<f64>) -> Self {
        Self {
            values,
            weights: self.weights.clone(),
        }
    }

    /// Each task's weight·value^(1/(1−σ)), to which its tokens are proportional. Values are taken
    /// relative to the highest, so nothing overflows however near 1 σ is.
    fn demands(&self, returns_to_scale: ReturnsToScale) -> impl Iterator<Item = f64> {
        let highest = self.highest_value();
        let power = (1.0 - returns_to_scale.get()).recip();
        self.tasks().map(move |task| {
            if task.is_worth_doing() {
                task.weight * (task.value / highest).powf(power)
            } else {
                0.0
            }
        })
    }
}
