//! The conditions and the refusals of saved things, as the OpenAPI document states them.

#![expect(dead_code, reason = "these types only describe requests and answers")]

use utoipa::{IntoParams, IntoResponses};

#[derive(IntoParams)]
#[into_params(parameter_in = Header)]
pub(crate) struct ReadConditions {
    /// Answer 412 unless this is the answer's ETag.
    #[param(rename = "If-Match", nullable = false)]
    if_match: Option<String>,
    /// Answer 304 if this is the answer's ETag.
    #[param(rename = "If-None-Match", nullable = false)]
    if_none_match: Option<String>,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Header)]
pub(crate) struct WriteConditions {
    /// Go ahead only if this is the current version's ETag.
    #[param(rename = "If-Match", nullable = false)]
    if_match: Option<String>,
    /// Go ahead only if this is not the current version's ETag. With `*`, only if the name is new.
    #[param(rename = "If-None-Match", nullable = false)]
    if_none_match: Option<String>,
}

#[derive(IntoResponses)]
pub(crate) enum ReadRefusals {
    /// `If-None-Match` names the answer's ETag.
    #[response(status = 304, headers(("ETag" = String)))]
    NotModified,
    /// There is no such name or version, or it lacks what this answer needs.
    #[response(status = 404)]
    NotFound,
    /// A later release saved this version, in a format that this one cannot read.
    #[response(status = 409)]
    LaterFormat,
    /// `If-Match` does not name the answer's ETag.
    #[response(status = 412)]
    Changed,
}

#[derive(IntoResponses)]
pub(crate) enum SaveRefusals {
    /// The key is a read key.
    #[response(status = 403)]
    ReadKey,
    /// `If-Match` or `If-None-Match` does not hold. Nothing is saved.
    #[response(status = 412)]
    Changed,
}

#[derive(IntoResponses)]
pub(crate) enum DeleteAnswers {
    /// It is deleted.
    #[response(status = 204)]
    Deleted,
    /// The key is a read key.
    #[response(status = 403)]
    ReadKey,
    /// Nothing is saved under this name.
    #[response(status = 404)]
    NotFound,
    /// `If-Match` or `If-None-Match` does not hold. Nothing is deleted.
    #[response(status = 412)]
    Changed,
}
