//! Probes and metrics.

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;

use crate::format::Problem;
use crate::http::{AppState, Reply};
use crate::runtime::telemetry;

const PROMETHEUS_TEXT: &str = "text/plain; version=0.0.4; charset=utf-8";

/// A probe's answer.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({"status": "ok", "version": "0.1.0"}))]
struct Health {
    /// Always `ok`: a failing probe answers with a problem instead.
    status: &'static str,
    /// The release that is running.
    version: &'static str,
}

const HEALTHY: Health = Health {
    status: "ok",
    version: env!("CARGO_PKG_VERSION"),
};

/// Liveness
///
/// Answers while the process runs, however busy its workers are, and whether or not the database is
/// up.
#[utoipa::path(get, path = "/healthz", tag = "Service",
    responses((status = 200, description = "The process is alive.", body = Health)))]
pub(super) async fn healthz() -> Result<Reply, Problem> {
    Reply::new(&HEALTHY)
}

/// Readiness
///
/// Answers when the database does. While it is down, scenarios and reports are unavailable and
/// every computing route still works.
#[utoipa::path(get, path = "/readyz", tag = "Service", responses(
    (status = 200, description = "The database answers.", body = Health),
    (status = 503, description = "The database does not answer."),
))]
pub(super) async fn readyz(State(state): State<AppState>) -> Result<Reply, Problem> {
    state.store().ping().await?;
    Reply::new(&HEALTHY)
}

/// Metrics
///
/// Requests, latency, load and cache use, in Prometheus's text format.
#[utoipa::path(get, path = "/metrics", tag = "Service",
    responses(
        (status = 200, description = "The metrics.", body = String, content_type = "text/plain"),
    ))]
pub(super) async fn get_metrics(State(state): State<AppState>) -> impl IntoResponse {
    metrics::gauge!(telemetry::COMPUTATIONS).set(state.pool().load() as f64);
    metrics::gauge!(telemetry::CACHE_BYTES).set(state.cache().bytes() as f64);
    metrics::gauge!(telemetry::KEPT_BYTES).set(state.kept_usage().bytes() as f64);
    (
        [(header::CONTENT_TYPE, PROMETHEUS_TEXT)],
        telemetry::render(),
    )
}
