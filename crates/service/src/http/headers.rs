//! Media types and headers that several parts of the service use.

use axum::extract::Request;
use axum::http::{HeaderName, header};

pub(crate) const JSON: &str = "application/json";
pub(crate) const PROBLEM_JSON: &str = "application/problem+json";
pub(crate) const CSV: &str = "text/csv; charset=utf-8";

pub(crate) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
pub(super) const KEEP_USAGE: HeaderName = HeaderName::from_static("keep-usage");
pub(super) const KEPT_USAGE: HeaderName = HeaderName::from_static("kept-usage");

/// The body's length as the client states it, or 0 if it comes in chunks.
pub(super) fn declared_length(request: &Request) -> u64 {
    request
        .headers()
        .get(header::CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse().ok())
        .unwrap_or(0)
}
