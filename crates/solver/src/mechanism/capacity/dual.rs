//! The shadow costs, as the minimum of the convex dual: buyers' surplus at inflated prices, plus capacity's worth.

use nalgebra::{DMatrix, DVector};

use super::demand::Demand;
use super::nodes::Node;
use crate::technology::Model;
use crate::{Error, Interrupt, Result};

/// Usage this close to capacity, as a share of it, is on target.
const GOAL: f64 = 1e-12;
/// What still counts as converged when rounding keeps the goal out of reach.
pub(super) const ACCEPTABLE: f64 = 1e-6;
/// A step is long enough once the slope along it has shrunk to this share.
const FLATTER: f64 = 0.25;

/// A token class with a capacity.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub(super) model: usize,
    pub(super) class: usize,
    /// For the average buyer.
    pub(super) capacity: f64,
}

/// A token class at given prices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Class {
    /// Its mix's position in [`Demand`].
    mix: usize,
    price: f64,
    /// Its share of the spending on that mix.
    share: f64,
    /// The elasticity of substitution within the mix.
    substitution: f64,
    pub(super) usage: f64,
}

/// Everything that follows from one list of shadow costs.
pub(super) struct Position {
    pub(super) shadow_costs: Vec<f64>,
    pub(super) demand: Demand,
    /// By model, in the order of [`Model::classes`].
    pub(super) classes: Vec<Vec<Class>>,
}

pub(super) struct Dual<'a> {
    pub(super) models: &'a [Model],
    pub(super) limits: &'a [Limit],
    pub(super) interrupt: &'a Interrupt,
}

