//! The `tokenmenu` service and command line.

mod advice;
mod cache;
mod cli;
mod csv_out;
mod export;
mod http;
mod input;
mod json;
mod limits;
mod openapi;
mod pool;
mod problem;
mod routes;
mod scenario;
mod state;
mod store;
mod telemetry;
mod unique;
mod web;
mod wire;
mod words;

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
