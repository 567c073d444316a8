//! A report as one self-contained HTML file.

use axum::extract::State;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};

use super::document::SavedReport;
use crate::format::Problem;
use crate::http::{AppState, JsonBytes, Query};
use crate::jobs::report::{Report, ReportRequest, html};
use crate::routes::shelf::{
    self, Name, ReadConditions, ReadRefusals, WhichVersion, tagged_by_contents,
};
use crate::store::Shelf;

const HTML: &str = "text/html; charset=utf-8";

/// A report as an HTML file
///
/// One file that holds the whole report, with its charts and tables. It loads nothing, so it opens
/// from a disk or a mail, with no network and no key.
#[utoipa::path(get, path = "/v1/reports/{name}/html", tag = "Reports",
    params(Name, WhichVersion, ReadConditions),
    responses(
        (status = 200, description = "The file.", body = String, content_type = "text/html",
            headers(("ETag" = String))),
        ReadRefusals,
    ))]
pub(crate) async fn get_report_html(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(WhichVersion { version }): Query<WhichVersion>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let saved = shelf::find(&state, Shelf::Reports, &name, version).await?;
    let cached = shelf::rendered(&state, saved, "html", |saved: &SavedReport, _, _| {
        let file = html::write(&saved.report, Some(&origin(saved)))?;
        Ok(tagged_by_contents(saved.version, file.into_bytes()))
    });
    let response = shelf::respond(&headers, cached.await?, HTML)?;
    Ok(as_download(&name, response))
}

/// Write an answer as an HTML file
///
/// The same file for an answer that is not saved. Nothing is stored, so a read key will do.
/// Customers' names are replaced by labels, unless `keep_customers` is true.
#[utoipa::path(post, path = "/v1/report-html", tag = "Reports", request_body = ReportRequest,
    responses((status = 200, description = "The file.", body = String,
        content_type = "text/html")))]
pub(crate) async fn post_report_html(
    State(state): State<AppState>,
    JsonBytes(request): JsonBytes,
) -> Result<Response, Problem> {
    let file = state
        .compute(move |_, interrupt| html::write(&Report::parse(&request, interrupt)?, None))
        .await?;
    let media_type = [(header::CONTENT_TYPE, HTML)];
    Ok(as_download("report", (media_type, file)))
}

fn origin(saved: &SavedReport) -> String {
    let (day, _) = saved.saved_at.split_once('T').unwrap_or_default();
    format!(
        "Saved on {day} as {}, version {}.",
        saved.name, saved.version
    )
}

/// A browser then saves the file, and does not run it as one of the service's own pages.
fn as_download(name: &str, file: impl IntoResponse) -> Response {
    let disposition = format!("attachment; filename=\"{name}.html\"");
    ([(header::CONTENT_DISPOSITION, disposition)], file).into_response()
}
