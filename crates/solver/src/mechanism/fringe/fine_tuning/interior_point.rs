//! The most profitable items under linear constraints, by a primal-dual interior-point method
//! with a predictor and a corrector step.
//!
//! The variables are each item's quality and price, as multiples of a guess at them, since items
//! differ by many magnitudes. Nothing relies on convergence: the caller checks the items against
//! buyers' best responses, and any multipliers give a valid bound.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use crate::mechanism::fringe::terms::Terms;
use crate::technology::Model;

const MOST_STEPS: usize = 120;
/// The duality gap at which to stop, as a share of the buyers' gross value.
const GAP_GOAL: f64 = 1e-12;
/// What may be left of the error with which the constraints start.
const RESIDUAL_GOAL: f64 = 1e-13;
/// A step goes this share of the way to the nearest boundary.
const STEP_SHARE: f64 = 0.99;
/// A step changes an item's cost by a factor of at most e to this.
const MOST_LN_COST_CHANGE: f64 = 1.0;
/// Every constraint starts with at least this slack.
const FIRST_SLACK: f64 = 0.1;
/// The share that is added to the Newton matrix's diagonal, so that rounding leaves it definite.
const DAMPING: f64 = 1e-15;

/// An item to be chosen.
#[derive(Clone, Copy)]
pub(super) struct Unknown {
    /// The share of the buyers who take it.
    pub(super) mass: f64,
    /// Roughly its quality, and its buyer's value of that.
    pub(super) scale: Terms,
}

impl Unknown {
    fn gross_value(&self) -> f64 {
        self.mass * self.scale.price
    }
}

/// What one item adds to the left side of a constraint.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Part {
    pub(super) item: usize,
    pub(super) per_quality: f64,
    pub(super) per_price: f64,
}

/// The sum of the parts is at most the limit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Constraint {
    pub(super) parts: [Part; 2],
    pub(super) limit: f64,
}

pub(super) struct Solution {
    pub(super) items: Vec<Terms>,
    /// What a unit more of each constraint's limit would add to the profit.
    pub(super) multipliers: Vec<f64>,
}

pub(super) fn maximise_profit(
    model: &Model,
    unknowns: &[Unknown],
    constraints: &[Constraint],
) -> Solution {
    let mut search = Search::new(model, unknowns, constraints);
    let mut residual_left = 1.0;
    for _ in 0..MOST_STEPS {
        if residual_left < RESIDUAL_GOAL && search.slacks.dot(&search.multipliers) < GAP_GOAL {
            break;
        }
        let Some(length) = search.advance() else {
            break;
        };
        residual_left *= 1.0 - length;
    }
    search.solution()
}

fn quality_variable(item: usize) -> usize {
    2 * item
}

fn price_variable(item: usize) -> usize {
    2 * item + 1
}

/// A constraint in the scaled variables, divided by its `size`.
struct Row {
    /// Each variable with its coefficient.
    entries: [(usize, f64); 4],
    limit: f64,
    size: f64,
}

impl Row {
    fn new(constraint: &Constraint, unknowns: &[Unknown]) -> Self {
        let [[a, b], [c, d]] = constraint.parts.map(|part| {
            let scale = unknowns[part.item].scale;
            [
                (
                    quality_variable(part.item),
                    part.per_quality * scale.quality,
                ),
                (price_variable(part.item), part.per_price * scale.price),
            ]
        });
        let entries = [a, b, c, d];
        let sizes = entries.map(|(_, coefficient)| coefficient.abs());
        let size = sizes.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        Self {
            entries: entries.map(|(variable, coefficient)| (variable, coefficient / size)),
            limit: constraint.limit / size,
            size,
        }
    }

    fn times(&self, variables: &DVector<f64>) -> f64 {
        let entries = self.entries.iter();
        entries
            .map(|&(i, coefficient)| coefficient * variables[i])
            .sum()
    }

    fn add_to(&self, sum: &mut DVector<f64>, weight: f64) {
        for (variable, coefficient) in self.entries {
            sum[variable] += weight * coefficient;
        }
    }
}

/// The optimality conditions, linearised at one point.
struct Newton {
    factors: Cholesky<f64, Dyn>,
    /// The gradient of the Lagrangian of the loss.
    gradient: DVector<f64>,
    /// By how much each constraint, with its slack, is over its limit.
    excess: DVector<f64>,
}

struct Step {
    variables: DVector<f64>,
    slacks: DVector<f64>,
    multipliers: DVector<f64>,
}

struct Search<'a> {
    model: &'a Model,
    unknowns: &'a [Unknown],
    rows: Vec<Row>,
    /// The unit in which profit is counted.
    gross_value: f64,
    variables: DVector<f64>,
    slacks: DVector<f64>,
    multipliers: DVector<f64>,
}

