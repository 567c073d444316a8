//! The two yardsticks for competition: the efficient allocation, and a monopolist who owns both
//! models.

use super::competition::{Competition, LEADER};
use super::rivals::quantity;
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
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::Error::Invalid) if a type is negative or not finite,
    /// [`Numerical`](crate::Error::Numerical) if a figure overflows or does not converge, and
    /// [`Interrupted`](crate::Error::Interrupted) once `interrupt` is raised.
    pub fn benchmarks(&self, types: &[f64], interrupt: &Interrupt) -> Result<Benchmarks> {
        let menu = Menu::optimal(&self.integrated, interrupt)?;
        let items = menu.items(types, interrupt)?;
        let mut efficient = Vec::with_capacity(types.len());
        let mut monopoly = Vec::with_capacity(types.len());
        for (&theta, item) in types.iter().zip(items) {
            let supply = self.integrated.lineup().supply(theta);
            efficient.push(self.benchmark(theta, supply.model, supply.quality, supply.cost)?);
            monopoly.push(self.benchmark(item.theta, item.model, item.quality, item.price)?);
        }
        Ok(Benchmarks {
            efficient,
            efficient_surplus: self.integrated.efficient_surplus(interrupt)?,
            monopoly,
            monopoly_outcome: menu.outcome(),
        })
    }

    fn benchmark(
        &self,
        theta: f64,
        model: Option<usize>,
        quality: f64,
        price: f64,
    ) -> Result<Benchmark> {
        let models = self.integrated.lineup().models();
        let amount = check::finite(model.map_or(0.0, |model| quantity(&models[model], quality)))?;
        let uses_leader = model == Some(LEADER);
        Ok(Benchmark {
            theta,
            leader_quantity: if uses_leader { amount } else { 0.0 },
            fringe_quantity: if uses_leader { 0.0 } else { amount },
            price,
            buyer_surplus: check::finite(theta * quality - price)?.max(0.0),
        })
    }
}
