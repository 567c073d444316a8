//! Saving, reading and deleting one report.

use axum::extract::{RawPathParams, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;

use super::document::{SavedReport, draft};
use super::version::ReportVersion;
use crate::format::Problem;
use crate::http::{AppState, JsonBytes, Query};
use crate::jobs::report::{Report, ReportRequest};
use crate::routes::shelf::{
    self, DeleteAnswers, Deletion, Name, ReadConditions, ReadRefusals, SaveRefusals, WhichVersion,
    WriteConditions, version_in,
};
use crate::store::Shelf;

/// Save a report
///
/// Keeps an answer as it was given, as a new version. Customers' names are replaced by labels such
/// as "Customer 1", unless `keep_customers` is true. Earlier versions stay readable.
#[utoipa::path(put, path = "/v1/reports/{name}", tag = "Reports", request_body = ReportRequest,
    params(Name, WriteConditions),
    responses(
        (status = 200, description = "A new version is saved.", body = ReportVersion,
            headers(("ETag" = String))),
        (status = 201, description = "A new report is saved.", body = ReportVersion,
            headers(("ETag" = String))),
        SaveRefusals,
    ))]
pub(crate) async fn put_report(
    State(state): State<AppState>,
    Name { name }: Name,
    headers: HeaderMap,
    JsonBytes(request): JsonBytes,
) -> Result<Response, Problem> {
    let draft = state
        .compute(move |_, interrupt| draft(Report::parse(&request, interrupt)?))
        .await?;
    shelf::save::<ReportVersion>(state.store(), Shelf::Reports, &name, draft, &headers).await
}

/// Read a report
///
/// The current version, as it was saved. With `If-None-Match`, an unchanged one is a 304.
#[utoipa::path(get, path = "/v1/reports/{name}", tag = "Reports",
    params(Name, WhichVersion, ReadConditions),
    responses(
        (status = 200, description = "The report.", body = SavedReport, headers(("ETag" = String))),
        ReadRefusals,
    ))]
pub(crate) async fn get_report(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(WhichVersion { version }): Query<WhichVersion>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    shelf::read::<SavedReport>(&state, &name, version, &headers).await
}

/// Read a report's version
///
/// One saved version, which never changes. It stays readable after later saves, and after a delete
/// without `purge`.
#[utoipa::path(get, path = "/v1/reports/{name}/versions/{version}", tag = "Reports",
    params(
        Name,
        ("version" = i64, Path, description = "The version's number.", example = 1),
        ReadConditions,
    ),
    responses(
        (status = 200, description = "The report as it was.", body = SavedReport,
            headers(("ETag" = String))),
        ReadRefusals,
    ))]
pub(crate) async fn get_report_version(
    State(state): State<AppState>,
    Name { name }: Name,
    path: RawPathParams,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    shelf::read::<SavedReport>(&state, &name, Some(version_in(&path)?), &headers).await
}

/// Delete a report
///
/// Takes the report off the list. Its versions stay readable by number, unless `purge` is true.
#[utoipa::path(
    delete,
    path = "/v1/reports/{name}",
    tag = "Reports",
    params(Name, Deletion, WriteConditions),
    responses(DeleteAnswers)
)]
pub(crate) async fn delete_report(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(deletion): Query<Deletion>,
    headers: HeaderMap,
) -> Result<StatusCode, Problem> {
    shelf::delete(state.store(), Shelf::Reports, &name, deletion, &headers).await
}
