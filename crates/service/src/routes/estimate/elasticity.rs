use axum::extract::State;
use serde::{Deserialize, Serialize};
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::estimation::{ElasticityFit, PriceChange};
use utoipa::ToSchema;

use super::{Estimate, EstimateVerdict, GoodnessOfFit};
use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::{Limits, at_most};

/// Usage before and after a price change.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"observations": [
    {"price_before": 10, "price_after": 8, "usage_before": 100, "usage_after": 160},
    {"price_before": 10, "price_after": 8, "usage_before": 40, "usage_after": 61},
    {"price_before": 10, "price_after": 8, "usage_before": 900, "usage_after": 1420},
    {"price_before": 10, "price_after": 10, "usage_before": 70, "usage_after": 75},
    {"price_before": 10, "price_after": 10, "usage_before": 300, "usage_after": 310}
]}))]
pub(crate) struct ElasticityRequest {
    /// One for each customer. Customers whose price did not change reveal the trend in usage.
    #[schema(min_items = 1)]
    observations: Vec<UsageChange>,
    /// The multiple by which usage would have grown at constant prices, if it is known. Otherwise
    /// it is estimated when the price changes differ, and taken to be 1 when they do not.
    #[schema(exclusive_minimum = 0)]
    growth: Option<f64>,
}

/// One customer over two periods of equal length. Usage is tokens, or money at one fixed price
/// list; never the bill.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct UsageChange {
    #[schema(exclusive_minimum = 0)]
    price_before: f64,
    #[schema(exclusive_minimum = 0)]
    price_after: f64,
    #[schema(minimum = 0)]
    usage_before: f64,
    #[schema(minimum = 0)]
    usage_after: f64,
}

#[derive(Serialize, ToSchema)]
struct ElasticityResponse {
    verdict: EstimateVerdict,
    /// The percent by which usage falls for each percent that the price rises. The model needs it
    /// above 1. Null if no price changed.
    #[schema(required)]
    elasticity: Option<Estimate>,
    /// 1 − 1/elasticity, which is σ + σ̂, with its interval cut at 0. Null unless the elasticity is
    /// above 1.
    #[schema(required)]
    returns_to_scale: Option<Estimate>,
    /// The trend in usage; null if it was given or assumed.
    #[schema(required)]
    growth: Option<Estimate>,
    fit: GoodnessOfFit,
    /// The verdict and every caveat, in plain words.
    findings: Vec<String>,
}

/// Estimate price elasticity
///
/// Fits one elasticity to customers' usage before and after a price change, with a 95% interval. It
/// says when the data cannot identify the elasticity, and when they contradict the model.
#[utoipa::path(post, path = "/v1/estimate/elasticity", tag = "Estimation",
    request_body = ElasticityRequest,
    responses(
        (status = 200, description = "The estimate and its verdict.", body = ElasticityResponse),
    ))]
pub(crate) async fn post_estimate_elasticity(
    State(state): State<AppState>,
    Json(request): Json<ElasticityRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| elasticity(&request, limits, interrupt))
        .await
}

fn elasticity(
    request: &ElasticityRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<ElasticityResponse, Problem> {
    at_most(
        limits.points,
        request.observations.len(),
        "observations",
        "/observations",
    )?;
    let changes: Vec<_> = request.observations.iter().map(PriceChange::from).collect();
    let fit = ElasticityFit::new(&changes, request.growth, interrupt)?;
    Ok(ElasticityResponse {
        verdict: fit.verdict.into(),
        elasticity: fit.elasticity.map(Estimate::from),
        returns_to_scale: fit.returns_to_scale.map(Estimate::from),
        growth: fit.growth.map(Estimate::from),
        fit: fit.goodness.into(),
        findings: fit.findings,
    })
}

impl From<&UsageChange> for PriceChange {
    fn from(seen: &UsageChange) -> Self {
        Self {
            prices: [seen.price_before, seen.price_after],
            usage: [seen.usage_before, seen.usage_after],
        }
    }
}
