//! Logs and metrics.

use std::io::IsTerminal;
use std::sync::OnceLock;
use std::time::Duration;

use metrics::{describe_counter, describe_gauge, describe_histogram};
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::format::Problem;

pub(crate) const REQUESTS: &str = "tokenmenu_http_request_duration_seconds";
pub(crate) const COMPUTATIONS: &str = "tokenmenu_computations";
pub(crate) const TIMEOUTS: &str = "tokenmenu_computation_timeouts_total";
pub(crate) const CACHE_LOOKUPS: &str = "tokenmenu_cache_lookups_total";
pub(crate) const CACHE_BYTES: &str = "tokenmenu_cache_bytes";
pub(crate) const KEPT_BYTES: &str = "tokenmenu_kept_usage_bytes";
pub(crate) const DATABASE_ERRORS: &str = "tokenmenu_database_errors_total";

/// Seconds, from a cached answer to a long upload.
const BUCKETS: &[f64] = &[
    0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0,
    120.0,
];

const UPKEEP_INTERVAL: Duration = Duration::from_secs(1);

static METRICS: OnceLock<PrometheusHandle> = OnceLock::new();

#[derive(clap::Args)]
#[command(next_help_heading = "Logs")]
pub(crate) struct Logs {
    /// How logs are written to standard error
    #[arg(
        long,
        env = "TOKENMENU_LOG_FORMAT",
        value_name = "FORMAT",
        default_value = "auto"
    )]
    log_format: Format,
    /// off, error, warn, info (a line for each request) or debug (probes too)
    #[arg(
        long,
        env = "TOKENMENU_LOG_LEVEL",
        value_name = "LEVEL",
        default_value = "info"
    )]
    log_level: LevelFilter,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Text on a terminal, and JSON elsewhere
    Auto,
    Text,
    Json,
}

/// Starts logs and metrics. It needs a runtime, and is called once.
pub(crate) fn start(logs: &Logs) -> Result<(), Problem> {
    start_logs(logs);
    start_metrics()
}

fn start_logs(logs: &Logs) {
    let terminal = std::io::stderr().is_terminal();
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_target(false);
    // Reporting a failed write would panic when standard error is a closed pipe.
    let lines = lines.log_internal_errors(false);
    let as_json = match logs.log_format {
        Format::Auto => !terminal,
        Format::Text => false,
        Format::Json => true,
    };
    let lines = if as_json {
        lines
            .json()
            .flatten_event(true)
            .with_span_list(false)
            .boxed()
    } else {
        lines.with_ansi(terminal).boxed()
    };
    // Libraries' debug lines may quote requests.
    let libraries = logs.log_level.min(LevelFilter::WARN);
    let filter = Targets::new()
        .with_default(libraries)
        .with_target(env!("CARGO_CRATE_NAME"), logs.log_level);
    tracing_subscriber::registry()
        .with(lines)
        .with(filter)
        .init();
    std::panic::set_hook(Box::new(|panic| tracing::error!("{panic}")));
}

fn start_metrics() -> Result<(), Problem> {
    let handle = PrometheusBuilder::new()
        .set_buckets(BUCKETS)
        .and_then(PrometheusBuilder::install_recorder);
    let handle =
        handle.map_err(|error| Problem::failure(format!("cannot start metrics: {error}")))?;
    let handle = METRICS.get_or_init(|| handle);
    describe_histogram!(
        REQUESTS,
        "Time to answer a request, by method, route template and status."
    );
    describe_gauge!(COMPUTATIONS, "Computations running or waiting.");
    describe_counter!(TIMEOUTS, "Computations stopped at the time limit.");
    describe_counter!(
        CACHE_LOOKUPS,
        "Reads of saved scenarios and their results, by hit or miss."
    );
    describe_gauge!(CACHE_BYTES, "Size of the cache of results.");
    describe_gauge!(KEPT_BYTES, "Size of the usage that is kept for clients.");
    describe_counter!(DATABASE_ERRORS, "Database calls that failed or timed out.");
    // A counter that first appears at 1 shows no increase.
    for name in [TIMEOUTS, DATABASE_ERRORS] {
        metrics::counter!(name).absolute(0);
    }
    // Samples pile up until they are folded into buckets, and there may be no scraper to cause
    // that.
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(UPKEEP_INTERVAL).await;
            handle.run_upkeep();
        }
    });
    Ok(())
}

/// Every metric, in Prometheus's text format.
pub(crate) fn render() -> String {
    METRICS
        .get()
        .map(PrometheusHandle::render)
        .unwrap_or_default()
}