impl Dual<'_> {
    /// The models with the shadow costs added to their costs.
    pub(super) fn inflated(&self, shadow_costs: &[f64]) -> Result<Vec<Model>> {
        let mut costs: Vec<Vec<f64>> = self
            .models
            .iter()
            .map(|model| model.classes().map(|class| class.cost).collect())
            .collect();
        self.limits
            .iter()
            .zip(shadow_costs)
            .for_each(|(limit, extra)| costs[limit.model][limit.class] += extra);
        self.models
            .iter()
            .zip(costs)
            .map(|(model, costs)| model.with_class_costs(costs.into_iter()))
            .collect()
    }

    pub(super) fn position(
        &self,
        shadow_costs: Vec<f64>,
        nodes: &[Node],
        sharpness: f64,
    ) -> Result<Position> {
        let models = self.inflated(&shadow_costs)?;
        let demand = Demand::at(&models, nodes, sharpness, self.interrupt)?;
        let classes = |(i, model): (usize, &Model)| {
            let of_mix = model.mixes().zip(2 * i..).flat_map(|(mix, position)| {
                let spend = demand.spend[position];
                mix.classes()
                    .iter()
                    .zip(mix.tokens(1.0))
                    .map(move |(class, tokens)| Class {
                        mix: position,
                        price: class.cost,
                        share: class.cost * tokens,
                        substitution: (1.0 - mix.substitution()).recip(),
                        usage: spend * tokens,
                    })
            });
            of_mix.collect()
        };
        let classes = models.iter().enumerate().map(classes).collect();
        Ok(Position {
            shadow_costs,
            demand,
            classes,
        })
    }

    /// How far each limit is from clearing, as a share of its capacity. Spare capacity that costs nothing is cleared.
    pub(super) fn misses(&self, at: &Position) -> impl Iterator<Item = f64> {
        self.limits
            .iter()
            .zip(&at.shadow_costs)
            .map(|(limit, &shadow_cost)| {
                let excess = at.classes[limit.model][limit.class].usage / limit.capacity - 1.0;
                if shadow_cost > 0.0 {
                    excess.abs()
                } else {
                    excess.max(0.0)
                }
            })
    }

    pub(super) fn worst_miss(&self, at: &Position) -> f64 {
        self.misses(at).fold(0.0, f64::max)
    }

    /// Newton's method from `start`, with the shadow costs held at 0 or more.
    pub(super) fn minimise(
        &self,
        start: Vec<f64>,
        nodes: &[Node],
        sharpness: f64,
    ) -> Result<Position> {
        // The sharper the choice between models, the more the last digit of a price moves usage.
        let goal = GOAL + 1e-15 * sharpness;
        let mut at = self.position(start, nodes, sharpness)?;
        let mut polishing = 0;
        for _ in 0..1000 + 10 * self.limits.len() {
            let miss = self.worst_miss(&at);
            polishing += usize::from(miss <= ACCEPTABLE);
            if miss <= goal || (polishing > 6 && miss <= ACCEPTABLE) {
                return Ok(at);
            }
            let Some(next) = self.step(&at, nodes, sharpness, goal)? else {
                break;
            };
            at = next;
        }
        if self.worst_miss(&at) <= ACCEPTABLE {
            return Ok(at);
        }
        Err(Error::Numerical(
            "the shadow costs did not converge; bring the capacities nearer to what buyers would use, or lower the returns"
                .into(),
        ))
    }

    /// Spare capacity, which is the dual's gradient. What is on target counts as 0, lest its noise drown a small limit.
    fn gradient(&self, at: &Position, goal: f64) -> Vec<f64> {
        let spare = |limit: &Limit| {
            let spare = limit.capacity - at.classes[limit.model][limit.class].usage;
            if spare.abs() > 0.5 * goal * limit.capacity {
                spare
            } else {
                0.0
            }
        };
        self.limits.iter().map(spare).collect()
    }

    /// The next position along the Newton direction; `None` if no step changes any price.
    fn step(
        &self,
        at: &Position,
        nodes: &[Node],
        sharpness: f64,
        goal: f64,
    ) -> Result<Option<Position>> {
        let direction = self.direction(at, &self.gradient(at, goal))?;
        let slope = |at: &Position| {
            self.gradient(at, goal)
                .iter()
                .zip(&direction)
                .map(|(g, d)| g * d)
                .sum::<f64>()
        };
        let reach = |(cost, change): (&f64, &f64)| {
            if *change < 0.0 {
                cost / -change
            } else {
                f64::INFINITY
            }
        };
        let longest = at
            .shadow_costs
            .iter()
            .zip(&direction)
            .map(reach)
            .fold(f64::INFINITY, f64::min);

        let (first_slope, mut length) = (slope(at), longest.min(1.0));
        let (mut short, mut long, mut best) = (0.0, f64::INFINITY, None);
        for _ in 0..100 {
            let moved = |pair: (&f64, &f64)| {
                if length >= reach(pair) {
                    0.0
                } else {
                    (pair.0 + length * pair.1).max(0.0)
                }
            };
            let costs: Vec<f64> = at.shadow_costs.iter().zip(&direction).map(moved).collect();
            if costs == at.shadow_costs {
                break;
            }
            let next = self.position(costs, nodes, sharpness)?;
            let slope = slope(&next);
            if slope.abs() <= FLATTER * first_slope.abs() || (slope < 0.0 && length == longest) {
                return Ok(Some(next));
            }
            if slope < 0.0 {
                (short, best) = (length, Some(next))
            } else {
                long = length
            }
            length = if long.is_finite() {
                short.midpoint(long)
            } else {
                longest.min(2.0 * length)
            };
            if length == short || length == long {
                break;
            }
        }
        Ok(best)
    }

    /// The Newton step in the shadow costs that are free to move.
    fn direction(&self, at: &Position, gradient: &[f64]) -> Result<Vec<f64>> {
        let class = |k: usize| at.classes[self.limits[k].model][self.limits[k].class];
        // In relative changes of the prices.
        let hessian = |j: usize, k: usize| {
            let (a, b) = (class(j), class(k));
            let within = if a.mix == b.mix {
                a.price * a.usage * a.substitution * (f64::from(j == k) - b.share)
            } else {
                0.0
            };
            a.share * b.share * at.demand.curvature[(a.mix, b.mix)] + within
        };
        // The floor gives a model that nobody uses a finite step.
        let scale = |k: usize| {
            hessian(k, k)
                .max(1e-9 * class(k).price * self.limits[k].capacity)
                .sqrt()
        };
        let mut free: Vec<usize> = (0..gradient.len())
            .filter(|&k| at.shadow_costs[k] > 0.0 || gradient[k] <= 0.0)
            .collect();
        let mut damping = 1e-13;
        while damping < 10.0 {
            self.interrupt.check()?;
            let scales: Vec<f64> = free.iter().map(|&k| scale(k)).collect();
            let entry = |j: usize, k: usize| {
                if j == k {
                    1.0 + damping
                } else {
                    hessian(free[j], free[k]) / scales[j] / scales[k]
                }
            };
            let Some(factors) = DMatrix::from_fn(free.len(), free.len(), entry).cholesky() else {
                damping *= 100.0;
                continue;
            };
            let pull = DVector::from_fn(free.len(), |j, _| {
                -gradient[free[j]] * class(free[j]).price / scales[j]
            });
            let mut direction = vec![0.0; gradient.len()];
            for (j, change) in factors.solve(&pull).iter().enumerate() {
                direction[free[j]] =
                    crate::check::finite(change / scales[j] * class(free[j]).price)?;
            }
            let before = free.len();
            free.retain(|&k| at.shadow_costs[k] > 0.0 || direction[k] >= 0.0);
            if free.len() == before {
                return Ok(direction);
            }
        }
        Err(Error::overflow())
    }
}
