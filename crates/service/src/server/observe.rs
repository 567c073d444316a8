//! An id, a log line and a measurement for each request.

use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::{HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;
use tracing::{Instrument, Span};

use crate::http::REQUEST_ID;
use crate::runtime::{telemetry, unique};

/// What proxies log for a client that left before its answer.
const CLIENT_LEFT: u16 = 499;
/// A label's values must be few, and clients may invent methods.
const KNOWN_METHODS: [&str; 6] = ["GET", "POST", "PUT", "DELETE", "HEAD", "OPTIONS"];
const LONGEST_REQUEST_ID: usize = 128;

pub(super) async fn observe(request: Request, next: Next) -> Response {
    let id = request_id(&request);
    let mut record = Record {
        span: tracing::info_span!("request", id = id.to_str().unwrap_or_default()),
        start: Instant::now(),
        method: KNOWN_METHODS
            .into_iter()
            .find(|known| request.method() == known)
            .unwrap_or("OTHER"),
        route: request.extensions().get::<MatchedPath>().cloned(),
        status: CLIENT_LEFT,
    };
    let mut response = next.run(request).instrument(record.span.clone()).await;
    record.status = response.status().as_u16();
    let headers = response.headers_mut();
    headers.insert(REQUEST_ID, id);
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    response
}

/// Reports a request when dropped, so that an abandoned one counts too.
///
/// It holds the route's template, never the path, query, headers or body, which may hold keys or
/// customers' names.
struct Record {
    span: Span,
    start: Instant,
    method: &'static str,
    route: Option<MatchedPath>,
    status: u16,
}

impl Drop for Record {
    fn drop(&mut self) {
        let Self { method, status, .. } = *self;
        let time = self.start.elapsed();
        let route = self.route.as_ref().map_or("unmatched", MatchedPath::as_str);
        let labels = [
            ("method", method.to_owned()),
            ("route", route.to_owned()),
            ("status", status.to_string()),
        ];
        metrics::histogram!(telemetry::REQUESTS, &labels).record(time);
        let ms = time.as_micros() as f64 / 1e3;
        // Probes would drown the log.
        if matches!(route, "/healthz" | "/readyz" | "/metrics") {
            tracing::debug!(parent: &self.span, method, route, status, ms, "answered");
        } else {
            tracing::info!(parent: &self.span, method, route, status, ms, "answered");
        }
    }
}

/// The caller's own id if it is safe to log, so that a proxy's logs join up with ours.
fn request_id(request: &Request) -> HeaderValue {
    match request.headers().get(REQUEST_ID) {
        Some(id) if is_safe_to_log(id.as_bytes()) => id.clone(),
        _ => format!("{:016x}{:016x}", unique::number(), unique::number())
            .try_into()
            .expect("hex is ASCII"),
    }
}

fn is_safe_to_log(id: &[u8]) -> bool {
    (1..=LONGEST_REQUEST_ID).contains(&id.len())
        && id
            .iter()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-_.:=/+".contains(byte))
}
