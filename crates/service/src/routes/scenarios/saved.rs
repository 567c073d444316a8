//! Saving, reading and deleting one scenario.

use axum::extract::{RawPathParams, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::IntoParams;

use super::document::Scenario;
use super::draft::draft;
use super::name::Name;
use super::reading::{find, missing, rendered, respond};
use crate::format::{Problem, json};
use crate::http::{AppState, JSON, JsonBytes, Query, Reply, conditional};
use crate::runtime::Cached;
use crate::store::{Saved, ScenarioVersion};

/// Save a scenario
///
/// Validates the scenario by computing its results, and saves it as a new version. Earlier versions
/// stay readable.
#[utoipa::path(put, path = "/v1/scenarios/{name}", tag = "Scenarios", request_body = Scenario,
    params(
        Name,
        ("If-Match" = Option<String>, Header, nullable = false,
            description = "Save only if this is the current ETag."),
        ("If-None-Match" = Option<String>, Header, nullable = false,
            description = "`*`: save only if the name is new."),
    ),
    responses(
        (status = 200, description = "A new version is saved.", body = ScenarioVersion,
            headers(("ETag" = String))),
        (status = 201, description = "A new scenario is saved.", body = ScenarioVersion,
            headers(("ETag" = String))),
        (status = 403, description = "The key is a read key."),
        (status = 412, description = "`If-Match` or `If-None-Match` does not hold. Nothing is \
                                      saved."),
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
    let Saved { version, is_new } = state
        .store()
        .save(&name, draft, |etag| {
            conditional::check_write(&headers, etag)
        })
        .await?;
    let reply = (
        [(header::ETAG, version.etag.as_str())],
        Reply::new(&version)?,
    );
    if !is_new {
        return Ok(reply.into_response());
    }
    let location = [(header::LOCATION, format!("/v1/scenarios/{name}"))];
    Ok((StatusCode::CREATED, location, reply).into_response())
}

/// Read a scenario
///
/// The current version, as it was sent. With `If-None-Match`, an unchanged one is a 304.
#[utoipa::path(get, path = "/v1/scenarios/{name}", tag = "Scenarios",
    params(Name, Version),
    responses(
        (status = 200, description = "The scenario.", body = Scenario, headers(("ETag" = String))),
        (status = 304, description = "`If-None-Match` names the current ETag."),
        (status = 404, description = "There is no such scenario or version."),
    ))]
pub(crate) async fn get_scenario(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(Version { version }): Query<Version>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    read(&state, &name, version, &headers).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Version {
    /// An earlier version, in place of the current one.
    version: Option<i64>,
}

/// Read a version
///
/// One saved version, which never changes. It stays readable after later saves, and after a delete
/// without `purge`.
#[utoipa::path(get, path = "/v1/scenarios/{name}/versions/{version}", tag = "Scenarios",
    params(Name, ("version" = i64, Path, description = "The version's number.", example = 1)),
    responses(
        (status = 200, description = "The scenario as it was.", body = Scenario,
            headers(("ETag" = String))),
        (status = 304, description = "`If-None-Match` names this version's ETag."),
        (status = 404, description = "There is no such scenario or version."),
    ))]
pub(crate) async fn get_scenario_version(
    State(state): State<AppState>,
    Name { name }: Name,
    path: RawPathParams,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let version = path
        .iter()
        .last()
        .and_then(|(_, version)| version.parse().ok());
    let version =
        version.ok_or_else(|| Problem::invalid("", "a version is a whole number, such as 1"))?;
    read(&state, &name, Some(version), &headers).await
}

async fn read(
    state: &AppState,
    name: &str,
    version: Option<i64>,
    headers: &HeaderMap,
) -> Result<Response, Problem> {
    let saved = find(state, name, version).await?;
    let etag = saved.etag.clone();
    let cached = rendered(state, saved, "", move |scenario, _, _| {
        Ok(Cached::new(&etag, json::to_vec(scenario)?))
    })
    .await?;
    respond(headers, cached, JSON)
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Deletion {
    /// Erase every version too, for good. This also works on a scenario that is already deleted.
    #[serde(default)]
    purge: bool,
}

/// Delete a scenario
///
/// Takes the scenario off the list. Its versions stay readable by number, unless `purge` is true.
#[utoipa::path(delete, path = "/v1/scenarios/{name}", tag = "Scenarios",
    params(
        Name,
        Deletion,
        ("If-Match" = Option<String>, Header, nullable = false,
            description = "Delete only if this is the ETag."),
    ),
    responses(
        (status = 204, description = "The scenario is deleted."),
        (status = 403, description = "The key is a read key."),
        (status = 404, description = "There is no such scenario."),
        (status = 412, description = "`If-Match` does not hold. Nothing is deleted."),
    ))]
pub(crate) async fn delete_scenario(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(Deletion { purge }): Query<Deletion>,
    headers: HeaderMap,
) -> Result<StatusCode, Problem> {
    let found = state
        .store()
        .delete(&name, purge, |etag| {
            conditional::check_write(&headers, etag)
        })
        .await?;
    if found {
        Ok(StatusCode::NO_CONTENT)
    } else {
        Err(missing(&name))
    }
}
