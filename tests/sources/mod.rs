//! Usage from where it is kept: Parquet and ZIP, PostgreSQL and a warehouse.

mod containers;
mod postgres;
mod warehouse;

use serde_json::Value;

use crate::harness::cli;

const PRICES: &str = "crates/service/assets/examples/prices.csv";

/// What a command prints with `--json`. It must succeed.
#[track_caller]
fn json_of(args: &[&str]) -> Value {
    let run = cli(&[args, &["--json"]].concat());
    assert!(run.success, "{run:?}");
    serde_json::from_str(&run.stdout).unwrap()
}
