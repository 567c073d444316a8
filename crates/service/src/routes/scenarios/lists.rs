//! Paged lists. A page starts from a key, so saves and deletes between pages skip and repeat
//! nothing.

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::name::{Name, is_name};
use super::reading::missing;
use crate::format::Problem;
use crate::http::{AppState, Query, Reply};
use crate::store::ScenarioVersion;

const DEFAULT_PAGE_SIZE: i64 = 100;
const LARGEST_PAGE_SIZE: i64 = 1000;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct ScenarioPaging {
    /// How many to list.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<i64>,
    /// List the names that come after this one.
    after: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct ScenarioPage {
    /// Each scenario's current version.
    scenarios: Vec<ScenarioVersion>,
    /// The path of the next page; null on the last.
    #[schema(required)]
    next: Option<String>,
}

/// List scenarios
///
/// The saved scenarios, in the byte order of their names.
#[utoipa::path(get, path = "/v1/scenarios", tag = "Scenarios", params(ScenarioPaging),
    responses((status = 200, description = "One page.", body = ScenarioPage)))]
pub(crate) async fn list_scenarios(
    State(state): State<AppState>,
    Query(ScenarioPaging { limit, after }): Query<ScenarioPaging>,
) -> Result<Reply, Problem> {
    let limit = page_size(limit)?;
    let after = after.unwrap_or_default();
    if !after.is_empty() && !is_name(&after) {
        return Err(Problem::invalid(
            "/after",
            "`after` must be a scenario's name; follow `next` from the last page",
        ));
    }
    let mut scenarios = state.store().list(&after, limit + 1).await?;
    let next = last_if_more(&mut scenarios, limit)
        .map(|last| format!("/v1/scenarios?limit={limit}&after={}", last.name));
    Reply::new(&ScenarioPage { scenarios, next })
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct VersionPaging {
    /// How many to list.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<i64>,
    /// List the versions that are older than this one.
    before: Option<i64>,
}

#[derive(Serialize, ToSchema)]
struct VersionPage {
    /// Newest first.
    versions: Vec<ScenarioVersion>,
    /// The path of the next page; null on the last.
    #[schema(required)]
    next: Option<String>,
}

/// List a scenario's versions
///
/// Every version that was saved under this name, newest first, even if the scenario has since been
/// deleted.
#[utoipa::path(get, path = "/v1/scenarios/{name}/versions", tag = "Scenarios",
    params(Name, VersionPaging),
    responses(
        (status = 200, description = "One page.", body = VersionPage),
        (status = 404, description = "No version has this name."),
    ))]
pub(crate) async fn list_scenario_versions(
    State(state): State<AppState>,
    Name { name }: Name,
    Query(VersionPaging { limit, before }): Query<VersionPaging>,
) -> Result<Reply, Problem> {
    let limit = page_size(limit)?;
    let mut versions = state
        .store()
        .versions(&name, before.unwrap_or(i64::MAX), limit + 1)
        .await?;
    if versions.is_empty() && state.store().versions(&name, i64::MAX, 1).await?.is_empty() {
        return Err(missing(&name));
    }
    let next = last_if_more(&mut versions, limit).map(|last| {
        format!(
            "/v1/scenarios/{name}/versions?limit={limit}&before={}",
            last.version
        )
    });
    Reply::new(&VersionPage { versions, next })
}

fn page_size(limit: Option<i64>) -> Result<i64, Problem> {
    match limit.unwrap_or(DEFAULT_PAGE_SIZE) {
        limit @ 1..=LARGEST_PAGE_SIZE => Ok(limit),
        _ => Err(Problem::invalid(
            "/limit",
            format!("`limit` must be from 1 to {LARGEST_PAGE_SIZE}"),
        )),
    }
}

/// Drops the extra entry that shows there is a further page, and then gives the last of this one.
fn last_if_more(page: &mut Vec<ScenarioVersion>, limit: i64) -> Option<&ScenarioVersion> {
    if page.len() as i64 <= limit {
        return None;
    }
    page.pop();
    page.last()
}
