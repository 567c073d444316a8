//! The efficient split of tasks among models.
//!
//! A model's surplus is convex in the total demand of its tasks, so no task is shared, and among models with the same
//! returns to scale only one is used. Across returns the best runs come from a dynamic programme.

use super::{Allocation, ModelUse, Task, sorted_tasks};
use crate::buyers::Profile;
use crate::numeric::ln_add_exp;
use crate::technology::{Lineup, Model};
use crate::{Interrupt, Result};

/// The models with one σ, and the tasks as they see them.
struct Family {
    sigma: f64,
    positions: Vec<usize>,
    lineup: Lineup,
}

/// The demand of any run of the tasks, at one σ.
struct Demands {
    sigma: f64,
    highest_value: f64,
    /// The log of the demand of the tasks before each position.
    ln_before: Vec<f64>,
}

impl Demands {
    fn new(tasks: &[Task], highest_value: f64, sigma: f64) -> Self {
        let mut ln_before = vec![f64::NEG_INFINITY];
        for task in tasks {
            ln_before.push(ln_add_exp(
                ln_before[ln_before.len() - 1],
                task.ln_demand(sigma),
            ));
        }
        Self {
            sigma,
            highest_value,
            ln_before,
        }
    }

    fn ln_total(&self, start: usize, end: usize) -> f64 {
        if start == end {
            return f64::NEG_INFINITY;
        }
        self.ln_before[end] + (-(self.ln_before[start] - self.ln_before[end]).exp_m1()).ln()
    }

    /// The run's own aggregate type.
    fn theta(&self, start: usize, end: usize) -> f64 {
        self.highest_value * ((1.0 - self.sigma) * self.ln_total(start, end)).exp()
    }
}

pub(super) fn allocate(
    models: &[Model],
    profile: &Profile,
    interrupt: &Interrupt,
) -> Result<Allocation> {
    let (tasks, highest) = sorted_tasks(profile);
    let families = families(models)?;

    // `best[end]` is the most surplus from the tasks before `end`, and `starts` where each family's run then begins.
    let mut best = vec![f64::NEG_INFINITY; tasks.len() + 1];
    best[0] = 0.0;
    let mut starts = Vec::new();
    for family in &families {
        let demands = Demands::new(&tasks, highest, family.sigma);
        let total = |start: usize, end: usize| {
            best[start] + family.lineup.supply(demands.theta(start, end)).surplus
        };
        let chosen = if starts.is_empty() {
            vec![0; best.len()]
        } else {
            best_starts(best.len(), total, interrupt)?
        };
        best = chosen
            .iter()
            .enumerate()
            .map(|(end, &start)| total(start, end))
            .collect();
        starts.push(chosen);
    }

    let mut allocation = Allocation::default();
    let mut end = tasks.len();
    for (family, starts) in families.iter().zip(starts).rev() {
        let run = &tasks[starts[end]..end];
        end = starts[end];
        let demands = Demands::new(run, highest, family.sigma);
        let (theta, ln_total) = (demands.theta(0, run.len()), demands.ln_total(0, run.len()));
        let supply = family.lineup.supply(theta);
        let Some(model) = supply.model.map(|i| family.positions[i]) else {
            continue;
        };
        for task in run {
            let token_share = (task.ln_demand(family.sigma) - ln_total).exp();
            allocation.assign(
                task,
                (model, family.sigma),
                supply.quality.ln(),
                1.0,
                token_share,
            );
        }
        let (quality, cost) = (supply.quality, supply.cost);
        allocation.cost += cost;
        allocation.models.push(ModelUse {
            model,
            quality,
            value: theta * quality,
            cost,
            tokens: models[model].tokens(cost),
        });
    }
    Ok(allocation)
}

/// By rising σ.
fn families(models: &[Model]) -> Result<Vec<Family>> {
    let sigma = |i: &usize| models[*i].returns_to_scale().get();
    let mut order: Vec<usize> = (0..models.len()).collect();
    order.sort_by(|a, b| sigma(a).total_cmp(&sigma(b)));
    let family = |positions: &[usize]| {
        let lineup = Lineup::new(positions.iter().map(|&i| models[i].clone()).collect())?;
        Ok(Family {
            sigma: sigma(&positions[0]),
            positions: positions.to_vec(),
            lineup,
        })
    };
    order
        .chunk_by(|a, b| sigma(a) == sigma(b))
        .map(family)
        .collect()
}

/// For each end below `count`, the start up to it with the highest `total(start, end)`.
///
/// By convexity a longer run gains faster, so a start that has lost to an earlier one never wins again.
fn best_starts(
    count: usize,
    total: impl Fn(usize, usize) -> f64,
    interrupt: &Interrupt,
) -> Result<Vec<usize>> {
    // Each entry is a start and the end from which the entry under it is better.
    let mut stack: Vec<(usize, usize)> = vec![(0, count)];
    let mut best = vec![0];
    for start in 1..count {
        interrupt.check()?;
        stack.pop_if(|held| held.1 <= start);
        let mut until = start;
        while let Some(&(held, held_until)) = stack.last() {
            let wins = |end: usize| total(start, end) > total(held, end);
            if !wins(until) {
                break;
            }
            if wins(held_until - 1) {
                until = held_until;
                stack.pop();
                continue;
            }
            let mut loses = held_until - 1;
            while until + 1 < loses {
                let middle = until.midpoint(loses);
                if wins(middle) {
                    until = middle
                } else {
                    loses = middle
                }
            }
            until = loses;
            break;
        }
        if until > start {
            stack.push((start, until));
        }
        best.push(stack[stack.len() - 1].0);
    }
    Ok(best)
}
