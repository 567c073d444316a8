use axum::extract::State;
use serde::{Deserialize, Serialize};
use tokenmenu_solver::Interrupt;
use tokenmenu_solver::mechanism::Separability;
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{AppState, Json, Reply};
use crate::runtime::Limits;
use crate::wire::{self, TypeProfile};

/// A sample of buyers with the same tasks.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "returns_to_scale": 0.5,
    "profiles": [{"values": [1, 2]}, {"values": [2, 1]}, {"values": [3, 6]}, {"values": [6, 3]}]
}))]
pub(crate) struct SeparabilityRequest {
    /// σ.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    returns_to_scale: f64,
    /// Each is one observation. A `share` weights it, but does not make it count as several.
    #[schema(min_items = 1)]
    profiles: Vec<TypeProfile>,
}

#[derive(Serialize, ToSchema)]
struct SeparabilityResponse {
    /// False if size and task mix are related at the 5% level, true if not, and null if the sample
    /// is too small to tell.
    #[schema(required)]
    looks_separable: Option<bool>,
    /// What that means for pricing, in plain words.
    evidence: String,
    /// The profiles with a positive share and some value; the others have no task mix.
    sample_size: usize,
    /// How many of them were tested: all, or a seeded draw of 1,000.
    profiles_tested: usize,
    /// Between the rank of θ and the mix w/θ: from 0, for independence, to 1.
    distance_correlation: f64,
    /// The chance of so high a correlation if size and mix were independent, from 999 shuffles.
    p_value: f64,
}

/// Is a cost-based tariff optimal?
///
/// Tests whether buyers' size and task mix look independent. If they are, contracting on tasks
/// earns nothing more than budgets of tokens at cost. The answer is evidence from a sample, not a
/// proof.
#[utoipa::path(post, path = "/v1/contracts/separability", tag = "Paper",
    request_body = SeparabilityRequest,
    responses((status = 200, description = "The evidence.", body = SeparabilityResponse)))]
pub(crate) async fn post_separability(
    State(state): State<AppState>,
    Json(request): Json<SeparabilityRequest>,
) -> Result<Reply, Problem> {
    state
        .solve(move |limits, interrupt| separability(request, limits, interrupt))
        .await
}

fn separability(
    request: SeparabilityRequest,
    limits: &Limits,
    interrupt: &Interrupt,
) -> Result<SeparabilityResponse, Problem> {
    let returns = wire::returns_to_scale(request.returns_to_scale)?;
    let test = Separability::test(
        returns,
        &TypeProfile::build_all(request.profiles, limits)?,
        interrupt,
    )?;
    let Separability {
        looks_separable,
        sample_size,
        tested,
        distance_correlation,
        p_value,
        ..
    } = test;
    let evidence = match looks_separable {
        Some(true) => format!(
            "Among {tested} profiles, size says nothing detectable about task mix (p = {p_value}). \
             If that holds for all buyers, the cost-based tariff of /v1/tariffs/max-spend is \
             optimal. A sample cannot prove it."
        ),
        Some(false) => format!(
            "Among {tested} profiles, task mix changes with size (p = {p_value}). Contracts that \
             fix the tokens of each task may earn more than a cost-based tariff."
        ),
        None => format!(
            "The sample of {tested} is too small to tell whether task mix changes with size; give \
             at least 20 profiles."
        ),
    };
    Ok(SeparabilityResponse {
        looks_separable,
        evidence,
        sample_size,
        profiles_tested: tested,
        distance_correlation,
        p_value,
    })
}
