//! The lists of reports and of their versions.

use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use super::version::ReportVersion;
use crate::format::Problem;
use crate::http::{AppState, Query, Reply};
use crate::routes::shelf::{Name, NamePaging, VersionPaging};
use crate::store::Shelf;

#[derive(Serialize, ToSchema)]
struct ReportPage {
    /// Each report's current version.
    reports: Vec<ReportVersion>,
    /// The path of the next page; null on the last.
    #[schema(required)]
    next: Option<String>,
}

/// List reports
///
/// The saved reports, in the byte order of their names.
#[utoipa::path(get, path = "/v1/reports", tag = "Reports", params(NamePaging),
    responses((status = 200, description = "One page.", body = ReportPage)))]
pub(crate) async fn list_reports(
    State(state): State<AppState>,
    Query(paging): Query<NamePaging>,
) -> Result<Reply, Problem> {
    let page = paging.page(state.store(), Shelf::Reports).await?;
    Reply::new(&ReportPage {
        reports: page.entries,
        next: page.next,
    })
}

#[derive(Serialize, ToSchema)]
struct ReportVersionPage {
    /// Newest first.
    versions: Vec<ReportVersion>,
    /// The path of the next page; null on the last.
    #[schema(required)]
    next: Option<String>,
}

/// List a report's versions
///
/// Every version that was saved under this name, newest first, even if the report has since been
/// deleted.
#[utoipa::path(get, path = "/v1/reports/{name}/versions", tag = "Reports",
    params(Name, VersionPaging),
    responses(
        (status = 200, description = "One page.", body = ReportVersionPage),
        (status = 404, description = "No version has this name."),
    ))]
pub(crate) async fn list_report_versions(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(paging): Query<VersionPaging>,
) -> Result<Reply, Problem> {
    let page = paging.page(state.store(), Shelf::Reports, &name).await?;
    Reply::new(&ReportVersionPage {
        versions: page.entries,
        next: page.next,
    })
}
