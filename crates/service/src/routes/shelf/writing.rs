//! Saving and deleting, under the request's conditions.

use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use utoipa::IntoParams;

use super::reading::missing;
use crate::format::Problem;
use crate::http::{Reply, conditional};
use crate::store::{Draft, Saved, Shelf, Store, Version};

/// Saves a new version, and answers with it as a `T`.
pub(crate) async fn save<T: From<Version> + Serialize>(
    store: &Store,
    shelf: Shelf,
    name: &str,
    draft: Draft,
    request: &HeaderMap,
) -> Result<Response, Problem> {
    let saving = store.save(shelf, name, draft, |etag| {
        conditional::check_write(request, etag)
    });
    let Saved { version, is_new } = saving.await?;
    let etag = [(header::ETAG, version.etag.clone())];
    let reply = (etag, Reply::new(&T::from(version))?);
    if !is_new {
        return Ok(reply.into_response());
    }
    let location = [(header::LOCATION, format!("/v1/{}s/{name}", shelf.noun()))];
    Ok((StatusCode::CREATED, location, reply).into_response())
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Deletion {
    /// Erase every version too, for good. This also works on a name that is already deleted.
    #[serde(default)]
    purge: bool,
}

pub(crate) async fn delete(
    store: &Store,
    shelf: Shelf,
    name: &str,
    deletion: Deletion,
    request: &HeaderMap,
) -> Result<StatusCode, Problem> {
    let deleting = store.delete(shelf, name, deletion.purge, |etag| {
        conditional::check_write(request, etag)
    });
    if deleting.await? {
        Ok(StatusCode::NO_CONTENT)
    } else {
        Err(missing(shelf, name))
    }
}
