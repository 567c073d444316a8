//! The leader's best menu for finitely many types.
//!
//! Each unit of quality is sold to the types from some cutoff up, at the lesser of that type and
//! the fringe's marginal cost. Once the leader's marginal cost is the lower, the profit of any run
//! of types has a single peak in its quality, so pooling adjacent violators is exact. Before that
//! the leader pays a fixed cost to enter, so one pass from the top solves every suffix of the
//! types, and the best suffix is served.

use super::rivals::Rivals;
use super::terms::{MenuRow, Sales, Terms};
use crate::buyers::Points;
use crate::market::{TIE, Totals};
use crate::numeric::rising_root;
use crate::{Interrupt, Result, check};

/// Types between checks of the interrupt.
const STRIDE: usize = 1 << 12;

/// Neighbouring types that share one item.
#[derive(Clone, Copy, Default)]
struct Run {
    /// The position past its last type.
    end: usize,
    mass: f64,
    level: f64,
    /// Its profit, less the rent that it hands to the types above.
    profit: f64,
}

/// The best menus for every suffix of the types.
struct Suffixes {
    /// For each position, the first run of the best menu for the types from there on.
    first_runs: Vec<Run>,
    /// Where the most profitable suffix starts.
    entry: usize,
}

/// A menu for points.
#[derive(Clone, Debug)]
pub(super) struct Steps<'a> {
    points: &'a Points,
    /// The terms of each run, with its lowest type. Types under the first buy only from the fringe.
    steps: Vec<MenuRow>,
    unconstrained: Option<f64>,
}

impl<'a> Steps<'a> {
    /// The most profitable menu, and its sales.
    pub(super) fn best(
        rivals: Rivals,
        points: &'a Points,
        interrupt: &Interrupt,
    ) -> Result<(Self, Sales)> {
        let screening = Self::screening(rivals, points, interrupt)?;
        let sales = screening.sales(rivals, interrupt)?;
        if rivals.may_lose_top(points.values()[points.values().len() - 1]) {
            let matching = Self::matching(rivals, points);
            let matching_sales = matching.sales(rivals, interrupt)?;
            if matching_sales.profit() > sales.profit() {
                return Ok((matching, matching_sales));
            }
        }
        Ok((screening, sales))
    }

    /// The lowest type served.
    pub(super) fn entry(&self) -> Option<f64> {
        let first_served = self.steps.iter().find(|step| step.terms.quality > 0.0);
        first_served.map(|step| step.theta)
    }

    /// The lowest type from which the fringe's price never binds.
    pub(super) fn unconstrained(&self) -> Option<f64> {
        self.unconstrained
    }

    /// The terms of every point.
    pub(super) fn menu(&self) -> Vec<MenuRow> {
        let types = self.points.values().iter();
        types
            .map(|&theta| MenuRow {
                theta,
                terms: self.terms_at(theta),
            })
            .collect()
    }

    /// The best menu that serves every type from some point up.
    fn screening(rivals: Rivals, points: &'a Points, interrupt: &Interrupt) -> Result<Self> {
        let types = points.values();
        let Suffixes { first_runs, entry } = solve_suffixes(rivals, points, interrupt)?;
        let mut menu = Self {
            points,
            steps: Vec::new(),
            unconstrained: types.get(entry).copied(),
        };
        let mut start = entry;
        let mut ln_quality_below = f64::NEG_INFINITY;
        let mut price = 0.0;
        while let Some(run) = first_runs.get(start) {
            // The run's lowest type is left indifferent to the item below.
            let theta = types[start];
            let ln_quality = rivals.ln_quality(types[run.end - 1], run.level);
            price += rivals.payoff(theta, ln_quality) - rivals.payoff(theta, ln_quality_below);
            let quality = ln_quality.exp();
            menu.steps.push(MenuRow {
                theta,
                terms: Terms { quality, price },
            });

            let type_above = types.get(run.end).copied();
            if ln_quality <= rivals.ln_deterrence(type_above.unwrap_or(theta)) {
                menu.unconstrained = type_above;
            }
            start = run.end;
            ln_quality_below = ln_quality;
        }
        Ok(menu)
    }

    /// The deterrence quality at the fringe's own price, for each type that the leader undercuts.
    fn matching(rivals: Rivals, points: &'a Points) -> Self {
        let mut steps = Vec::with_capacity(points.values().len());
        for &theta in points.values() {
            let ln_quality = if rivals.undercuts(theta) {
                rivals.ln_deterrence(theta)
            } else {
                f64::NEG_INFINITY
            };
            let terms = Terms {
                quality: ln_quality.exp(),
                price: rivals.fringe.cost(ln_quality),
            };
            steps.push(MenuRow { theta, terms });
        }
        Self {
            points,
            steps,
            unconstrained: None,
        }
    }

