//! An id and one log line for each request.

use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderName, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Instrument;

pub(super) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// Logs the route's template, never its path, query, headers or body, which may hold keys or customers' names.
pub(super) async fn observe(request: Request, next: Next) -> Response {
    let start = Instant::now();
    let id = request_id(&request);
    let method = request.method().clone();
    let matched = request.extensions().get::<MatchedPath>().cloned();
    let route = matched.as_ref().map_or("unmatched", MatchedPath::as_str);
    let span = tracing::info_span!("request", id = id.to_str().unwrap_or_default());

    let mut response = next.run(request).instrument(span.clone()).await;

    let status = response.status().as_u16();
    let ms = start.elapsed().as_micros() as f64 / 1e3;
    // Probes would drown the log.
    if matches!(route, "/healthz" | "/readyz" | "/metrics") {
        tracing::debug!(parent: &span, %method, route, status, ms, "answered");
    } else {
        tracing::info!(parent: &span, %method, route, status, ms, "answered");
    }
    response.headers_mut().insert(REQUEST_ID, id);
    response
}

/// The caller's own id if it is safe to log, so that a proxy's logs join up with ours.
fn request_id(request: &Request) -> HeaderValue {
    let plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.:=/+".contains(byte);
    match request.headers().get(REQUEST_ID) {
        Some(id) if (1..=128).contains(&id.len()) && id.as_bytes().iter().all(plain) => id.clone(),
        _ => HeaderValue::from_str(uuid::Uuid::new_v4().hyphenated().encode_lower(&mut uuid::Uuid::encode_buffer()))
            .expect("a UUID is ASCII"),
    }
}
