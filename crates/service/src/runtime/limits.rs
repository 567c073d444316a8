//! Every limit on the size of a request and on the work that it may cause.

use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use clap::{Args, FromArgMatches};

use crate::format::Problem;

/// The limits in force. `Limits::default()` is what the command line uses.
#[derive(Args, Clone, Copy, Debug)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Limits {
    /// Largest JSON body
    #[arg(
        long = "max-json-size",
        env = "TOKENMENU_MAX_JSON_SIZE",
        value_name = "SIZE"
    )]
    #[arg(default_value = "64MiB", value_parser = size)]
    pub(crate) json_bytes: u64,
    /// Largest uploaded usage file, after decompression
    #[arg(
        long = "max-upload-size",
        env = "TOKENMENU_MAX_UPLOAD_SIZE",
        value_name = "SIZE"
    )]
    #[arg(default_value = "4GiB", value_parser = size)]
    pub(crate) upload_bytes: u64,
    /// Largest uploaded workbook
    #[arg(
        long = "max-workbook-size",
        env = "TOKENMENU_MAX_WORKBOOK_SIZE",
        value_name = "SIZE"
    )]
    #[arg(default_value = "100MiB", value_parser = size)]
    pub(crate) workbook_bytes: u64,
    /// Most points, tasks or customers in a request
    #[arg(long = "max-points", env = "TOKENMENU_MAX_POINTS", value_name = "N")]
    #[arg(default_value_t = 2_000_000, value_parser = positive())]
    pub(crate) points: usize,
    /// Most types in `at`
    #[arg(long = "max-at", env = "TOKENMENU_MAX_AT", value_name = "N")]
    #[arg(default_value_t = 10_000, value_parser = positive())]
    pub(crate) at: usize,
    /// Most models in a market
    #[arg(long = "max-models", env = "TOKENMENU_MAX_MODELS", value_name = "N")]
    #[arg(default_value_t = 64, value_parser = positive())]
    pub(crate) models: usize,
    /// Most token classes in a model
    #[arg(long = "max-classes", env = "TOKENMENU_MAX_CLASSES", value_name = "N")]
    #[arg(default_value_t = 64, value_parser = positive())]
    pub(crate) classes: usize,
    /// Most mixture components in all
    #[arg(
        long = "max-components",
        env = "TOKENMENU_MAX_COMPONENTS",
        value_name = "N"
    )]
    #[arg(default_value_t = 64, value_parser = positive())]
    pub(crate) components: usize,
    /// Most plans in a request
    #[arg(long = "max-plans", env = "TOKENMENU_MAX_PLANS", value_name = "N")]
    #[arg(default_value_t = 64, value_parser = positive())]
    pub(crate) plans: usize,
    /// Time for one computation, and for its wait in the queue
    #[arg(long, env = "TOKENMENU_COMPUTE_TIMEOUT", value_name = "TIME")]
    #[arg(default_value = "30s", value_parser = time)]
    pub(crate) compute_timeout: Duration,
    /// Computations that run at once, beside as many long ones [default: the number of cores]
    #[arg(long, env = "TOKENMENU_WORKERS", value_name = "N", value_parser = positive())]
    #[arg(default_value_t = cores(), hide_default_value = true)]
    pub(crate) workers: usize,
    /// Computations that may wait for a worker
    #[arg(
        long = "max-queue",
        env = "TOKENMENU_MAX_QUEUE",
        value_name = "N",
        default_value_t = 128
    )]
    pub(crate) queue: u32,
    /// Uploads that are read at once
    #[arg(long = "max-uploads", env = "TOKENMENU_MAX_UPLOADS", value_name = "N")]
    #[arg(default_value_t = 8, value_parser = positive())]
    pub(crate) uploads: usize,
    /// Total size of the large JSON bodies in hand at once; never less than --max-json-size
    #[arg(
        long = "max-buffered-size",
        env = "TOKENMENU_MAX_BUFFERED_SIZE",
        value_name = "SIZE"
    )]
    #[arg(default_value = "256MiB", value_parser = size)]
    pub(crate) buffered_bytes: u64,
    /// Memory for saved scenarios' results
    #[arg(long = "cache-size", env = "TOKENMENU_CACHE_SIZE", value_name = "SIZE")]
    #[arg(default_value = "64MiB", value_parser = size)]
    pub(crate) cache_bytes: u64,
    /// Memory for the usage that clients ask to have kept; 0 keeps none
    #[arg(long = "keep-size", env = "TOKENMENU_KEEP_SIZE", value_name = "SIZE")]
    #[arg(default_value = "256MiB", value_parser = size_or_none)]
    pub(crate) keep_bytes: u64,
    /// Time for which that usage is kept after its last use
    #[arg(long, env = "TOKENMENU_KEEP_TIME", value_name = "TIME")]
    #[arg(default_value = "30m", value_parser = time)]
    pub(crate) keep_time: Duration,
    /// Open connections; further ones wait to be accepted
    #[arg(
        long = "max-connections",
        env = "TOKENMENU_MAX_CONNECTIONS",
        value_name = "N"
    )]
    #[arg(default_value_t = 4096, value_parser = positive())]
    pub(crate) connections: usize,
    /// Time that a client may take over its headers, or stall while sending or receiving
    #[arg(long, env = "TOKENMENU_CLIENT_TIMEOUT", value_name = "TIME")]
    #[arg(default_value = "30s", value_parser = time)]
    pub(crate) client_timeout: Duration,
    /// Time that requests in flight get to finish after SIGTERM
    #[arg(long, env = "TOKENMENU_SHUTDOWN_TIMEOUT", value_name = "TIME")]
    #[arg(default_value = "60s", value_parser = time)]
    pub(crate) shutdown_timeout: Duration,
}

