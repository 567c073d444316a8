//! The two answers, and what they share.

use serde::Serialize;
use tokenmenu_solver::advice;
use tokenmenu_solver::behaviour::Takings;
use utoipa::ToSchema;

use super::assumptions::Assumptions;
use super::recommendation::{Confidence, Recommendation};
use super::{CsvTable, Effect, Outlook, Replay};
use crate::jobs::read::Input;
use crate::wire::{ListPrices, Market};

/// Money is per month, except in `input`.
#[derive(Serialize, ToSchema)]
pub(crate) struct Advice {
    pub(crate) recommendation: Recommendation,
    /// Null with `keep_prices`.
    #[schema(required)]
    pub(crate) confidence: Option<Confidence>,
    /// The recommendation in a sentence or two.
    pub(crate) summary: String,
    /// Why the gain is firm or tentative, or why to keep today's prices.
    pub(crate) reason: String,
    /// What `limits` give up, as a share of today's profit, or of the yardstick where that is
    /// larger; null without limits.
    #[schema(required)]
    pub(crate) cost_of_limits: Option<f64>,
    #[serde(flatten)]
    pub(crate) findings: Findings,
    /// The paper's smooth population for these customers, ready for every other route. Null for an
    /// elasticity of 1 or less, and for a seller of subscriptions.
    #[schema(required)]
    pub(crate) market: Option<Market>,
}

/// Given plans, tried on the file's customers. Nothing is held out, so plans that were tuned to
/// this file look better than they are. Money is per month, except in `input`.
#[derive(Serialize, ToSchema)]
pub(crate) struct Appraisal {
    /// The result in a sentence or two.
    pub(crate) summary: String,
    /// Null unless a gain is expected.
    #[schema(required)]
    pub(crate) confidence: Option<Confidence>,
    #[serde(flatten)]
    pub(crate) findings: Findings,
}

/// What some plans will do, and what that rests on.
#[derive(Serialize, ToSchema)]
#[schema(as = PlansOnUsage)]
pub(crate) struct Findings {
    /// The result to go by. Null with `keep_prices`, and for a new price list.
    #[schema(required)]
    pub(crate) outlook: Option<Outlook>,
    /// What happens if nobody uses more. Null with `keep_prices`.
    #[schema(required)]
    pub(crate) replay: Option<Replay>,
    /// With `robust`, the outlook as a ratio to today's profit; null where that is not above 0.
    /// With `paper`, the paper's own figure at its one elasticity, which for advice is held out and
    /// leaves out what existing plans gain; null with too few customers.
    #[schema(required)]
    pub(crate) validation: Option<Validation>,
    pub(crate) input: Input,
    pub(crate) assumptions: Assumptions,
    /// What else a reader should know, in plain words.
    pub(crate) notes: Vec<String>,
    /// Why the file looks like fees, so that no figure in this answer can be relied on. Left out
    /// unless it does, and with `per_token`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub(crate) sign_of_fees: Option<String>,
    pub(crate) list_prices: ListPrices,
    #[serde(flatten)]
    pub(crate) effect: Effect,
}

impl Findings {
    pub(crate) fn csv(&self, table: CsvTable) -> Vec<u8> {
        match table {
            CsvTable::Customers => self.effect.customers_csv(),
            CsvTable::Replay => Replay::csv(self.replay.as_ref()),
        }
    }

    /// Leaves out the lists that grow with the customers.
    pub(crate) fn drop_customers(&mut self) {
        self.effect.customers = None;
        if let Some(replay) = &mut self.replay {
            replay.customers = None;
        }
    }
}

/// Profit over today's.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub(crate) struct Validation {
    /// The mean.
    pub(crate) profit_ratio: f64,
    /// The low end of an 80% range.
    pub(crate) low: f64,
    /// Its high end.
    pub(crate) high: f64,
    /// How many five-fold splits were made; 0 for given plans.
    pub(crate) splits: usize,
}

impl Validation {
    pub(super) fn of(outlook: &advice::Outlook, today: Takings, splits: usize) -> Option<Self> {
        let profit = today.profit();
        (profit > 0.0).then(|| Self {
            profit_ratio: 1.0 + outlook.expected / profit,
            low: 1.0 + outlook.low / profit,
            high: 1.0 + outlook.high / profit,
            splits,
        })
    }
}

impl From<advice::Validation> for Validation {
    fn from(validation: advice::Validation) -> Self {
        Self {
            profit_ratio: validation.profit_ratio,
            low: validation.low,
            high: validation.high,
            splits: validation.splits,
        }
    }
}
