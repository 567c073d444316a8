//! Saving, reading and deleting one scenario.

use axum::extract::{RawPathParams, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;

use super::document::Scenario;
use super::draft::draft;
use super::version::ScenarioVersion;
use crate::format::Problem;
use crate::http::{AppState, JsonBytes, Query};
use crate::routes::shelf::{
    self, DeleteAnswers, Deletion, Name, ReadConditions, ReadRefusals, SaveRefusals, WhichVersion,
    WriteConditions, version_in,
};
use crate::store::Shelf;

/// Save a scenario
///
/// Validates the scenario by computing its results, and saves it as a new version. Earlier versions
/// stay readable.
#[utoipa::path(put, path = "/v1/scenarios/{name}", tag = "Scenarios", request_body = Scenario,
    params(Name, WriteConditions),
    responses(
        (status = 200, description = "A new version is saved.", body = ScenarioVersion,
            headers(("ETag" = String))),
        (status = 201, description = "A new scenario is saved.", body = ScenarioVersion,
            headers(("ETag" = String))),
        SaveRefusals,
    ))]
pub(crate) async fn put_scenario(
    State(state): State<AppState>,
    Name { name }: Name,
    headers: HeaderMap,
    JsonBytes(request): JsonBytes,
) -> Result<Response, Problem> {
    let draft = state
        .compute(move |limits, interrupt| draft(&request, limits, interrupt))
        .await?;
    shelf::save::<ScenarioVersion>(state.store(), Shelf::Scenarios, &name, draft, &headers).await
}

/// Read a scenario
///
/// The current version, as it was sent. With `If-None-Match`, an unchanged one is a 304.
#[utoipa::path(get, path = "/v1/scenarios/{name}", tag = "Scenarios",
    params(Name, WhichVersion, ReadConditions),
    responses(
        (status = 200, description = "The scenario.", body = Scenario, headers(("ETag" = String))),
        ReadRefusals,
    ))]
pub(crate) async fn get_scenario(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(WhichVersion { version }): Query<WhichVersion>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    shelf::read::<Scenario>(&state, &name, version, &headers).await
}

/// Read a scenario's version
///
/// One saved version, which never changes. It stays readable after later saves, and after a delete
/// without `purge`.
#[utoipa::path(get, path = "/v1/scenarios/{name}/versions/{version}", tag = "Scenarios",
    params(
        Name,
        ("version" = i64, Path, description = "The version's number.", example = 1),
        ReadConditions,
    ),
    responses(
        (status = 200, description = "The scenario as it was.", body = Scenario,
            headers(("ETag" = String))),
        ReadRefusals,
    ))]
pub(crate) async fn get_scenario_version(
    State(state): State<AppState>,
    Name { name }: Name,
    path: RawPathParams,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    shelf::read::<Scenario>(&state, &name, Some(version_in(&path)?), &headers).await
}

/// Delete a scenario
///
/// Takes the scenario off the list. Its versions stay readable by number, unless `purge` is true.
#[utoipa::path(
    delete,
    path = "/v1/scenarios/{name}",
    tag = "Scenarios",
    params(Name, Deletion, WriteConditions),
    responses(DeleteAnswers)
)]
pub(crate) async fn delete_scenario(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(deletion): Query<Deletion>,
    headers: HeaderMap,
) -> Result<StatusCode, Problem> {
    shelf::delete(state.store(), Shelf::Scenarios, &name, deletion, &headers).await
}
