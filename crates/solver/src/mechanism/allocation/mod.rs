//! One buyer's tokens, task by task (Efficient Allocation, Buyer Indirect Utility, Buyer-Optimal Payoff).
//!
//! Models may differ in their returns to scale here. The more valuable tasks then go to the models with the higher
//! returns, so an allocation is a split of the sorted tasks into runs.

mod budgets;
mod efficient;

use crate::buyers::Profile;
use crate::technology::Model;
use crate::{Interrupt, Result, check};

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
    /// In the order of the tasks, with a task's largest part first. A task that gets no tokens has none.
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
    /// In the order of [`Model::classes`].
    pub tokens: Vec<f64>,
}

/// A task, or the part of one, that a model does. A task has a measure, so the one on a boundary is shared.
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

/// A task that is worth doing.
#[derive(Clone, Copy, Debug)]
struct Task {
    position: usize,
    ln_weight: f64,
    /// Relative to the highest value.
    ln_value: f64,
}

impl Task {
    /// The log of weight·value^(1/(1−σ)), to which its tokens are proportional.
    fn ln_demand(&self, sigma: f64) -> f64 {
        self.ln_weight + self.ln_value / (1.0 - sigma)
    }
}

/// The tasks that are worth doing, by rising value, and the highest value.
fn sorted_tasks(profile: &Profile) -> (Vec<Task>, f64) {
    let worthwhile = || {
        profile
            .tasks()
            .enumerate()
            .filter(|(_, (value, weight))| *value > 0.0 && *weight > 0.0)
    };
    let highest = worthwhile()
        .map(|(_, (value, _))| value)
        .fold(0.0, f64::max);
    let task = |(position, (value, weight)): (usize, (f64, f64))| Task {
        position,
        ln_weight: weight.ln(),
        ln_value: value.ln() - highest.ln(),
    };
    let mut tasks: Vec<Task> = worthwhile().map(task).collect();
    tasks.sort_by(|a, b| a.ln_value.total_cmp(&b.ln_value));
    (tasks, highest)
}

impl Allocation {
    /// The allocation with the highest value less cost.
    pub fn efficient(models: &[Model], profile: &Profile, interrupt: &Interrupt) -> Result<Self> {
        check_names(models)?;
        efficient::allocate(models, profile, interrupt)?.finished()
    }

    /// The buyer's best use of `budgets`: each model's tokens, in the order of [`Model::classes`].
    ///
    /// The cost is that of all the budgets, useful or not.
    pub fn of_budgets(
        models: &[Model],
        profile: &Profile,
        budgets: &[Vec<f64>],
        interrupt: &Interrupt,
    ) -> Result<Self> {
        check_names(models)?;
        Model::check_per_class(models, budgets.iter().map(Vec::len), "/budgets")?;
        for (i, budget) in budgets.iter().enumerate() {
            check::all_non_negative(budget, &format!("/budgets/{i}"))?;
        }
        budgets::allocate(models, profile, budgets, interrupt)?.finished()
    }

    /// Records that `model` spends `token_share` of its tokens on `share` of `task`.
    fn assign(
        &mut self,
        task: &Task,
        model: (usize, f64),
        ln_quality: f64,
        share: f64,
        token_share: f64,
    ) {
        let (model, sigma) = model;
        let quality = (ln_quality + sigma * (token_share.ln() - share.ln() - task.ln_weight)).exp();
        self.parts.push(TaskPart {
            task: task.position,
            model,
            share,
            token_share,
            quality,
        });
    }

    fn finished(mut self) -> Result<Self> {
        self.value = self.models.iter().fold(0.0, |sum, used| sum + used.value);
        check::finite(self.value + self.cost)?;
        self.models.sort_by_key(|used| used.model);
        self.parts
            .sort_by(|a, b| a.task.cmp(&b.task).then(b.share.total_cmp(&a.share)));
        Ok(self)
    }
}

fn check_names(models: &[Model]) -> Result<()> {
    crate::technology::Lineup::check_names(models).map_err(|error| error.under("/models"))
}
