use serde::Serialize;
use tokenmenu_solver::advice::Proposal;
use tokenmenu_solver::behaviour::Takings;
use utoipa::ToSchema;

/// A change is recommended when `outlook.expected` is at least 0.5% of the yardstick, or with
/// `paper` when `validation.profit_ratio` is at least 1.01. `change_plans` is for a seller of
/// subscriptions.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Recommendation {
    AddPlans,
    ReplacePrices,
    ChangePlans,
    KeepPrices,
}

/// `firm` only when `outlook.low` is a gain of at least 1% of the yardstick.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Confidence {
    Firm,
    Tentative,
}

impl Confidence {
    pub(super) fn of(proposal: &Proposal, today: Takings) -> Self {
        if proposal.is_firm(today.yardstick()) {
            Self::Firm
        } else {
            Self::Tentative
        }
    }
}
