//! A saved scenario's results, for dashboards.

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use serde::Deserialize;
use serde_json::value::{RawValue, to_raw_value};

use tokenmenu_solver::mechanism::TariffForm;
use utoipa::{IntoParams, ToSchema};

use super::document::Scenario;
use super::view::View;
use crate::format::Problem;
use crate::http::{AppState, Query};
use crate::routes::evaluate::EvaluateResponse;
use crate::routes::fringe::FringeResponse;
use crate::routes::menu::MenuResponse;
use crate::routes::shelf::{self, Format, Name, ReadConditions, ReadRefusals, tagged_by_contents};
use crate::routes::tariffs::TariffResponse;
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
    /// The types to report, separated by commas, in place of the default grid. Plans have none.
    at: Option<String>,
}

/// The handler of one view.
macro_rules! result_route {
    ($(#[doc = $doc:literal])* $handler:ident, $path:literal, $view:expr, $response:ident) => {
        $(#[doc = $doc])*
        #[utoipa::path(get, path = $path, tag = "Scenarios", params(Name, Options, ReadConditions),
          responses(
            (status = 200, description = "The result.", headers(("ETag" = String)), content(
                (inline(WholeOrRows<$response>) = "application/json"),
                (String = "text/csv"),
            )),
            ReadRefusals,
        ))]
        pub(crate) async fn $handler(
            State(state): State<AppState>,
            Name { name }: Name,
            Query(options): Query<Options>,
            headers: HeaderMap,
        ) -> Result<Response, Problem> {
            result(&state, &name, $view, options, &headers).await
        }
    };
}

/// The POST route's answer, or with `format=rows` an array of flat objects.
#[derive(ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes the answer")]
enum WholeOrRows<T> {
    Whole(T),
    #[schema(value_type = Vec<Object>)]
    Rows(()),
}

result_route! {
    /// A scenario's menu
    ///
    /// What `/v1/menu` answers for the saved market. Its rows are the `items`.
    get_scenario_menu, "/v1/scenarios/{name}/menu", View::Menu, MenuResponse
}

result_route! {
    /// A scenario's plans
    ///
    /// What `/v1/evaluate` answers for the saved market and plans. Its rows are the `plans`, and
    /// last those who stay on list prices, if any do.
    get_scenario_plans, "/v1/scenarios/{name}/plans", View::Plans, EvaluateResponse
}

result_route! {
    /// A scenario's two-part tariffs
    ///
    /// What `/v1/tariffs/two-part` answers for the saved market. Its rows are the `items`, or else
    /// the `reason`.
    get_scenario_two_part, "/v1/scenarios/{name}/tariffs/two-part",
    View::Tariff(TariffForm::TwoPart), TariffResponse
}

result_route! {
    /// A scenario's maximum-spend tariffs
    ///
    /// What `/v1/tariffs/max-spend` answers for the saved market. Its rows are the `items`.
    get_scenario_max_spend, "/v1/scenarios/{name}/tariffs/max-spend",
    View::Tariff(TariffForm::MaxSpend), TariffResponse
}

result_route! {
    /// A scenario's minimum-spend tariffs
    ///
    /// What `/v1/tariffs/min-spend` answers for the saved market. Its rows are the `items`, or else
    /// the `reason`.
    get_scenario_min_spend, "/v1/scenarios/{name}/tariffs/min-spend",
    View::Tariff(TariffForm::MinSpend), TariffResponse
}

result_route! {
    /// A scenario against its fringe
    ///
    /// What `/v1/fringe` answers for the saved market and fringe. Its rows are the leader's
    /// `items`.
    get_scenario_fringe, "/v1/scenarios/{name}/fringe", View::Fringe, FringeResponse
}

async fn result(
    state: &AppState,
    name: &str,
    view: View,
    options: Options,
    headers: &HeaderMap,
) -> Result<Response, Problem> {
    let format = Format::chosen(options.format, headers);
    let at = options.at.as_deref().map(types).transpose()?;
    let saved = shelf::find(state, Shelf::Scenarios, name, options.version).await?;
    let what = format!(
        "{view:?} {format:?} {}",
        at.as_deref().map_or("", RawValue::get)
    );
    let version = saved.version;
    let cached = shelf::rendered(
        state,
        saved,
        &what,
        move |scenario: &Scenario, limits, interrupt| {
            let body = view.render(scenario, at.as_deref(), format, limits, interrupt)?;
            Ok(tagged_by_contents(version, body))
        },
    )
    .await?;
    format.respond(headers, cached)
}

/// The `at` parameter as the JSON array that the computing routes take.
fn types(list: &str) -> Result<Box<RawValue>, Problem> {
    let types = list
        .split(',')
        .map(finite_number)
        .collect::<Option<Vec<_>>>();
    types
        .and_then(|types| to_raw_value(&types).ok())
        .ok_or_else(|| {
            Problem::invalid(
                "/at",
                "`at` must be numbers separated by commas, such as 10,25.5,40",
            )
        })
}

fn finite_number(text: &str) -> Option<f64> {
    let number: f64 = text.trim().parse().ok()?;
    number.is_finite().then_some(number)
}