    /// The terms of the nearest type at or below `theta`.
    fn terms_at(&self, theta: f64) -> Terms {
        let reached = self.steps.partition_point(|step| step.theta <= theta);
        self.steps[..reached]
            .last()
            .map_or_else(Terms::default, |step| step.terms)
    }

    fn sales(&self, rivals: Rivals, interrupt: &Interrupt) -> Result<Sales> {
        let [revenue, cost, surplus, served_share] = self.points.sum(
            0,
            |i| {
                let Sales {
                    means,
                    served_share,
                } = self.sale_to(rivals, self.points.values()[i]);
                [means.revenue, means.cost, means.surplus, served_share]
            },
            interrupt,
        )?;
        Ok(Sales {
            means: Totals {
                revenue,
                cost,
                surplus,
            },
            served_share,
        })
    }

    /// The sales if every buyer were of type `theta`.
    fn sale_to(&self, rivals: Rivals, theta: f64) -> Sales {
        let Terms { quality, price } = self.terms_at(theta);
        let mut sale = Sales::default();
        if quality == 0.0 {
            sale.means.surplus = rivals.outside_option(theta);
        } else {
            sale.means = Totals {
                revenue: price,
                cost: rivals.leader.cost(quality.ln()),
                surplus: theta * quality - price,
            };
            sale.served_share = 1.0;
        }
        sale
    }
}

/// Adds the types one at a time from the top, pooling each with the runs above until levels rise.
fn solve_suffixes(rivals: Rivals, points: &Points, interrupt: &Interrupt) -> Result<Suffixes> {
    let types = points.values();
    let mut first_runs = vec![Run::default(); types.len()];
    let mut entry = types.len();
    // The gain over the best suffix so far keeps its digits where the totals would not.
    let mut gain = 0.0;
    for start in (0..types.len())
        .rev()
        .take_while(|&start| types[start] > 0.0)
    {
        if start % STRIDE == 0 {
            interrupt.check()?;
        }
        let mut run = best_run(rivals, points, start, start + 1, points.shares()[start])?;
        while let Some(next) = first_runs
            .get(run.end)
            .filter(|next| next.level < run.level)
        {
            gain -= next.profit;
            run = best_run(rivals, points, start, next.end, run.mass + next.mass)?;
        }
        first_runs[start] = run;
        gain += run.profit;
        if gain > 0.0 && can_earn(rivals, types[start], run.level) {
            entry = start;
            gain = 0.0;
        }
    }
    Ok(Suffixes { first_runs, entry })
}

/// At the deterrence quality a leader with the fringe's own costs earns only rounding.
fn can_earn(rivals: Rivals, theta: f64, level: f64) -> bool {
    rivals.undercuts(theta) || level > rivals.deterrence_level(theta) * (1.0 + TIE)
}

/// The best single item for the types at positions `start..end`, whose shares add up to `mass`.
///
/// One more unit of quality earns `lowest − level` from each of the run's buyers, and hands each
/// buyer above a rent of `min(next, price cap) − lowest`. The best level balances the two.
fn best_run(rivals: Rivals, points: &Points, start: usize, end: usize, mass: f64) -> Result<Run> {
    let lowest = points.values()[start];
    let next = points.values().get(end).copied().unwrap_or(lowest);
    let share_above = points.share_from(end);

    let monopoly_level = lowest - (next - lowest) * share_above / mass;
    let least_level = rivals.deterrence_level(lowest);
    let uncapped_from = rivals.deterrence_level(next);
    let level = if monopoly_level >= uncapped_from || least_level >= lowest {
        monopoly_level.max(least_level)
    } else {
        rising_root(
            |level| {
                share_above * (rivals.price_cap(level).min(next) - lowest) + mass * (level - lowest)
            },
            least_level,
            uncapped_from.min(lowest),
        )?
    };

    let ln_quality = rivals.ln_quality(lowest, level);
    let payoff = rivals.payoff(lowest, ln_quality);
    let rent = rivals.payoff(next, ln_quality) - payoff;
    let profit = mass * (payoff - rivals.leader.cost(ln_quality)) - share_above * rent;
    Ok(Run {
        end,
        mass,
        level,
        profit: check::finite(profit)?,
    })
}
