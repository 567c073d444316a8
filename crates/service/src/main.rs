//! The `tokenmenu` service and command line.
#![allow(dead_code, unused_imports)]

mod cli;
mod http;
mod json;
mod limits;
mod openapi;
mod pool;
mod problem;
mod routes;
mod state;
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
