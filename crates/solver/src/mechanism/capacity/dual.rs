//! The dual at given shadow costs: each token class's price and usage, and how far that is from its
//! capacity.

use super::demand::{Demand, SHARP, Sharpness, inference_mix};
use super::nodes::Node;
use crate::technology::Model;
use crate::{Interrupt, Result};

/// A miss, as a share of capacity, that still counts as cleared when rounding allows no better.
pub(super) const ACCEPTABLE_MISS: f64 = 1e-6;

/// The limit on one token class of one model.
#[derive(Clone, Copy, Debug)]
pub(super) struct Capacity {
    pub(super) model: usize,
    pub(super) class: usize,
    pub(super) total: f64,
    pub(super) per_buyer: f64,
}

/// A token class at given shadow costs.
#[derive(Clone, Copy, Debug)]
pub(super) struct PricedClass {
    /// Its mix's position in [`Demand`].
    pub(super) mix: usize,
    /// Its cost plus its shadow cost.
    pub(super) price: f64,
    /// Its share of the spending on that mix.
    pub(super) spend_share: f64,
    /// The elasticity of substitution within the mix, 1/(1−ρ).
    pub(super) substitution: f64,
    /// The average buyer's tokens.
    pub(super) usage: f64,
}

/// Everything that follows from one list of shadow costs.
#[derive(Clone)]
pub(super) struct DualPoint {
    /// One for each capacity.
    pub(super) shadow_costs: Vec<f64>,
    pub(super) demand: Demand,
    /// By model, in the order of [`Model::classes`].
    pub(super) classes: Vec<Vec<PricedClass>>,
}

impl DualPoint {
    /// The class that `capacity` limits.
    pub(super) fn class(&self, capacity: &Capacity) -> &PricedClass {
        &self.classes[capacity.model][capacity.class]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Dual<'a> {
    pub(super) models: &'a [Model],
    pub(super) capacities: &'a [Capacity],
    /// Whether the choice to fine-tune is smoothed too, and both choices are sharpened slowly.
    pub(super) is_careful: bool,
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
        for (capacity, shadow_cost) in self.capacities.iter().zip(shadow_costs) {
            costs[capacity.model][capacity.class] += shadow_cost;
        }
        self.models
            .iter()
            .zip(costs)
            .map(|(model, costs)| model.with_class_costs(costs.into_iter()))
            .collect()
    }

    /// What the buyers in `nodes` do at `shadow_costs`, choosing models with this `sharpness`.
    pub(super) fn at(
        &self,
        shadow_costs: Vec<f64>,
        nodes: &[Node],
        sharpness: f64,
    ) -> Result<DualPoint> {
        let models = self.inflated(&shadow_costs)?;
        let sharpness = Sharpness {
            between_models: sharpness,
            whether_to_tune: if self.is_careful { sharpness } else { SHARP },
        };
        let demand = Demand::at(&models, nodes, sharpness, self.interrupt)?;
        let classes = models
            .iter()
            .enumerate()
            .map(|(position, model)| priced_classes(position, model, &demand))
            .collect();
        Ok(DualPoint {
            shadow_costs,
            demand,
            classes,
        })
    }

    /// How far each capacity is from clearing, as a share of it. Spare capacity that costs nothing
    /// is cleared.
    pub(super) fn misses(&self, point: &DualPoint) -> impl Iterator<Item = f64> {
        self.capacities
            .iter()
            .zip(&point.shadow_costs)
            .map(|(capacity, &shadow_cost)| {
                let excess = point.class(capacity).usage / capacity.per_buyer - 1.0;
                if shadow_cost > 0.0 {
                    excess.abs()
                } else {
                    excess.max(0.0)
                }
            })
    }

    pub(super) fn worst_miss(&self, point: &DualPoint) -> f64 {
        self.misses(point).fold(0.0, f64::max)
    }
}

/// The classes of `model`, the one at `position`, whose costs are the prices behind `demand`.
fn priced_classes(position: usize, model: &Model, demand: &Demand) -> Vec<PricedClass> {
    let mut classes = Vec::new();
    for (mix, mix_position) in model.mixes().zip(inference_mix(position)..) {
        for (class, tokens_per_spend) in mix.classes().iter().zip(mix.tokens(1.0)) {
            classes.push(PricedClass {
                mix: mix_position,
                price: class.cost,
                spend_share: class.cost * tokens_per_spend,
                substitution: (1.0 - mix.substitution()).recip(),
                usage: demand.spend[mix_position] * tokens_per_spend,
            });
        }
    }
    classes
}
