//! The command line. Each subcommand has a file, with its `Args` and its `run`.

mod advise;
mod audit;
mod backup;
mod evaluate;
mod experiment;
mod export;
mod fetch;
mod files;
mod health;
mod html;
mod inspect;
mod inspect_report;
mod openapi;
mod outputs;
mod postgres;
mod report;
mod serve;
mod shared_args;
mod text;

use std::io::{ErrorKind, Write};

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};

use crate::format::Problem;

/// A pricing advisor for teams that sell LLM access
#[derive(Parser)]
#[command(name = "tokenmenu", version)]
enum Command {
    /// Turn usage files into a few plans to publish, and say what they will earn
    Advise(Box<advise::Args>),
    /// Say what your own plans, or a new price list, would earn on your usage
    Evaluate(Box<evaluate::Args>),
    /// Show where the subscriptions that you sell today make and lose money
    Audit(Box<audit::Args>),
    /// Design a price test, or read one, to measure how customers respond to price
    #[command(subcommand)]
    Experiment(experiment::Step),
    /// Show how usage files are understood, without advising
    Inspect(Box<inspect::Args>),
    /// Print the requests that create plans in a billing system, or a script that sends them
    Export(export::Args),
    /// Run the HTTP service
    Serve(Box<serve::Args>),
    /// Check that the service on this machine answers, for a container's health check
    Health(health::Args),
    /// Copy a SQLite database to a new file, safely even while it is in use
    Backup(backup::Args),
    /// Print the OpenAPI document
    Openapi,
}

pub(crate) fn run() -> Result<(), Problem> {
    let arguments = parse();
    outputs::spare_inputs(&arguments)?;
    match Command::from_arg_matches(&arguments).unwrap_or_else(|error| error.exit()) {
        Command::Advise(args) => advise::run(*args),
        Command::Evaluate(args) => evaluate::run(*args),
        Command::Audit(args) => audit::run(*args),
        Command::Experiment(step) => experiment::run(step),
        Command::Inspect(args) => inspect::run(*args),
        Command::Export(args) => export::run(args),
        Command::Serve(args) => serve::run(*args),
        Command::Health(args) => health::run(&args),
        Command::Backup(args) => backup::run(&args),
        Command::Openapi => openapi::run(),
    }
}

/// Like clap's `get_matches`, whose errors quote an argument that is out of place, password and all.
fn parse() -> ArgMatches {
    Command::command()
        .try_get_matches()
        .unwrap_or_else(|error| {
            let arguments = std::env::args_os().map(|text| text.to_string_lossy().into_owned());
            let arguments: Vec<_> = arguments.collect();
            let masked: Vec<_> = (arguments.iter())
                .map(|text| postgres::without_password(text))
                .collect();
            if masked == arguments {
                error.exit();
            }
            // Should the mistake lie in the masked part, nothing is quoted.
            let masked_error = Command::try_parse_from(masked).err();
            (masked_error.unwrap_or_else(|| clap::Error::new(error.kind()))).exit()
        })
}

/// Writes to standard output. Unlike `print!`, it does not panic when a reader such as `head` has
/// left.
fn print(text: &str) -> Result<(), Problem> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Problem::failure(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}
