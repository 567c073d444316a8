//! The `tokenmenu` service and command line.
//!
//! Each folder uses only those after it in this list: `cli`, `server`, `routes`, `http`, `jobs`,
//! `store`, `wire`, `runtime`, `format`. Those after `http` know no HTTP framework.

mod cli;
mod format;
mod http;
mod jobs;
mod routes;
mod runtime;
mod server;
mod store;
mod wire;

use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            eprintln!("error: {problem}");
            ExitCode::FAILURE
        }
    }
}
