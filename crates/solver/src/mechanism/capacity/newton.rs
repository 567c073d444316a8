//! The dual's minimum at one sharpness, by Newton's method with the shadow costs held at 0 or more.

use nalgebra::{DMatrix, DVector};

use super::dual::{ACCEPTABLE_MISS, Dual, DualPoint};
use super::nodes::Node;
use crate::{Error, Result, check};

/// Usage this close to capacity, as a share of it, is on target.
const GOAL: f64 = 1e-12;
/// The sharper the choice between models, the more the last digit of a price moves usage. The goal
/// widens by this much for each unit of sharpness.
const PRICE_ROUNDING: f64 = 1e-15;
/// The steps that any problem may take, and those that each capacity adds.
const MOST_STEPS: usize = 1000;
const STEPS_PER_CAPACITY: usize = 10;
/// The steps that are spent on reaching the goal once the miss is acceptable.
const POLISHING_STEPS: usize = 6;

/// A step is long enough once the slope along it has shrunk to this share.
const FLATTER: f64 = 0.25;
const MOST_LENGTHS_TRIED: usize = 100;

/// The least curvature, as a share of what a capacity is worth. It gives a model that nobody uses a
/// finite step.
const LEAST_CURVATURE: f64 = 1e-9;
/// What is added to the scaled Hessian's diagonal. It grows until the matrix can be factored.
const LEAST_DAMPING: f64 = 1e-13;
const DAMPING_GROWTH: f64 = 100.0;
const MOST_DAMPING: f64 = 10.0;

pub(super) fn minimise(
    dual: &Dual,
    start: Vec<f64>,
    nodes: &[Node],
    sharpness: f64,
) -> Result<DualPoint> {
    let newton = Newton {
        dual,
        nodes,
        sharpness,
        goal: GOAL + PRICE_ROUNDING * sharpness,
    };
    let mut point = dual.at(start, nodes, sharpness)?;
    let mut acceptable_points = 0;
    for _ in 0..MOST_STEPS + STEPS_PER_CAPACITY * dual.capacities.len() {
        let miss = dual.worst_miss(&point);
        acceptable_points += usize::from(miss <= ACCEPTABLE_MISS);
        if miss <= newton.goal || acceptable_points > POLISHING_STEPS {
            return Ok(point);
        }
        let direction = newton.direction(&point)?;
        match newton.step(&point, &direction)? {
            Some(next) => point = next,
            None => break,
        }
    }
    if dual.worst_miss(&point) <= ACCEPTABLE_MISS {
        return Ok(point);
    }
    Err(Error::Numerical(
        "the shadow costs did not converge; bring the capacities nearer to what buyers would use, \
         or lower the returns"
            .into(),
    ))
}

struct Newton<'a> {
    dual: &'a Dual<'a>,
    nodes: &'a [Node],
    sharpness: f64,
    /// The miss that is on target.
    goal: f64,
}

