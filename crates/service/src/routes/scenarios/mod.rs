//! Saved scenarios: what their routes share.

pub(super) mod lists;
pub(super) mod results;
pub(super) mod saved;

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{FromRequestParts, Path};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use tokenmenu_solver::Interrupt;
use utoipa::IntoParams;

use crate::cache::Cached;
use crate::http::conditional;
use crate::limits::Limits;
use crate::problem::Problem;
use crate::scenario::Scenario;
use crate::state::AppState;
use crate::store::ScenarioVersion;

/// Extracts the scenario's name from the path.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub(crate) struct Name {
    /// The scenario's name: up to 128 letters, digits, dots, hyphens and underscores, led by a letter or a digit.
    #[param(example = "launch", pattern = "^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$")]
    name: String,
}

impl FromRequestParts<AppState> for Name {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &AppState) -> Result<Self, Problem> {
        let path = Path::<Self>::from_request_parts(parts, state).await.ok();
        path.map(|path| path.0).filter(|path| is_name(&path.name)).ok_or_else(|| {
            let rule = "a scenario's name is up to 128 ASCII letters, digits, dots, hyphens and underscores, and \
                        starts with a letter or a digit";
            Problem::invalid("", rule)
        })
    }
}

/// Such a name is safe as it stands in a URL, a header and a file's name.
fn is_name(name: &str) -> bool {
    name.len() <= 128
        && name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}

fn missing(name: &str) -> Problem {
    Problem::not_found(format!(
        "there is no scenario `{name}`; GET /v1/scenarios lists them"
    ))
}

async fn find(
    state: &AppState,
    name: &str,
    version: Option<i64>,
) -> Result<Arc<ScenarioVersion>, Problem> {
    state
        .store()
        .find(name, version)
        .await?
        .ok_or_else(|| match version {
            Some(version) => Problem::not_found(format!(
                "`{name}` has no version {version}; GET /v1/scenarios/{name}/versions lists them"
            )),
            None => missing(name),
        })
}

/// What `render` makes of a saved version, from the cache if it is there. `what` tells one rendering from another.
async fn rendered(
    state: &AppState,
    saved: Arc<ScenarioVersion>,
    what: &str,
    render: impl FnOnce(&Scenario, &Limits, &Interrupt) -> Result<Cached, Problem> + Send + 'static,
) -> Result<Cached, Problem> {
    let key = [saved.name.as_str(), &saved.etag, what].concat();
    let make = || {
        let (store, runtime) = (state.store().clone(), tokio::runtime::Handle::current());
        // The worker fetches the document, so that the pool also bounds how many large ones are in memory.
        state.compute(move |limits, interrupt| {
            let (format, document) = runtime
                .block_on(store.document(&saved))?
                .ok_or_else(|| missing(&saved.name))?;
            render(
                &Scenario::restore(&saved, format, &document)?,
                limits,
                interrupt,
            )
        })
    };
    state.cache().get_or_make(&key, make).await
}

/// The answer, or 304 if the client holds it already.
fn respond(
    request: &HeaderMap,
    cached: Cached,
    media_type: &'static str,
) -> Result<Response, Problem> {
    let etag = cached.etag.to_str().unwrap_or_default();
    conditional::check_match(request, Some(etag))?;
    let mut response = if conditional::is_fresh(request, etag) {
        StatusCode::NOT_MODIFIED.into_response()
    } else {
        (
            [(header::CONTENT_TYPE, HeaderValue::from_static(media_type))],
            Body::from(cached.body),
        )
            .into_response()
    };
    response.headers_mut().insert(header::ETAG, cached.etag);
    response.headers_mut().insert(
        header::CACHE_CONTROL,
        HeaderValue::from_static("private, no-cache"),
    );
    Ok(response)
}
