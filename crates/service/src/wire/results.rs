//! Parts that many answers share.

use std::collections::BTreeMap;

use serde::Serialize;
use tokenmenu_solver::{mechanism, technology};
use utoipa::ToSchema;

/// Totals over all buyers.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub(crate) struct Outcome {
    /// What buyers pay the seller.
    pub(crate) revenue: f64,
    /// What their tokens cost the seller.
    pub(crate) cost: f64,
    /// Revenue less cost.
    pub(crate) profit: f64,
    /// What buyers keep: value less payments.
    pub(crate) buyer_surplus: f64,
    /// The share of buyers who buy from the seller, on list prices too.
    pub(crate) served_share: f64,
}

impl From<tokenmenu_solver::Outcome> for Outcome {
    fn from(outcome: tokenmenu_solver::Outcome) -> Self {
        Self {
            revenue: outcome.revenue,
            cost: outcome.cost,
            profit: outcome.profit,
            buyer_surplus: outcome.buyer_surplus,
            served_share: outcome.served_share,
        }
    }
}

/// What happens when each checked type picks freely from everything on offer.
///
/// It comes from buyers' own best responses to the prices, not from the formulas that set them.
/// Gains under 1e-9 of a buyer's gross value are ties.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub(crate) struct Certificate {
    /// Whether every checked type does best with its own item.
    pub(crate) holds: bool,
    /// How many types were checked: all of a discrete market, or a grid with every breakpoint.
    pub(crate) types_checked: usize,
    /// The most that any of them gains by another choice, in money. It is 0 when the certificate
    /// holds.
    pub(crate) largest_gain: f64,
    /// The type that gains it; null when the certificate holds.
    #[schema(required)]
    pub(crate) theta: Option<f64>,
    /// What that type does instead; null when the certificate holds.
    #[schema(required)]
    pub(crate) deviation: Option<Deviation>,
}

/// A buyer's better choice.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub(crate) struct Deviation {
    /// Whether it buys nothing from the seller.
    pub(crate) walks_away: bool,
    /// The type whose item it takes, using it as suits itself; null if it walks away.
    #[schema(required)]
    pub(crate) takes_item_of: Option<f64>,
}

impl From<mechanism::Certificate> for Certificate {
    fn from(certificate: mechanism::Certificate) -> Self {
        let worst = certificate.deviation;
        Self {
            holds: worst.is_none(),
            types_checked: certificate.types_checked,
            largest_gain: worst.map_or(0.0, |worst| worst.gain),
            theta: worst.map(|worst| worst.theta),
            deviation: worst.map(|worst| Deviation {
                walks_away: worst.takes.is_none(),
                takes_item_of: worst.takes,
            }),
        }
    }
}

/// A figure for each token class, by name.
pub(crate) type PerClass = BTreeMap<String, f64>;

/// Names `figures`, which follow the order of the model's classes.
pub(crate) fn per_class(
    model: &technology::Model,
    figures: impl IntoIterator<Item = f64>,
) -> PerClass {
    model
        .classes()
        .map(|class| class.name.clone())
        .zip(figures)
        .collect()
}

/// The tokens of each class that `cost` buys at the model's best mix.
pub(crate) fn tokens_for(model: &technology::Model, cost: f64) -> PerClass {
    per_class(model, model.tokens(cost))
}
