//! The leader's best menu for finitely many types.
//!
//! Each unit of quality is sold to the types from some cutoff up, at the lesser of that type and the fringe's marginal
//! cost. Once the leader's marginal cost is the lower, the profit of any run of types has a single peak in its quality,
//! so pooling adjacent violators is exact. Before that the leader pays a fixed cost to enter, so one pass from the top
//! solves every suffix of the types, and the best suffix is served.

use super::Terms;
use super::rivals::Rivals;
use crate::buyers::Points;
use crate::market::TIE;
use crate::numeric::rising_root;
use crate::{Interrupt, Result, check};

/// Types between checks of the interrupt.
const STRIDE: usize = 1 << 12;

/// The first run of the best menu for the types from some position on.
#[derive(Clone, Copy, Default)]
struct Run {
    end: usize,
    mass: f64,
    level: f64,
    /// Its profit, less the rent that it hands to the types above.
    profit: f64,
}

/// The terms of each run of types, with its lowest type. Types under the first buy only from the fringe.
#[derive(Clone, Debug, Default)]
pub(super) struct Steps {
    pub(super) steps: Vec<(f64, Terms)>,
    /// The lowest type from which the fringe's price never binds.
    pub(super) unconstrained: Option<f64>,
}

impl Steps {
    /// The best menu that serves every type from some point up.
    pub(super) fn screening(
        rivals: Rivals,
        points: &Points,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let types = points.values();
        let mut runs = vec![Run::default(); types.len()];
        // The lead over the best suffix so far keeps its digits where the totals would not.
        let (mut entry, mut lead) = (types.len(), 0.0);
        for start in (0..types.len())
            .rev()
            .take_while(|&start| types[start] > 0.0)
        {
            if start % STRIDE == 0 {
                interrupt.check()?;
            }
            let mut run = best_run(rivals, points, start, start + 1, points.shares()[start])?;
            while let Some(next) = runs.get(run.end).filter(|next| next.level < run.level) {
                lead -= next.profit;
                run = best_run(rivals, points, start, next.end, run.mass + next.mass)?;
            }
            runs[start] = run;
            lead += run.profit;
            // At the deterrence quality a leader with the fringe's own costs earns only rounding.
            let above_deterrence =
                || run.level > rivals.deterrence_level(types[start]) * (1.0 + TIE);
            if lead > 0.0 && (rivals.undercuts(types[start]) || above_deterrence()) {
                (entry, lead) = (start, 0.0);
            }
        }

        let mut menu = Self {
            steps: Vec::new(),
            unconstrained: types.get(entry).copied(),
        };
        let (mut start, mut ln_below, mut price) = (entry, f64::NEG_INFINITY, 0.0);
        while let Some(run) = runs.get(start) {
            let ln_quality = rivals.ln_quality(types[run.end - 1], run.level);
            price +=
                rivals.payoff(types[start], ln_quality) - rivals.payoff(types[start], ln_below);
            menu.steps.push((
                types[start],
                Terms {
                    quality: ln_quality.exp(),
                    price,
                },
            ));
            let above = types.get(run.end).copied();
            if ln_quality <= rivals.ln_deterrence(above.unwrap_or(types[start])) {
                menu.unconstrained = above;
            }
            (start, ln_below) = (run.end, ln_quality);
        }
        Ok(menu)
    }

    /// The deterrence quality at the fringe's own price, for each type that the leader undercuts.
    pub(super) fn matching(rivals: Rivals, points: &Points) -> Self {
        let terms = |&theta: &f64| {
            let ln_quality = if rivals.undercuts(theta) {
                rivals.ln_deterrence(theta)
            } else {
                f64::NEG_INFINITY
            };
            (
                theta,
                Terms {
                    quality: ln_quality.exp(),
                    price: rivals.fringe.cost(ln_quality),
                },
            )
        };
        Self {
            steps: points.values().iter().map(terms).collect(),
            unconstrained: None,
        }
    }

    pub(super) fn entry(&self) -> Option<f64> {
        self.steps
            .iter()
            .find(|step| step.1.quality > 0.0)
            .map(|step| step.0)
    }

    /// The terms of the nearest type at or below `theta`.
    pub(super) fn at(&self, theta: f64) -> Terms {
        let next = self.steps.partition_point(|step| step.0 <= theta);
        next.checked_sub(1)
            .map_or_else(Terms::default, |i| self.steps[i].1)
    }

    /// The means of revenue, cost and buyer surplus, and the share served.
    pub(super) fn totals(
        &self,
        rivals: Rivals,
        points: &Points,
        interrupt: &Interrupt,
    ) -> Result<[f64; 4]> {
        let of_type = |i: usize| {
            let theta = points.values()[i];
            match self.at(theta) {
                Terms { quality: 0.0, .. } => [0.0, 0.0, rivals.outside(theta), 0.0],
                Terms { quality, price } => [
                    price,
                    rivals.leader.cost(quality.ln()),
                    theta * quality - price,
                    1.0,
                ],
            }
        };
        points.sum(0, of_type, interrupt)
    }
}

/// The best single item for the types at positions `start..end`, whose shares add up to `mass`.
fn best_run(rivals: Rivals, points: &Points, start: usize, end: usize, mass: f64) -> Result<Run> {
    let (lowest, above) = (points.values()[start], points.share_from(end));
    let next = points.values().get(end).copied().unwrap_or(lowest);
    let monopoly = lowest - (next - lowest) * above / mass;
    let (floor, uncapped) = (
        rivals.deterrence_level(lowest),
        rivals.deterrence_level(next),
    );
    let level = if monopoly >= uncapped || floor >= lowest {
        monopoly.max(floor)
    } else {
        let loss =
            |level: f64| above * (rivals.cap(level).min(next) - lowest) + mass * (level - lowest);
        rising_root(loss, floor, uncapped.min(lowest))?
    };
    let ln_quality = rivals.ln_quality(lowest, level);
    let payoff = rivals.payoff(lowest, ln_quality);
    let profit = mass * (payoff - rivals.leader.cost(ln_quality))
        - above * (rivals.payoff(next, ln_quality) - payoff);
    Ok(Run {
        end,
        mass,
        level,
        profit: check::finite(profit)?,
    })
}
