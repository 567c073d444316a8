//! Probes.

use serde::Serialize;
use utoipa::ToSchema;

use crate::http::Reply;
use crate::problem::Problem;

/// A probe's answer.
#[derive(Serialize, ToSchema)]
#[schema(example = json!({"status": "ok", "version": "0.1.0"}))]
struct Health {
    /// Always `ok`: a failing probe answers with a problem instead.
    status: &'static str,
    /// The release that is running.
    version: &'static str,
}

const HEALTHY: Health = Health { status: "ok", version: env!("CARGO_PKG_VERSION") };

/// Liveness
///
/// Answers while the process runs, however busy its workers are, and whether or not the database is up.
#[utoipa::path(get, path = "/healthz", tag = "Service",
    responses((status = 200, description = "The process is alive.", body = Health)))]
pub(super) async fn healthz() -> Result<Reply, Problem> {
    Reply::new(&HEALTHY)
}
