//! What every read of a scenario does: find the version, render it or take it from the cache, and
//! answer by the request's conditions.

use std::sync::Arc;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use tokenmenu_solver::Interrupt;

use super::document::Scenario;
use crate::format::Problem;
use crate::http::{AppState, conditional};
use crate::runtime::{Cached, Limits};
use crate::store::ScenarioVersion;

pub(super) fn missing(name: &str) -> Problem {
    Problem::not_found(format!(
        "there is no scenario `{name}`; GET /v1/scenarios lists them"
    ))
}

pub(super) async fn find(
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

/// What `render` makes of a saved version, from the cache if it is there. `what` tells one
/// rendering from another.
pub(super) async fn rendered(
    state: &AppState,
    saved: Arc<ScenarioVersion>,
    what: &str,
    render: impl FnOnce(&Scenario, &Limits, &Interrupt) -> Result<Cached, Problem> + Send + 'static,
) -> Result<Cached, Problem> {
    let key = [saved.name.as_str(), &saved.etag, what].concat();
    let make = || {
        let store = state.store().clone();
        let runtime = tokio::runtime::Handle::current();
        // The worker fetches the document, so that the pool also bounds how many large ones are in
        // memory.
        state.compute(move |limits, interrupt| {
            let document = runtime
                .block_on(store.document(&saved))?
                .ok_or_else(|| missing(&saved.name))?;
            render(&Scenario::restore(&saved, &document)?, limits, interrupt)
        })
    };
    state.cache().get_or_make(&key, make).await
}

/// The answer, or 304 if the client holds it already.
pub(super) fn respond(
    request: &HeaderMap,
    cached: Cached,
    media_type: &'static str,
) -> Result<Response, Problem> {
    let etag = HeaderValue::from_str(&cached.etag)
        .map_err(|_| Problem::failure("the stored ETag is damaged; save the scenario again"))?;
    conditional::check_match(request, Some(&cached.etag))?;

    let mut response = if conditional::is_fresh(request, &cached.etag) {
        StatusCode::NOT_MODIFIED.into_response()
    } else {
        let media_type = [(header::CONTENT_TYPE, HeaderValue::from_static(media_type))];
        (media_type, Body::from(cached.body)).into_response()
    };
    let headers = response.headers_mut();
    headers.insert(header::ETAG, etag);
    headers.insert(
        header::CACHE_CONTROL,
        HeaderValue::from_static("private, no-cache"),
    );
    Ok(response)
}
