//! A buyer's best use of token budgets for several models.
//!
//! With total demand A on it, a model adds (1−σ)·Q·A^(−σ)·w^(1/(1−σ)) for each unit of a task of
//! value w, and neighbouring models add the same at their boundary. So the first model's A fixes
//! every later one's, and bisection finds the A at which they just use up the tasks. Where a
//! boundary falls between two values the equation has slack; the models below it are then settled,
//! and the search starts again above.

use super::tasks::{Bundle, Task, sorted_tasks};
use super::{Allocation, ModelUse};
use crate::buyers::Profile;
use crate::numeric::ln_add_exp;
use crate::technology::{Lineup, Model};
use crate::{Interrupt, Result, check};

/// The bracket of the first model's log demand starts this wide, and grows by this factor until it
/// holds the answer.
const FIRST_SPAN: f64 = 2.0;
const SPAN_GROWTH: f64 = 4.0;

/// The run of tasks that one model does.
#[derive(Clone, Copy)]
struct Run {
    ln_demand: f64,
    /// The last task that it works on; past the tasks if they ran out.
    last_task: usize,
}

/// What one search has found.
struct Settled {
    ln_first_demand: f64,
    /// How many bundles, from the first, have their final runs.
    bundles: usize,
}

impl Allocation {
    /// The buyer's best use of `budgets`: each model's tokens, in the order of [`Model::classes`].
    ///
    /// The cost is that of all the budgets, useful or not.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if there is no model, two share a name, or `budgets`
    /// lacks an amount of 0 or more for each class of each model.
    /// [`Numerical`](crate::Error::Numerical) if the value overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn of_budgets(
        models: &[Model],
        profile: &Profile,
        budgets: &[Vec<f64>],
        interrupt: &Interrupt,
    ) -> Result<Self> {
        Lineup::check_names(models).map_err(|error| error.under("/models"))?;
        Model::check_per_class(models, budgets.iter().map(Vec::len), "/budgets")?;
        for (i, budget) in budgets.iter().enumerate() {
            check::all_non_negative(budget, &format!("/budgets/{i}"))?;
        }

        let costs: Vec<f64> = models
            .iter()
            .zip(budgets)
            .map(|(model, tokens)| cost_of(model, tokens))
            .collect();
        let mut allocation = Self {
            cost: costs.iter().sum(),
            ..Self::default()
        };
        let highest_value = profile.highest_value();
        let mut bundles = &useful_bundles(models, budgets)[..];
        let mut tasks = &sorted_tasks(profile)[..];
        while !bundles.is_empty() && !tasks.is_empty() {
            let found = search(bundles, tasks, interrupt)?;
            let (settled, unsettled) = bundles.split_at(found.bundles);
            let runs = hand_out(
                settled,
                tasks,
                found.ln_first_demand,
                |bundle, task, share, tokens| {
                    allocation.parts.push(bundle.spend_on(task, share, tokens));
                },
            );
            for (bundle, run) in settled.iter().zip(&runs) {
                let ln_value = bundle.ln_quality + (1.0 - bundle.sigma) * run.ln_demand;
                allocation.models.push(ModelUse {
                    model: bundle.model,
                    quality: bundle.ln_quality.exp(),
                    value: highest_value * ln_value.exp(),
                    cost: costs[bundle.model],
                    tokens: budgets[bundle.model].clone(),
                });
            }
            bundles = unsettled;
            tasks = tasks
                .get(runs[runs.len() - 1].last_task + 1..)
                .unwrap_or_default();
        }
        allocation.finished()
    }
}

fn cost_of(model: &Model, tokens: &[f64]) -> f64 {
    let classes = model.classes().zip(tokens);
    classes.fold(0.0, |sum, (class, amount)| sum + class.cost * amount)
}

/// The budgets that give any quality, in the order in which they take the tasks.
fn useful_bundles(models: &[Model], budgets: &[Vec<f64>]) -> Vec<Bundle> {
    let mut bundles = Vec::new();
    for (position, (model, tokens)) in models.iter().zip(budgets).enumerate() {
        let ln_quality = model.ln_quality_of(tokens);
        if ln_quality > f64::NEG_INFINITY {
            bundles.push(Bundle {
                model: position,
                sigma: model.returns_to_scale().get(),
                ln_quality,
            });
        }
    }
    bundles.sort_by(|a, b| {
        let by_returns = a.sigma.total_cmp(&b.sigma);
        by_returns.then(a.ln_quality.total_cmp(&b.ln_quality))
    });
    bundles
}

