//! The two yardsticks for competition: the efficient allocation, and a monopolist who owns both models.

use super::{Competition, LEADER, quantity};
use crate::mechanism::Menu;
use crate::{Interrupt, Outcome, Result, check};

/// What one type gets in a benchmark. It uses one model at most.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Benchmark {
    /// The type, θ.
    pub theta: f64,
    /// q = Q^(1/(σ+σ̂)) of the leader's model.
    pub leader_quantity: f64,
    /// q of the fringe's model.
    pub fringe_quantity: f64,
    /// What it pays; in the efficient allocation, the cost of its tokens.
    pub price: f64,
    /// Its value less that price.
    pub buyer_surplus: f64,
}

/// Both benchmarks, for the same types.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Benchmarks {
    /// Each type's efficient use of the two models.
    pub efficient: Vec<Benchmark>,
    /// The total surplus of that allocation.
    pub efficient_surplus: f64,
    /// The optimal menu of a seller of both models.
    pub monopoly: Vec<Benchmark>,
    /// That seller's totals.
    pub monopoly_outcome: Outcome,
}

impl Competition<'_> {
    /// The benchmarks, with an item for each of `types`.
    pub fn benchmarks(&self, types: &[f64], interrupt: &Interrupt) -> Result<Benchmarks> {
        let lineup = self.integrated.lineup();
        let benchmark = |theta: f64, model: Option<usize>, quality: f64, price: f64| {
            let amount = check::finite(
                model.map_or(0.0, |model| quantity(&lineup.models()[model], quality)),
            )?;
            let (leader_quantity, fringe_quantity) = if model == Some(LEADER) {
                (amount, 0.0)
            } else {
                (0.0, amount)
            };
            let buyer_surplus = check::finite(theta * quality - price)?.max(0.0);
            Ok(Benchmark {
                theta,
                leader_quantity,
                fringe_quantity,
                price,
                buyer_surplus,
            })
        };
        let menu = Menu::optimal(&self.integrated, interrupt)?;
        let items = menu.items(types, interrupt)?;
        let efficient = |&theta: &f64| {
            let supply = lineup.supply(theta);
            benchmark(theta, supply.model, supply.quality, supply.cost)
        };
        Ok(Benchmarks {
            efficient: types.iter().map(efficient).collect::<Result<_>>()?,
            efficient_surplus: self.integrated.efficient_surplus(interrupt)?,
            monopoly: items
                .iter()
                .map(|item| benchmark(item.theta, item.model, item.quality, item.price))
                .collect::<Result<_>>()?,
            monopoly_outcome: menu.outcome(),
        })
    }
}