impl Default for Limits {
    /// The flags' own defaults, whatever the environment holds.
    fn default() -> Self {
        let command =
            Self::augment_args(clap::Command::new("limits")).mut_args(|arg| arg.env(None));
        Self::from_arg_matches(&command.get_matches_from(["limits"]))
            .expect("every limit has a default")
    }
}

/// Refuses a list at `pointer` that holds more than `limit` of `things` (a plural noun).
pub(crate) fn at_most(
    limit: usize,
    count: usize,
    things: &str,
    pointer: &str,
) -> Result<(), Problem> {
    if count <= limit {
        return Ok(());
    }
    Err(Problem::invalid(
        pointer,
        format!("{count} {things} are more than the limit of {limit}; send fewer"),
    ))
}

pub(super) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Reads a count of 1 or more.
pub(crate) fn positive() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=u64::from(u32::MAX))
}

/// Reads `1048576`, `512KiB`, `64MiB` or `4GiB`.
pub(crate) fn size(text: &str) -> Result<u64, String> {
    let unit_start = text.find(|c: char| !c.is_ascii_digit());
    let (digits, unit) = text.split_at(unit_start.unwrap_or(text.len()));
    let unit = match unit.trim() {
        "" | "B" => Some(1),
        "KiB" => Some(1 << 10),
        "MiB" => Some(1 << 20),
        "GiB" => Some(1 << 30),
        _ => None,
    };
    let bytes = unit.and_then(|unit| digits.parse::<u64>().ok()?.checked_mul(unit));
    bytes
        .filter(|&bytes| bytes > 0)
        .ok_or_else(|| "give a size above zero, such as 4096, 512KiB, 64MiB or 4GiB".into())
}

fn size_or_none(text: &str) -> Result<u64, String> {
    if text == "0" { Ok(0) } else { size(text) }
}

/// Reads `500ms`, `30s`, `2m`, or a bare number of seconds.
pub(crate) fn time(text: &str) -> Result<Duration, String> {
    const DAY: Duration = Duration::from_secs(24 * 60 * 60);
    let time = match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => text
            .parse::<jiff::SignedDuration>()
            .ok()
            .and_then(|time| time.try_into().ok()),
    };
    time.filter(|time| !time.is_zero() && *time <= DAY)
        .ok_or_else(|| "give a time above zero and up to a day, such as 500ms, 30s or 2m".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_the_documented_ones() {
        let limits = Limits::default();
        assert_eq!(
            (
                limits.json_bytes,
                limits.upload_bytes,
                limits.workbook_bytes
            ),
            (64 << 20, 4 << 30, 100 << 20)
        );
        assert_eq!((limits.points, limits.at), (2_000_000, 10_000));
        assert_eq!(
            [
                limits.models,
                limits.classes,
                limits.components,
                limits.plans
            ],
            [64; 4]
        );
        assert_eq!(limits.compute_timeout, Duration::from_secs(30));
    }

    #[test]
    fn sizes_and_times_take_units() {
        assert_eq!((size("12"), size("2 KiB")), (Ok(12), Ok(2048)));
        assert_eq!(
            (time("0.5"), time("2m")),
            (Ok(Duration::from_millis(500)), Ok(Duration::from_secs(120)))
        );
        for bad in [
            "",
            "0",
            "-1",
            "1 parsec",
            "NaN",
            "99999999999999GiB",
            "1e30",
        ] {
            assert!(size(bad).is_err() && time(bad).is_err(), "{bad}");
        }
    }
}