/// Bisects on the first model's demand, for the most at which the tasks do not run out.
fn search(bundles: &[Bundle], tasks: &[Task], interrupt: &Interrupt) -> Result<Settled> {
    let ln_all_demand = tasks
        .iter()
        .map(|task| task.ln_demand(bundles[0].sigma))
        .fold(f64::NEG_INFINITY, ln_add_exp);
    let mut high = ln_all_demand + 1.0;
    let mut span = FIRST_SPAN;
    while !tasks_suffice(bundles, tasks, high - span) {
        interrupt.check()?;
        span = check::finite(span * SPAN_GROWTH)?;
    }
    let mut low = high - span;
    while high - low > f64::EPSILON * low.abs().max(high.abs()).max(1.0) {
        interrupt.check()?;
        let middle = low.midpoint(high);
        if tasks_suffice(bundles, tasks, middle) {
            low = middle;
        } else {
            high = middle;
        }
    }

    let under = runs_at(bundles, tasks, low);
    let over = runs_at(bundles, tasks, high);
    let first_jump = under
        .iter()
        .zip(&over)
        .position(|(a, b)| a.last_task != b.last_task);
    // A boundary at the very end leaves the later models less than rounding of the last task.
    let boundary = first_jump.filter(|&i| over[i].last_task < tasks.len());
    Ok(Settled {
        ln_first_demand: low,
        bundles: boundary.map_or(bundles.len(), |i| i + 1),
    })
}

fn runs_at(bundles: &[Bundle], tasks: &[Task], ln_first_demand: f64) -> Vec<Run> {
    hand_out(bundles, tasks, ln_first_demand, |_, _, _, _| {})
}

fn tasks_suffice(bundles: &[Bundle], tasks: &[Task], ln_first_demand: f64) -> bool {
    runs_at(bundles, tasks, ln_first_demand)[bundles.len() - 1].last_task < tasks.len()
}

/// The log of what `bundle` adds for each unit of `task`, if the total demand on it is 1.
fn ln_marginal_gain(bundle: &Bundle, task: &Task) -> f64 {
    (-bundle.sigma).ln_1p() + bundle.ln_quality + task.ln_value / (1.0 - bundle.sigma)
}

/// Hands out the tasks in order, given the first model's demand. `assign` gets a task's share and
/// its token share.
fn hand_out(
    bundles: &[Bundle],
    tasks: &[Task],
    ln_first_demand: f64,
    mut assign: impl FnMut(&Bundle, &Task, f64, f64),
) -> Vec<Run> {
    let mut runs = Vec::with_capacity(bundles.len());
    let mut next_task = 0;
    let mut task_left = 1.0;
    let mut ln_demand = ln_first_demand;
    for (i, bundle) in bundles.iter().enumerate() {
        if let Some(before) = bundles[..i].last()
            && let Some(boundary) = tasks.get(next_task)
        {
            let ln_advantage =
                ln_marginal_gain(bundle, boundary) - ln_marginal_gain(before, boundary);
            ln_demand = (ln_advantage + before.sigma * ln_demand) / bundle.sigma;
        }

        let mut tokens_left: f64 = 1.0;
        while let Some(task) = tasks.get(next_task) {
            let tokens_for_whole = (task.ln_demand(bundle.sigma) - ln_demand).exp();
            let tokens_needed = tokens_for_whole * task_left;
            if tokens_needed >= tokens_left {
                let share = (tokens_left / tokens_for_whole).min(task_left);
                if share > 0.0 {
                    assign(bundle, task, share, tokens_left);
                }
                task_left -= share;
                break;
            }
            if task_left > 0.0 {
                assign(bundle, task, task_left, tokens_needed);
                tokens_left -= tokens_needed;
            }
            next_task += 1;
            task_left = 1.0;
        }
        runs.push(Run {
            ln_demand,
            last_task: next_task,
        });
    }
    runs
}
