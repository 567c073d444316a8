use serde::Serialize;
use utoipa::ToSchema;

/// Plans are recommended when their held-out profit is at least 1.01 of today's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Recommendation {
    AddPlans,
    ReplacePrices,
    KeepPrices,
}

/// `firm` when the low end of the range is at least 1.01 of today's profit too.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Confidence {
    Firm,
    Tentative,
}
