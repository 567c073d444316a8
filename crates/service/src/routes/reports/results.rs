//! A saved report's tables, for dashboards.

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::{IntoParams, ToSchema};

use super::document::SavedReport;
use crate::format::Problem;
use crate::http::{AppState, Query};
use crate::jobs::report::{Figures, ReportAudit, ReportOutlook, ReportPlans};
use crate::routes::shelf::{
    self, Format, Name, ReadConditions, ReadRefusals, Table, tagged_by_contents,
};
use crate::store::Shelf;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Options {
    /// By default `json`, or `csv` if `Accept` prefers `text/csv`. `rows` is the CSV's rows as an
    /// array of objects.
    #[param(inline)]
    format: Option<Format>,
    /// An earlier version, in place of the current one.
    version: Option<i64>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct AuditOptions {
    /// By default `json`, or `csv` if `Accept` prefers `text/csv`. `rows` is the CSV's rows as an
    /// array of objects.
    #[param(inline)]
    format: Option<Format>,
    /// An earlier version, in place of the current one.
    version: Option<i64>,
    /// What a row is, by default a `plan`. JSON has all three tables.
    #[param(inline)]
    by: Option<AuditBy>,
}

#[derive(Clone, Copy, Debug, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum AuditBy {
    Plan,
    Model,
    Month,
}

/// The whole answer, or with `format=rows` an array of flat objects.
#[derive(ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes the answer")]
enum WholeOrRows<T> {
    Whole(T),
    #[schema(value_type = Vec<std::collections::HashMap<String, Value>>)]
    Rows(()),
}

/// A report's plans
///
/// The plans of advice, an evaluation or an audit, and what each brings in a month. Those who stay
/// on list prices have a row too, so the rows add up to the total.
#[utoipa::path(get, path = "/v1/reports/{name}/plans", tag = "Reports",
    params(Name, Options, ReadConditions),
    responses(
        (status = 200, description = "The plans.", headers(("ETag" = String)), content(
            (inline(WholeOrRows<ReportPlans>) = "application/json"),
            (String = "text/csv"),
        )),
        ReadRefusals,
    ))]
pub(crate) async fn get_report_plans(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(options): Query<Options>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    result(&state, &name, View::Plans, options, &headers).await
}

/// A report's outlook
///
/// The change in profit that advice or an evaluation expects, with its range. Its rows are the
/// worlds, each with the headline figures beside it. With no worlds, there is one row of those.
#[utoipa::path(get, path = "/v1/reports/{name}/outlook", tag = "Reports",
    params(Name, Options, ReadConditions),
    responses(
        (status = 200, description = "The outlook.", headers(("ETag" = String)), content(
            (inline(WholeOrRows<ReportOutlook>) = "application/json"),
            (String = "text/csv"),
        )),
        ReadRefusals,
    ))]
pub(crate) async fn get_report_outlook(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(options): Query<Options>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    result(&state, &name, View::Outlook, options, &headers).await
}

/// A report's audit
///
/// Where today's pricing makes and loses money: by plan, by model and by month. Advice and an
/// evaluation have only today's revenue, cost and profit by plan and by model, from their replay.
#[utoipa::path(get, path = "/v1/reports/{name}/audit", tag = "Reports",
    params(Name, AuditOptions, ReadConditions),
    responses(
        (status = 200, description = "The audit.", headers(("ETag" = String)), content(
            (inline(WholeOrRows<ReportAudit>) = "application/json"),
            (String = "text/csv"),
        )),
        ReadRefusals,
    ))]
pub(crate) async fn get_report_audit(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(options): Query<AuditOptions>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let view = View::Audit(options.by.unwrap_or(AuditBy::Plan));
    let options = Options {
        format: options.format,
        version: options.version,
    };
    result(&state, &name, view, options, &headers).await
}

#[derive(Clone, Copy, Debug)]
enum View {
    Plans,
    Outlook,
    Audit(AuditBy),
}

impl View {
    fn render(self, figures: &Figures, format: Format) -> Result<Vec<u8>, Problem> {
        match self {
            Self::Plans => {
                let plans = ReportPlans::of(figures)?;
                format.write(&plans, || table(&plans.plans))
            }
            Self::Outlook => {
                let outlook = ReportOutlook::of(figures)?;
                format.write(&outlook, || table(&outlook.rows()))
            }
            Self::Audit(by) => {
                let audit = ReportAudit::of(figures)?;
                format.write(&audit, || match by {
                    AuditBy::Plan => table(&audit.plans),
                    AuditBy::Model => table(&audit.models),
                    AuditBy::Month if audit.months.is_empty() => {
                        Err(figures.lacks("table of months", "audit dated usage"))
                    }
                    AuditBy::Month => table(&audit.months),
                })
            }
        }
    }
}

fn table(rows: &[impl Serialize]) -> Result<Table, Problem> {
    Table::new(rows.iter().map(|row| json!(row)))
}

async fn result(
    state: &AppState,
    name: &str,
    view: View,
    options: Options,
    headers: &HeaderMap,
) -> Result<Response, Problem> {
    let format = Format::chosen(options.format, headers);
    let saved = shelf::find(state, Shelf::Reports, name, options.version).await?;
    let what = format!("{view:?} {format:?}");
    let cached = shelf::rendered(state, saved, &what, move |saved: &SavedReport, _, _| {
        let body = view.render(&saved.report.figures()?, format)?;
        Ok(tagged_by_contents(saved.version, body))
    });
    format.respond(headers, cached.await?)
}
