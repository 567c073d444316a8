//! A buyer's best use of token budgets for several models.
//!
//! With total demand A on it, a model adds (1−σ)·Q·A^(−σ)·w^(1/(1−σ)) for each unit of a task of value w, and
//! neighbouring models add the same at their boundary. So the first model's A fixes every later one's, and bisection
//! finds the A at which they just use up the tasks. Where a boundary falls between two values the equation has slack;
//! the models below it are then settled, and the search starts again above.

use super::{Allocation, ModelUse, Task, sorted_tasks};
use crate::buyers::Profile;
use crate::numeric::ln_add_exp;
use crate::technology::Model;
use crate::{Interrupt, Result};

/// A model with a useful budget.
#[derive(Clone, Copy)]
struct Bundle {
    model: usize,
    sigma: f64,
    ln_quality: f64,
}

/// Where a model's run of tasks ends.
#[derive(Clone, Copy)]
struct End {
    ln_demand: f64,
    /// The last task that it works on; past the tasks if they ran out.
    task: usize,
}

pub(super) fn allocate(
    models: &[Model],
    profile: &Profile,
    budgets: &[Vec<f64>],
    interrupt: &Interrupt,
) -> Result<Allocation> {
    let (tasks, highest) = sorted_tasks(profile);
    let cost = |i: usize| {
        models[i]
            .classes()
            .zip(&budgets[i])
            .fold(0.0, |sum, (class, n)| sum + class.cost * n)
    };
    let bundle = |(model, budget): (usize, &Vec<f64>)| Bundle {
        model,
        sigma: models[model].returns_to_scale().get(),
        ln_quality: models[model].ln_quality_of(budget),
    };
    let mut bundles: Vec<Bundle> = budgets.iter().enumerate().map(bundle).collect();
    bundles.retain(|bundle| bundle.ln_quality > f64::NEG_INFINITY);
    bundles.sort_by(|a, b| {
        a.sigma
            .total_cmp(&b.sigma)
            .then(a.ln_quality.total_cmp(&b.ln_quality))
    });

    let mut allocation = Allocation {
        cost: (0..models.len()).map(cost).sum(),
        ..Allocation::default()
    };
    let (mut bundles, mut tasks) = (&bundles[..], &tasks[..]);
    while !bundles.is_empty() && !tasks.is_empty() {
        let (ln_first, settled) = search(bundles, tasks, interrupt)?;
        let (lower, upper) = bundles.split_at(settled);
        let assign = |bundle: &Bundle, task: &Task, share: f64, token_share: f64| {
            allocation.assign(
                task,
                (bundle.model, bundle.sigma),
                bundle.ln_quality,
                share,
                token_share,
            );
        };
        let ends = fill(lower, tasks, ln_first, assign);
        for (bundle, end) in lower.iter().zip(&ends) {
            allocation.models.push(ModelUse {
                model: bundle.model,
                quality: bundle.ln_quality.exp(),
                value: highest * (bundle.ln_quality + (1.0 - bundle.sigma) * end.ln_demand).exp(),
                cost: cost(bundle.model),
                tokens: budgets[bundle.model].clone(),
            });
        }
        (bundles, tasks) = (
            upper,
            tasks
                .get(ends[ends.len() - 1].task + 1..)
                .unwrap_or_default(),
        );
    }
    Ok(allocation)
}

/// The log of the first model's demand, and how many models that settles.
fn search(bundles: &[Bundle], tasks: &[Task], interrupt: &Interrupt) -> Result<(f64, usize)> {
    let ends = |ln_first: f64| {
        interrupt
            .check()
            .map(|()| fill(bundles, tasks, ln_first, |_, _, _, _| {}))
    };
    let fits = |ends: &[End]| ends[ends.len() - 1].task < tasks.len();
    let everything = tasks
        .iter()
        .map(|task| task.ln_demand(bundles[0].sigma))
        .fold(f64::NEG_INFINITY, ln_add_exp);
    let (mut high, mut span) = (everything + 1.0, 2.0);
    while !fits(&ends(high - span)?) {
        span = crate::check::finite(span * 4.0)?;
    }
    let mut low = high - span;
    while high - low > f64::EPSILON * low.abs().max(high.abs()).max(1.0) {
        let middle = low.midpoint(high);
        if fits(&ends(middle)?) {
            low = middle
        } else {
            high = middle
        }
    }
    let (under, over) = (ends(low)?, ends(high)?);
    let jumps = under.iter().zip(&over).position(|(a, b)| a.task != b.task);
    // A boundary at the very end leaves the later models less than rounding of the last task.
    Ok((
        low,
        jumps
            .filter(|&i| over[i].task < tasks.len())
            .map_or(bundles.len(), |i| i + 1),
    ))
}

/// Hands out the tasks in order, given the first model's demand. `assign` gets a task's share and its token share.
fn fill(
    bundles: &[Bundle],
    tasks: &[Task],
    ln_first: f64,
    mut assign: impl FnMut(&Bundle, &Task, f64, f64),
) -> Vec<End> {
    let mut ends: Vec<End> = Vec::with_capacity(bundles.len());
    let (mut at, mut share_left, mut ln_demand) = (0, 1.0, ln_first);
    for (i, bundle) in bundles.iter().enumerate() {
        if let (Some(before), Some(task)) = (i.checked_sub(1).map(|i| &bundles[i]), tasks.get(at)) {
            let ln_gain =
                |b: &Bundle| (-b.sigma).ln_1p() + b.ln_quality + task.ln_value / (1.0 - b.sigma);
            ln_demand =
                (ln_gain(bundle) - ln_gain(before) + before.sigma * ln_demand) / bundle.sigma;
        }
        let mut tokens_left: f64 = 1.0;
        while let Some(task) = tasks.get(at) {
            let whole = (task.ln_demand(bundle.sigma) - ln_demand).exp();
            if whole * share_left >= tokens_left {
                let share = (tokens_left / whole).min(share_left);
                if share > 0.0 {
                    assign(bundle, task, share, tokens_left);
                }
                share_left -= share;
                break;
            }
            if share_left > 0.0 {
                assign(bundle, task, share_left, whole * share_left);
                tokens_left -= whole * share_left;
            }
            (at, share_left) = (at + 1, 1.0);
        }
        ends.push(End {
            ln_demand,
            task: at,
        });
    }
    ends
}
