use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::Limits;
use crate::wire::{self, TypeProfile};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "returns_to_scale": 0.5,
    "profiles": [
        {"id": "specialist", "values": [0.9, 0.1, 0.1]},
        {"id": "generalist", "values": [0.5, 0.5, 0.6]}
    ]
}))]
pub(crate) struct AggregateTypeRequest {
    /// σ.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    returns_to_scale: f64,
    #[schema(min_items = 1)]
    profiles: Vec<TypeProfile>,
}

#[derive(Serialize, ToSchema)]
struct AggregateTypeResponse {
    /// In the order of `profiles`.
    types: Vec<AggregateType>,
}

#[derive(Serialize, ToSchema)]
struct AggregateType {
    /// The profile's `id`; null if it has none.
    #[schema(required)]
    id: Option<String>,
    /// θ = (Σ weight·value^(1/(1−σ)))^(1−σ).
    theta: f64,
    /// The share of the buyer's inference tokens that each task gets. All are 0 for a buyer who
    /// values nothing.
    token_shares: Vec<f64>,
}

/// Aggregate types
///
/// Sums up each task profile in one number, θ. Buyers with the same θ buy the same tokens in total
/// and get the same value from them, however differently they value single tasks.
#[utoipa::path(post, path = "/v1/aggregate-type", tag = "Paper",
    request_body = AggregateTypeRequest,
    responses((status = 200, description = "Each profile's type.", body = AggregateTypeResponse)))]
pub(super) async fn post_aggregate_type(
    State(state): State<AppState>,
    Json(request): Json<AggregateTypeRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, _| aggregate_types(request, limits))
        .await
}

fn aggregate_types(
    mut request: AggregateTypeRequest,
    limits: &Limits,
) -> Result<AggregateTypeResponse, Problem> {
    let returns = wire::returns_to_scale(request.returns_to_scale)?;
    let ids: Vec<_> = request
        .profiles
        .iter_mut()
        .map(|profile| profile.id.take())
        .collect();
    let types = TypeProfile::build_all(request.profiles, limits)?
        .into_iter()
        .zip(ids)
        .map(|((profile, _), id)| AggregateType {
            id,
            theta: profile.aggregate_type(returns),
            token_shares: profile.token_shares(returns),
        });
    Ok(AggregateTypeResponse {
        types: types.collect(),
    })
}
