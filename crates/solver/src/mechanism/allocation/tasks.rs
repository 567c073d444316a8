//! A buyer's tasks in order of value, and a model's work on them.
//!
//! A task's *demand* is weight·value^(1/(1−σ)). A model divides its inference tokens among its
//! tasks in proportion to their demands.

use super::TaskPart;
use crate::buyers::Profile;

/// A task that is worth doing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Task {
    /// In the profile.
    position: usize,
    ln_weight: f64,
    /// Relative to the profile's highest value.
    pub(super) ln_value: f64,
}

impl Task {
    pub(super) fn ln_demand(&self, sigma: f64) -> f64 {
        self.ln_weight + self.ln_value / (1.0 - sigma)
    }
}

/// The tasks that are worth doing, by rising value.
pub(super) fn sorted_tasks(profile: &Profile) -> Vec<Task> {
    let ln_highest = profile.highest_value().ln();
    let mut tasks = Vec::new();
    for (position, task) in profile.tasks().enumerate() {
        if task.is_worth_doing() {
            tasks.push(Task {
                position,
                ln_weight: task.weight.ln(),
                ln_value: task.value.ln() - ln_highest,
            });
        }
    }
    tasks.sort_by(|a, b| a.ln_value.total_cmp(&b.ln_value));
    tasks
}

/// The tokens that a buyer has for one model.
#[derive(Clone, Copy)]
pub(super) struct Bundle {
    pub(super) model: usize,
    pub(super) sigma: f64,
    /// The log of their aggregate quality, Q.
    pub(super) ln_quality: f64,
}

impl Bundle {
    /// Spends `token_share` of the tokens on `share` of `task`, which gives it the quality
    /// Q·(tokens per unit of its measure)^σ.
    pub(super) fn spend_on(&self, task: &Task, share: f64, token_share: f64) -> TaskPart {
        let ln_intensity = token_share.ln() - share.ln() - task.ln_weight;
        TaskPart {
            task: task.position,
            model: self.model,
            share,
            token_share,
            quality: (self.ln_quality + self.sigma * ln_intensity).exp(),
        }
    }
}