impl Newton<'_> {
    /// Spare capacity, which is the dual's gradient. What is on target counts as 0, lest its noise
    /// drown a small capacity.
    fn gradient(&self, point: &DualPoint) -> impl Iterator<Item = f64> {
        self.dual.capacities.iter().map(|capacity| {
            let spare = capacity.per_buyer - point.class(capacity).usage;
            let is_off_target = spare.abs() > 0.5 * self.goal * capacity.per_buyer;
            if is_off_target { spare } else { 0.0 }
        })
    }

    fn slope_along(&self, point: &DualPoint, direction: &[f64]) -> f64 {
        self.gradient(point)
            .zip(direction)
            .map(|(spare, change)| spare * change)
            .sum()
    }

    /// The second derivative in relative changes of the prices of capacities `j` and `k`.
    ///
    /// One part comes from buying less of the two mixes, and the other from substituting within
    /// one.
    fn hessian(&self, point: &DualPoint, j: usize, k: usize) -> f64 {
        let a = point.class(&self.dual.capacities[j]);
        let b = point.class(&self.dual.capacities[k]);
        let within_mix = if a.mix == b.mix {
            a.price * a.usage * a.substitution * (f64::from(j == k) - b.spend_share)
        } else {
            0.0
        };
        a.spend_share * b.spend_share * point.demand.curvature[(a.mix, b.mix)] + within_mix
    }

    /// The Newton step. A shadow cost of 0 stays there if the gradient or the step would lower it.
    fn direction(&self, point: &DualPoint) -> Result<Vec<f64>> {
        let gradient: Vec<f64> = self.gradient(point).collect();
        let mut free: Vec<usize> = (0..gradient.len())
            .filter(|&k| point.shadow_costs[k] > 0.0 || gradient[k] <= 0.0)
            .collect();
        let mut damping = LEAST_DAMPING;
        while damping < MOST_DAMPING {
            self.dual.interrupt.check()?;
            let Some(direction) = self.solve_for(point, &gradient, &free, damping)? else {
                damping *= DAMPING_GROWTH;
                continue;
            };
            let free_before = free.len();
            free.retain(|&k| point.shadow_costs[k] > 0.0 || direction[k] >= 0.0);
            if free.len() == free_before {
                return Ok(direction);
            }
        }
        Err(Error::overflow())
    }

    /// The Newton step in the `free` shadow costs alone; `None` if the Hessian needs more damping.
    ///
    /// The Hessian is scaled to a diagonal of ones, since capacities can differ by many magnitudes.
    fn solve_for(
        &self,
        point: &DualPoint,
        gradient: &[f64],
        free: &[usize],
        damping: f64,
    ) -> Result<Option<Vec<f64>>> {
        let mut prices = Vec::with_capacity(free.len());
        let mut scales = Vec::with_capacity(free.len());
        for &k in free {
            let capacity = &self.dual.capacities[k];
            let price = point.class(capacity).price;
            let floor = LEAST_CURVATURE * price * capacity.per_buyer;
            prices.push(price);
            scales.push(self.hessian(point, k, k).max(floor).sqrt());
        }
        let scaled_hessian = DMatrix::from_fn(free.len(), free.len(), |j, k| {
            if j == k {
                1.0 + damping
            } else {
                self.hessian(point, free[j], free[k]) / scales[j] / scales[k]
            }
        });
        let Some(factors) = scaled_hessian.cholesky() else {
            return Ok(None);
        };
        let downhill = DVector::from_fn(free.len(), |j, _| {
            -gradient[free[j]] * prices[j] / scales[j]
        });
        let mut direction = vec![0.0; gradient.len()];
        for (j, change) in factors.solve(&downhill).iter().enumerate() {
            direction[free[j]] = check::finite(change / scales[j] * prices[j])?;
        }
        Ok(Some(direction))
    }

    /// The next point along `direction`; `None` if no step changes any price.
    ///
    /// The length doubles until the dual turns upwards, and is then bisected on the sign of the
    /// slope.
    fn step(&self, from: &DualPoint, direction: &[f64]) -> Result<Option<DualPoint>> {
        let longest = (from.shadow_costs.iter().zip(direction))
            .map(|(&cost, &change)| length_to_zero(cost, change))
            .fold(f64::INFINITY, f64::min);
        let first_slope = self.slope_along(from, direction);

        let mut length = longest.min(1.0);
        let (mut too_short, mut too_long) = (0.0, f64::INFINITY);
        let mut furthest_downhill = None;
        for _ in 0..MOST_LENGTHS_TRIED {
            let shadow_costs = moved(&from.shadow_costs, direction, length);
            if shadow_costs == from.shadow_costs {
                break;
            }
            let next = self.dual.at(shadow_costs, self.nodes, self.sharpness)?;
            let slope = self.slope_along(&next, direction);
            if slope.abs() <= FLATTER * first_slope.abs() || (slope < 0.0 && length == longest) {
                return Ok(Some(next));
            }
            if slope < 0.0 {
                too_short = length;
                furthest_downhill = Some(next);
            } else {
                too_long = length;
            }
            length = if too_long.is_finite() {
                too_short.midpoint(too_long)
            } else {
                longest.min(2.0 * length)
            };
            if length == too_short || length == too_long {
                break;
            }
        }
        Ok(furthest_downhill)
    }
}

/// The length of step at which a shadow cost reaches 0.
fn length_to_zero(cost: f64, change: f64) -> f64 {
    if change < 0.0 {
        cost / -change
    } else {
        f64::INFINITY
    }
}

/// The shadow costs after a step. One that it takes to 0 is exactly 0.
fn moved(shadow_costs: &[f64], direction: &[f64], length: f64) -> Vec<f64> {
    (shadow_costs.iter().zip(direction))
        .map(|(&cost, &change)| {
            if length >= length_to_zero(cost, change) {
                0.0
            } else {
                (cost + length * change).max(0.0)
            }
        })
        .collect()
}
