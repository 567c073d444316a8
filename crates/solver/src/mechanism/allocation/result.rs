//! What is reported of an allocation.

use crate::{Result, check};

/// A buyer's use of the models.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Allocation {
    /// Σ weight·value·quality over the tasks.
    pub value: f64,
    /// What the tokens cost the seller.
    pub cost: f64,
    /// The models that are used, in the order given.
    pub models: Vec<ModelUse>,
    /// In the order of the tasks, with a task's largest part first. A task that gets no tokens has
    /// none.
    pub parts: Vec<TaskPart>,
}

/// One model's totals over all tasks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelUse {
    /// The model's position.
    pub model: usize,
    /// Its aggregate quality, Q.
    pub quality: f64,
    /// The value of the tasks that it does.
    pub value: f64,
    /// What its tokens cost the seller.
    pub cost: f64,
    /// In the order of [`Model::classes`](crate::technology::Model::classes).
    pub tokens: Vec<f64>,
}

/// A task, or the part of one, that a model does. A task has a measure, so the one on a boundary is
/// shared.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TaskPart {
    /// The task's position in the profile.
    pub task: usize,
    /// The model's position.
    pub model: usize,
    /// The share of the task's measure that this model does.
    pub share: f64,
    /// The share of the model's inference tokens that it gets.
    pub token_share: f64,
    /// The quality that it is done at, g(x, z).
    pub quality: f64,
}

impl Allocation {
    /// Adds up the value, and puts the models and the parts in their documented order.
    pub(super) fn finished(mut self) -> Result<Self> {
        self.value = self.models.iter().fold(0.0, |sum, used| sum + used.value);
        check::finite(self.value + self.cost)?;
        self.models.sort_by_key(|used| used.model);
        self.parts
            .sort_by(|a, b| a.task.cmp(&b.task).then(b.share.total_cmp(&a.share)));
        Ok(self)
    }
}
