//! One way in which customers may behave, and what the plans earn in it.

use serde::Serialize;
use tokenmenu_solver::behaviour::{self, Worlds};
use utoipa::ToSchema;

use crate::format::words::decimal;

/// How customers pick a plan. With `foresight` each takes the best for the month itself. With
/// `history` it takes the one that would have been best over the last three months. With `bills`
/// it compares bills for those months' usage as it was, and moves to save 5% or more.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum WayOfChoosing {
    Foresight,
    History,
    Bills,
}

impl WayOfChoosing {
    /// Words that follow "customers".
    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Self::Foresight => "always pick the best plan",
            Self::History => "go by recent months",
            Self::Bills => "compare past bills",
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub(crate) struct WorldChange {
    /// The percentage by which usage rises when prices fall by one percent, at list price.
    pub(crate) elasticity: f64,
    pub(crate) choice: WayOfChoosing,
    /// A customer whose surplus falls by a share s of its bill stays with probability
    /// exp(−churn·s).
    pub(crate) churn: f64,
    /// In money a month.
    pub(crate) profit_change: f64,
}

/// The mean of the worlds that share an elasticity.
#[derive(Clone, Copy)]
pub(super) struct AtElasticity {
    pub(super) elasticity: f64,
    pub(super) profit_change: f64,
}

impl WorldChange {
    pub(super) fn all(worlds: &Worlds, changes: &[f64]) -> Vec<Self> {
        let pairs = worlds.all().into_iter().zip(changes);
        pairs
            .map(|(world, &profit_change)| Self {
                elasticity: world.elasticity,
                choice: match world.choice {
                    behaviour::Choice::Foresight => WayOfChoosing::Foresight,
                    behaviour::Choice::History => WayOfChoosing::History,
                    behaviour::Choice::Bills => WayOfChoosing::Bills,
                },
                churn: world.churn,
                profit_change,
            })
            .collect()
    }

    /// There is always at least one world.
    pub(super) fn worst(worlds: &[Self]) -> Self {
        let mut worst = worlds[0];
        for world in worlds {
            if world.profit_change < worst.profit_change {
                worst = *world;
            }
        }
        worst
    }

    pub(super) fn by_elasticity(worlds: &[Self]) -> Vec<AtElasticity> {
        let groups = worlds.chunk_by(|a, b| a.elasticity == b.elasticity);
        groups
            .map(|group| AtElasticity {
                elasticity: group[0].elasticity,
                profit_change: group.iter().map(|world| world.profit_change).sum::<f64>()
                    / group.len() as f64,
            })
            .collect()
    }

    /// Words that follow "where".
    pub(crate) fn in_words(&self) -> String {
        let leaving = match self.churn {
            ..1.0 => "",
            ..2.0 => " and some leave when worse off",
            _ => " and are quick to leave when worse off",
        };
        format!(
            "the elasticity is {} and customers {}{leaving}",
            decimal(self.elasticity),
            self.choice.in_words()
        )
    }
}

/// Each elasticity at which the mean change passes through 0, by interpolation.
pub(super) fn break_even_elasticities(means: &[AtElasticity]) -> Vec<f64> {
    let mut crossings = Vec::new();
    for [lower, upper] in means.array_windows() {
        if (lower.profit_change > 0.0) != (upper.profit_change > 0.0) {
            let share = lower.profit_change / (lower.profit_change - upper.profit_change);
            crossings.push(lower.elasticity + share * (upper.elasticity - lower.elasticity));
        }
    }
    crossings
}
