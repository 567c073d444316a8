//! Figures that advice and the audit both give.

use serde::Serialize;
use tokenmenu_solver::behaviour::Takings;
use tokenmenu_usage::Usage;
use utoipa::ToSchema;

use crate::wire::PerClass;

/// A month at today's prices.
#[derive(Clone, Copy, Serialize, ToSchema)]
pub(crate) struct Current {
    pub(crate) revenue: f64,
    pub(crate) cost: f64,
    pub(crate) profit: f64,
}

impl From<Takings> for Current {
    fn from(takings: Takings) -> Self {
        Self {
            revenue: takings.revenue,
            cost: takings.cost,
            profit: takings.profit(),
        }
    }
}

/// What a unit of money at list prices buys, at the mix of the whole file.
pub(crate) struct Typical {
    tokens: Vec<(&'static str, f64)>,
    requests: f64,
}

impl Typical {
    pub(crate) fn of(usage: &Usage) -> Self {
        let mut tokens = Vec::new();
        if let Some(classes) = &usage.classes {
            let classes = classes.named();
            let value: f64 = classes.iter().map(|(_, class)| class.list_value).sum();
            for (name, class) in classes {
                if class.tokens > 0 && value > 0.0 {
                    tokens.push((name, class.tokens as f64 / value));
                }
            }
        }
        let requests: f64 = usage.customers.iter().map(|one| one.requests).sum();
        Self {
            tokens,
            requests: requests / usage.list_value(),
        }
    }

    /// Empty where tokens are not known.
    pub(crate) fn tokens(&self, money: f64) -> PerClass {
        let classes = self.tokens.iter().filter(|_| money > 0.0);
        classes
            .map(|&(name, tokens)| (name.to_owned(), (tokens * money).round()))
            .collect()
    }

    /// `None` where the files do not count requests.
    pub(crate) fn requests(&self, money: f64) -> Option<f64> {
        let requests = self.requests * money;
        (requests > 0.0 && requests.is_finite()).then(|| requests.round())
    }
}
