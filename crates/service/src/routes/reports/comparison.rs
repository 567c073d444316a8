//! Two saved reports side by side.

use axum::extract::{Path, State};
use axum::http::HeaderMap;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;
use utoipa::{IntoParams, ToSchema};

use super::document::SavedReport;
use crate::format::{Problem, json};
use crate::http::{AppState, JSON, Query};
use crate::jobs::report::{ComparedFigure, Figures, Mismatch, ReportKind, ReportPeriod, compare};
use crate::routes::shelf::{
    self, Name, ReadConditions, ReadRefusals, is_name, not_a_name, tagged_by_contents,
};
use crate::store::Shelf;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub(crate) struct Other {
    /// The second report's name. It may be the first's, to compare two of its versions.
    #[param(example = "launch", pattern = "^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$")]
    other: String,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Versions {
    /// An earlier version of the first report, in place of the current one.
    version: Option<i64>,
    /// The same for the second.
    other_version: Option<i64>,
}

#[derive(Serialize, ToSchema)]
struct ReportComparison {
    first: ComparedReport,
    second: ComparedReport,
    /// Whether there is no warning, so that the differences come from the pricing alone.
    comparable: bool,
    /// What else differs.
    warnings: Vec<Mismatch>,
    /// The headline figures that either report has.
    figures: Vec<ComparedFigure>,
}

#[derive(Serialize, ToSchema)]
struct ComparedReport {
    name: String,
    version: i64,
    #[schema(format = DateTime)]
    saved_at: String,
    kind: ReportKind,
    #[schema(required)]
    title: Option<String>,
    /// Null if the answer names none.
    #[schema(required)]
    currency: Option<String>,
    /// Null for usage without dates.
    #[schema(required)]
    period: Option<ReportPeriod>,
    /// The result in a sentence or two.
    #[schema(required)]
    summary: Option<String>,
}

impl ComparedReport {
    fn new(saved: &SavedReport, figures: &Figures) -> Self {
        Self {
            name: saved.name.clone(),
            version: saved.version,
            saved_at: saved.saved_at.clone(),
            kind: saved.report.kind,
            title: saved.report.title.clone(),
            currency: figures.currency(),
            period: figures.period(),
            summary: figures.summary().map(str::to_owned),
        }
    }
}

/// Compare two reports
///
/// The headline figures of both, and the second's less the first's. Warnings say where the two do
/// not rest on the same things: their kind, currency, period, files or assumptions.
#[utoipa::path(get, path = "/v1/reports/{name}/compare/{other}", tag = "Reports",
    params(Name, Other, Versions, ReadConditions),
    responses(
        (status = 200, description = "The comparison.", body = ReportComparison,
            headers(("ETag" = String))),
        ReadRefusals,
    ))]
pub(crate) async fn get_report_comparison(
    State(state): State<AppState>,
    Name { name }: Name,
    Path(Other { other }): Path<Other>,
    Query(versions): Query<Versions>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    if !is_name(&other) {
        return Err(not_a_name());
    }
    let first = shelf::find(&state, Shelf::Reports, &name, versions.version).await?;
    let second = shelf::find(&state, Shelf::Reports, &other, versions.other_version).await?;
    let what = format!("compared with {other}{}", second.etag);
    let (runtime, store) = (Handle::current(), state.store().clone());
    let cached = shelf::rendered(&state, first, &what, move |first: &SavedReport, _, _| {
        let comparison = comparison(first, &shelf::fetch(&runtime, &store, &second)?)?;
        Ok(tagged_by_contents(
            first.version,
            json::to_vec(&comparison)?,
        ))
    });
    shelf::respond(&headers, cached.await?, JSON)
}

fn comparison(first: &SavedReport, second: &SavedReport) -> Result<ReportComparison, Problem> {
    let (of_first, of_second) = (first.report.figures()?, second.report.figures()?);
    let differences = compare(&of_first, &of_second);
    Ok(ReportComparison {
        first: ComparedReport::new(first, &of_first),
        second: ComparedReport::new(second, &of_second),
        comparable: differences.warnings.is_empty(),
        warnings: differences.warnings,
        figures: differences.figures,
    })
}
