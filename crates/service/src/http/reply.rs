//! Answers and problems as responses.

use axum::body::{Body, Bytes};
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use super::headers::{JSON, PROBLEM_JSON};
use crate::format::{Problem, Status, json};

/// An answer that is already written as JSON, and holds only finite numbers.
#[derive(Clone)]
pub(crate) struct Reply(Bytes);

impl Reply {
    pub(crate) fn new<T: Serialize>(value: &T) -> Result<Self, Problem> {
        json::to_vec(value).map(|bytes| Self(bytes.into()))
    }
}

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        let media_type = [(header::CONTENT_TYPE, HeaderValue::from_static(JSON))];
        (media_type, Body::from(self.0)).into_response()
    }
}

pub(crate) fn status_code(problem: &Problem) -> StatusCode {
    StatusCode::from_u16(problem.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

impl From<StatusCode> for Status {
    fn from(status: StatusCode) -> Self {
        Self::new(
            status.as_u16(),
            status.canonical_reason().unwrap_or("Error"),
        )
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let body = serde_json::to_vec(&self).expect("strings and integers always serialise");
        let media_type = [(header::CONTENT_TYPE, PROBLEM_JSON)];
        let mut response = (status_code(&self), media_type, body).into_response();
        if let Some(seconds) = self.retry_after() {
            response
                .headers_mut()
                .insert(header::RETRY_AFTER, HeaderValue::from(seconds));
        }
        response
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_busy_service_says_when_to_try_again() {
        let response = Problem::busy("").into_response();
        assert_eq!(response.status(), StatusCode::SERVICE_UNAVAILABLE);
        assert_eq!(response.headers()[header::RETRY_AFTER], "1");
    }
}
