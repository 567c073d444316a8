//! Problem details for the errors that no handler of ours makes.

use std::panic::AssertUnwindSafe;

use axum::extract::Request;
use axum::http::{Method, Uri, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;

use crate::format::{Problem, Status};
use crate::http::PROBLEM_JSON;

/// The most bytes to read of a library's error, which is a line or two.
const LONGEST_PLAIN_ERROR: usize = 64 << 10;

pub(super) async fn not_found(uri: Uri) -> Problem {
    Problem::not_found(format!(
        "there is no route {}; /docs lists the routes",
        uri.path()
    ))
}

pub(super) async fn wrong_method(method: Method, uri: Uri) -> Problem {
    let detail = format!(
        "{} does not take {method}; the Allow header lists the methods that it takes",
        uri.path()
    );
    Problem::new(Status::METHOD_NOT_ALLOWED, detail)
}

/// Turns panics, and the plain-text errors of axum's extractors and of Swagger UI, into problems.
pub(super) async fn only_problems(request: Request, next: Next) -> Response {
    let Ok(response) = AssertUnwindSafe(next.run(request)).catch_unwind().await else {
        return Problem::panicked().into_response();
    };
    let status = response.status();
    let is_problem = response
        .headers()
        .get(header::CONTENT_TYPE)
        .is_some_and(|kind| kind == PROBLEM_JSON);
    let is_error = status.is_client_error() || status.is_server_error();
    if !is_error || is_problem {
        return response;
    }
    let text = axum::body::to_bytes(response.into_body(), LONGEST_PLAIN_ERROR)
        .await
        .unwrap_or_default();
    let detail = if text.is_empty() {
        status.to_string()
    } else {
        String::from_utf8_lossy(&text).into_owned()
    };
    Problem::new(status.into(), detail).into_response()
}
