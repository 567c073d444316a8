//! What every read does: find the version, render it or take it from the cache, and answer by the
//! request's conditions.

use std::sync::Arc;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use tokenmenu_solver::Interrupt;
use tokio::runtime::Handle;
use utoipa::IntoParams;

use crate::format::{Problem, Status, fingerprint, json};
use crate::http::{AppState, JSON, conditional};
use crate::runtime::{Cached, Limits};
use crate::store::{Document, Shelf, Store, Version};

/// What a shelf holds.
pub(crate) trait Stored: Sized {
    const SHELF: Shelf;

    /// Reads a stored document.
    fn restore(saved: &Version, document: &Document) -> Result<Self, Problem>;
}

/// Fails with a 409 unless the document is in the format that this release reads.
pub(crate) fn check_format(document: &Document, known: i64) -> Result<(), Problem> {
    let format = document.format;
    if format == known {
        return Ok(());
    }
    let detail =
        format!("a later release saved this version, in format {format}; upgrade to read it");
    Err(Problem::new(Status::CONFLICT, detail))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct WhichVersion {
    /// An earlier version, in place of the current one.
    pub(crate) version: Option<i64>,
}

pub(super) fn missing(shelf: Shelf, name: &str) -> Problem {
    let noun = shelf.noun();
    Problem::not_found(format!(
        "there is no {noun} `{name}`; GET /v1/{noun}s lists them"
    ))
}

pub(crate) async fn find(
    state: &AppState,
    shelf: Shelf,
    name: &str,
    version: Option<i64>,
) -> Result<Arc<Version>, Problem> {
    let found = state.store().find(shelf, name, version).await?;
    found.ok_or_else(|| match version {
        Some(version) => Problem::not_found(format!(
            "`{name}` has no version {version}; GET /v1/{}s/{name}/versions lists them",
            shelf.noun()
        )),
        None => missing(shelf, name),
    })
}

/// A version's contents. It blocks: workers fetch documents, so that the pool also bounds how many
/// large ones are in memory.
pub(crate) fn fetch<T: Stored>(
    runtime: &Handle,
    store: &Store,
    saved: &Version,
) -> Result<T, Problem> {
    let document = runtime.block_on(store.document(T::SHELF, saved))?;
    let document = document.ok_or_else(|| missing(T::SHELF, &saved.name))?;
    T::restore(saved, &document)
}

/// What `render` makes of a saved version, from the cache if it is there. `what` tells one
/// rendering from another.
pub(crate) async fn rendered<T: Stored>(
    state: &AppState,
    saved: Arc<Version>,
    what: &str,
    render: impl FnOnce(&T, &Limits, &Interrupt) -> Result<Cached, Problem> + Send + 'static,
) -> Result<Cached, Problem> {
    let key = [T::SHELF.noun(), "/", &saved.name, &saved.etag, what].concat();
    let make = || {
        let (runtime, store) = (Handle::current(), state.store().clone());
        state.compute(move |limits, interrupt| {
            render(&fetch(&runtime, &store, &saved)?, limits, interrupt)
        })
    };
    state.cache().get_or_make(&key, make).await
}

/// Answers with a version as it was saved.
pub(crate) async fn read<T: Stored + Serialize>(
    state: &AppState,
    name: &str,
    version: Option<i64>,
    request: &HeaderMap,
) -> Result<Response, Problem> {
    let saved = find(state, T::SHELF, name, version).await?;
    let etag = saved.etag.clone();
    let cached = rendered(state, saved, "", move |contents: &T, _, _| {
        Ok(Cached::new(&etag, json::to_vec(contents)?))
    });
    respond(request, cached.await?, JSON)
}

/// A result with a tag from its bytes, so that replicas agree on it, and a release that changes an
/// answer changes its tag.
pub(crate) fn tagged_by_contents(version: i64, body: Vec<u8>) -> Cached {
    Cached::new(&format!("\"{version}-{}\"", fingerprint(&body)), body)
}

/// The answer, or 304 if the client holds it already.
pub(crate) fn respond(
    request: &HeaderMap,
    cached: Cached,
    media_type: &'static str,
) -> Result<Response, Problem> {
    let etag = HeaderValue::from_str(&cached.etag)
        .map_err(|_| Problem::failure("the stored ETag is damaged; save it again"))?;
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