impl<'a> Search<'a> {
    fn new(model: &'a Model, unknowns: &'a [Unknown], constraints: &[Constraint]) -> Self {
        let rows: Vec<Row> = constraints.iter().map(|c| Row::new(c, unknowns)).collect();
        let mut variables = DVector::from_element(2 * unknowns.len(), 1.0);
        for item in 0..unknowns.len() {
            variables[price_variable(item)] = model.total_returns();
        }
        let slacks = DVector::from_fn(rows.len(), |k, _| {
            (rows[k].limit - rows[k].times(&variables)).max(FIRST_SLACK)
        });
        let gross_value: f64 = unknowns.iter().map(Unknown::gross_value).sum();
        Self {
            model,
            unknowns,
            gross_value,
            multipliers: slacks.map(|slack| FIRST_SLACK / slack),
            rows,
            variables,
            slacks,
        }
    }

    /// Takes one step, and returns its length; `None` if rounding allows no more.
    fn advance(&mut self) -> Option<f64> {
        let newton = self.linearise()?;
        let products = self.slacks.component_mul(&self.multipliers);

        // The further a step straight for the optimum can go, the less centring is needed.
        let straight = self.step(&newton, &products);
        let length = self.longest(&straight).min(1.0);
        let slacks = &self.slacks + length * &straight.slacks;
        let gap = slacks.dot(&(&self.multipliers + length * &straight.multipliers));
        let target = (gap / products.sum()).min(1.0).powi(3) * products.mean();
        let second_order = length * straight.slacks.component_mul(&straight.multipliers);

        let step = self.step(&newton, &(products + second_order).add_scalar(-target));
        if !(step.variables.sum() + step.multipliers.sum()).is_finite() {
            return None;
        }
        let length = (STEP_SHARE * self.longest(&step)).min(1.0);
        self.variables += length * step.variables;
        self.slacks += length * step.slacks;
        self.multipliers += length * step.multipliers;
        Some(length)
    }

    fn linearise(&self) -> Option<Newton> {
        let count = self.variables.len();
        let mut matrix = DMatrix::<f64>::zeros(count, count);
        let mut gradient = DVector::<f64>::zeros(count);
        for (item, Unknown { mass, scale }) in self.unknowns.iter().enumerate() {
            let (quality, weight) = (quality_variable(item), mass / self.gross_value);
            let multiple = self.variables[quality];
            let marginal_cost = self.model.marginal_cost((multiple * scale.quality).ln());
            let returns = self.model.cost_at(marginal_cost.ln()).returns;
            gradient[quality] = weight * marginal_cost * scale.quality;
            gradient[price_variable(item)] = -weight * scale.price;
            matrix[(quality, quality)] = gradient[quality] * (returns.recip() - 1.0) / multiple;
        }

        let mut excess = self.slacks.clone();
        for (k, row) in self.rows.iter().enumerate() {
            excess[k] += row.times(&self.variables) - row.limit;
            row.add_to(&mut gradient, self.multipliers[k]);
            let stiffness = self.multipliers[k] / self.slacks[k];
            for (i, a) in row.entries {
                for (j, b) in row.entries {
                    matrix[(i, j)] += stiffness * a * b;
                }
            }
        }
        for i in 0..count {
            matrix[(i, i)] *= 1.0 + DAMPING;
        }
        Some(Newton {
            factors: matrix.cholesky()?,
            gradient,
            excess,
        })
    }

    /// The Newton step that lowers each product of a slack and its multiplier by `falls`.
    fn step(&self, newton: &Newton, falls: &DVector<f64>) -> Step {
        let mut downhill = -&newton.gradient;
        for (k, row) in self.rows.iter().enumerate() {
            let pull = (falls[k] - self.multipliers[k] * newton.excess[k]) / self.slacks[k];
            row.add_to(&mut downhill, pull);
        }
        let variables = newton.factors.solve(&downhill);
        let slacks = DVector::from_fn(self.rows.len(), |k, _| {
            -newton.excess[k] - self.rows[k].times(&variables)
        });
        let multipliers = -(falls + self.multipliers.component_mul(&slacks));
        Step {
            multipliers: multipliers.component_div(&self.slacks),
            variables,
            slacks,
        }
    }

    /// The length at which `step` reaches a boundary, or leaves the range in which cost is near its
    /// quadratic.
    fn longest(&self, step: &Step) -> f64 {
        let values = self.slacks.iter().chain(&self.multipliers);
        let changes = step.slacks.iter().chain(&step.multipliers);
        let mut longest = f64::INFINITY;
        for (value, change) in values.zip(changes).filter(|&(_, &change)| change < 0.0) {
            longest = longest.min(value / -change);
        }
        let most_ln_change = MOST_LN_COST_CHANGE * self.model.total_returns();
        for quality in (0..self.unknowns.len()).map(quality_variable) {
            let change = step.variables[quality] / self.variables[quality];
            longest = longest.min(most_ln_change.copysign(change).exp_m1() / change);
        }
        longest
    }

    fn solution(&self) -> Solution {
        let mut items = Vec::new();
        for (item, Unknown { scale, .. }) in self.unknowns.iter().enumerate() {
            items.push(Terms {
                quality: scale.quality * self.variables[quality_variable(item)],
                price: scale.price * self.variables[price_variable(item)],
            });
        }
        let multipliers = (self.rows.iter().zip(&self.multipliers))
            .map(|(row, multiplier)| multiplier * self.gross_value / row.size)
            .collect();
        Solution { items, multipliers }
    }
}
