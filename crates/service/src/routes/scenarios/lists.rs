//! The lists of scenarios and of their versions.

use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use super::version::ScenarioVersion;
use crate::format::Problem;
use crate::http::{AppState, Query, Reply};
use crate::routes::shelf::{Name, NamePaging, VersionPaging};
use crate::store::Shelf;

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
#[utoipa::path(get, path = "/v1/scenarios", tag = "Scenarios", params(NamePaging),
    responses((status = 200, description = "One page.", body = ScenarioPage)))]
pub(crate) async fn list_scenarios(
    State(state): State<AppState>,
    Query(paging): Query<NamePaging>,
) -> Result<Reply, Problem> {
    let page = paging.page(state.store(), Shelf::Scenarios).await?;
    Reply::new(&ScenarioPage {
        scenarios: page.entries,
        next: page.next,
    })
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
    Query(paging): Query<VersionPaging>,
) -> Result<Reply, Problem> {
    let page = paging.page(state.store(), Shelf::Scenarios, &name).await?;
    Reply::new(&VersionPage {
        versions: page.entries,
        next: page.next,
    })
}
