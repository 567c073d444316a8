//! The efficient split of tasks among models.
//!
//! A model's surplus is convex in the total demand of its tasks, so no task is shared, and among
//! models with the same returns to scale only one is used. Across returns the best runs come from a
//! dynamic programme.

use super::tasks::{Bundle, Task, sorted_tasks};
use super::{Allocation, ModelUse};
use crate::buyers::Profile;
use crate::numeric::ln_add_exp;
use crate::technology::{Lineup, Model};
use crate::{Interrupt, Result};

/// The models with one σ.
struct Family {
    sigma: f64,
    /// Each one's position among all models.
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

impl Allocation {
    /// The allocation with the highest value less cost.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if there is no model or two share a name,
    /// [`Numerical`](crate::Error::Numerical) if the value overflows, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn efficient(models: &[Model], profile: &Profile, interrupt: &Interrupt) -> Result<Self> {
        Lineup::check_names(models).map_err(|error| error.under("/models"))?;
        let tasks = sorted_tasks(profile);
        let highest_value = profile.highest_value();
        let families = families(models)?;
        let starts = best_runs(&families, &tasks, highest_value, interrupt)?;

        let mut allocation = Self::default();
        let mut end = tasks.len();
        for (family, start_by_end) in families.iter().zip(starts).rev() {
            let start = start_by_end[end];
            allocation.serve(family, &tasks[start..end], highest_value);
            end = start;
        }
        allocation.finished()
    }

    /// Gives `run` to the model of `family` that is efficient for the run's own aggregate type.
    fn serve(&mut self, family: &Family, run: &[Task], highest_value: f64) {
        let demands = Demands::new(run, highest_value, family.sigma);
        let theta = demands.theta(0, run.len());
        let supply = family.lineup.supply(theta);
        let Some(member) = supply.model else { return };
        let bundle = Bundle {
            model: family.positions[member],
            sigma: family.sigma,
            ln_quality: supply.quality.ln(),
        };
        let ln_total_demand = demands.ln_total(0, run.len());
        for task in run {
            let token_share = (task.ln_demand(family.sigma) - ln_total_demand).exp();
            self.parts.push(bundle.spend_on(task, 1.0, token_share));
        }
        self.cost += supply.cost;
        self.models.push(ModelUse {
            model: bundle.model,
            quality: supply.quality,
            value: theta * supply.quality,
            cost: supply.cost,
            tokens: family.lineup.models()[member].tokens(supply.cost),
        });
    }
}

/// By rising σ.
fn families(models: &[Model]) -> Result<Vec<Family>> {
    let sigmas: Vec<f64> = models
        .iter()
        .map(|model| model.returns_to_scale().get())
        .collect();
    let mut order: Vec<usize> = (0..models.len()).collect();
    order.sort_by(|&a, &b| sigmas[a].total_cmp(&sigmas[b]));
    let mut families = Vec::new();
    for positions in order.chunk_by(|&a, &b| sigmas[a] == sigmas[b]) {
        families.push(Family {
            sigma: sigmas[positions[0]],
            positions: positions.to_vec(),
            lineup: Lineup::new(positions.iter().map(|&i| models[i].clone()).collect())?,
        });
    }
    Ok(families)
}

/// For each family, and each position at which its run could end, where that run best starts.
fn best_runs(
    families: &[Family],
    tasks: &[Task],
    highest_value: f64,
    interrupt: &Interrupt,
) -> Result<Vec<Vec<usize>>> {
    let mut surplus_before = vec![f64::NEG_INFINITY; tasks.len() + 1];
    surplus_before[0] = 0.0;
    let mut starts = Vec::new();
    for family in families {
        let stage = Stage {
            lineup: &family.lineup,
            demands: Demands::new(tasks, highest_value, family.sigma),
            surplus_before,
        };
        let chosen = if starts.is_empty() {
            vec![0; tasks.len() + 1]
        } else {
            stage.best_starts(interrupt)?
        };
        let runs = chosen.iter().enumerate();
        surplus_before = runs
            .map(|(end, &start)| stage.surplus(start, end))
            .collect();
        starts.push(chosen);
    }
    Ok(starts)
}

/// One family's turn in the dynamic programme.
struct Stage<'a> {
    lineup: &'a Lineup,
    demands: Demands,
    /// The most that the earlier families make of the tasks before each position.
    surplus_before: Vec<f64>,
}

/// A start that is the best for the ends before `until`.
#[derive(Clone, Copy)]
struct Reign {
    start: usize,
    until: usize,
}

impl Stage<'_> {
    /// The surplus of the tasks before `end`, if this family does those from `start` on.
    fn surplus(&self, start: usize, end: usize) -> f64 {
        self.surplus_before[start] + self.lineup.supply(self.demands.theta(start, end)).surplus
    }

    /// For each end, the start up to it with the highest surplus.
    ///
    /// By convexity a longer run gains faster, so a start that has lost to an earlier one never
    /// wins again. The starts that can still win form a stack, with the latest on top.
    fn best_starts(&self, interrupt: &Interrupt) -> Result<Vec<usize>> {
        let ends = self.surplus_before.len();
        let mut stack = vec![Reign {
            start: 0,
            until: ends,
        }];
        let mut best = vec![0];
        for start in 1..ends {
            interrupt.check()?;
            stack.pop_if(|held| held.until <= start);
            let mut until = start;
            while let Some(&held) = stack.last()
                && self.beats(start, held, until)
            {
                if !self.beats(start, held, held.until - 1) {
                    until = self.first_loss(start, held, until);
                    break;
                }
                until = held.until;
                stack.pop();
            }
            if until > start {
                stack.push(Reign { start, until });
            }
            best.push(stack[stack.len() - 1].start);
        }
        Ok(best)
    }

    fn beats(&self, start: usize, held: Reign, end: usize) -> bool {
        self.surplus(start, end) > self.surplus(held.start, end)
    }

    /// The first end at which `start` loses to `held`. It wins at `wins_at`, and loses at the last
    /// end of that reign.
    fn first_loss(&self, start: usize, held: Reign, mut wins_at: usize) -> usize {
        let mut loses_at = held.until - 1;
        while wins_at + 1 < loses_at {
            let middle = wins_at.midpoint(loses_at);
            if self.beats(start, held, middle) {
                wins_at = middle;
            } else {
                loses_at = middle;
            }
        }
        loses_at
    }
}
