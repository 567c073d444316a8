//! The market that every computing route takes.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::fields::{one, returns_to_scale};
use super::{Buyers, Model};
use crate::format::Problem;
use crate::runtime::Limits;

/// A seller's models and the buyers that it faces.
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Market {
    /// σ, common to all models: doubling a task's tokens multiplies its quality by 2^σ.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    pub(crate) returns_to_scale: f64,
    #[schema(min_items = 1)]
    pub(crate) models: Vec<Model>,
    pub(crate) buyers: Buyers,
    /// Multiplies every total over buyers, but not items or shares.
    #[serde(default = "one")]
    #[schema(default = 1, exclusive_minimum = 0)]
    pub(crate) buyer_count: f64,
    /// Today's list prices as a multiple of cost. Plans are stated at list prices.
    #[serde(default = "one")]
    #[schema(default = 1, exclusive_minimum = 0)]
    pub(crate) list_markup: f64,
}

impl Market {
    /// The solver's market. Errors point below `/market`, where every request holds it.
    pub(crate) fn build(self, limits: &Limits) -> Result<tokenmenu_solver::Market, Problem> {
        self.validate(limits)
            .map_err(|problem| problem.under("/market"))
    }

    fn validate(self, limits: &Limits) -> Result<tokenmenu_solver::Market, Problem> {
        let returns = returns_to_scale(self.returns_to_scale)?;
        let lineup = Model::build_lineup(self.models, returns, limits)?;
        let buyers = self
            .buyers
            .build(returns, limits)
            .map_err(|problem| problem.under("/buyers"))?;
        Ok(tokenmenu_solver::Market::new(
            lineup,
            buyers,
            self.buyer_count,
            self.list_markup,
        )?)
    }
}

/// The market in the OpenAPI document's examples.
pub(crate) fn example_market() -> Value {
    json!({
        "returns_to_scale": 0.5,
        "models": [{
            "name": "base",
            "inference": {"classes": [
                {"name": "input", "cost": 1, "weight": 0.4},
                {"name": "output", "cost": 4, "weight": 0.6}
            ]},
            "fine_tuning": {"returns": 0.2, "classes": [{"name": "training", "cost": 8}]}
        }],
        "buyers": {"uniform": {"min": 0, "max": 40}},
        "buyer_count": 1000,
        "list_markup": 2.5
    })
}
