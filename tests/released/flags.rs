//! Every released command, flag, choice and `TOKENMENU_` variable is still taken.

use serde::Deserialize;

use super::recorded;
use crate::harness::cli;

#[derive(Deserialize)]
struct Flag {
    command: String,
    flag: String,
    /// Each choice, or one value that it takes. A switch has none.
    values: Vec<String>,
    variable: Option<String>,
    /// Recorded only beside a variable: a deployment that sets nothing relies on it.
    default: Option<String>,
}

/// Arguments are read in order, so `--help` succeeds only if those before it do, and nothing runs.
fn is_taken(command: &str, argument: &str) -> bool {
    cli(&[command, argument, "--help"]).success
}

/// What the help says from the line that introduces `flag` up to the next flag.
fn help_entry(help: &str, flag: &str) -> String {
    let mut lines = help
        .lines()
        .map(str::trim)
        .skip_while(|line| line.split(' ').next() != Some(flag));
    let first = lines.next();
    let rest = lines.take_while(|line| !line.starts_with("--"));
    first.into_iter().chain(rest).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_released_flag_and_choice_is_taken() {
    assert!(!is_taken("advise", "--no-such-flag"));
    assert!(!is_taken("advise", "--format=no_such_format"));

    for released in recorded::<Vec<Flag>>("flags.json") {
        let Flag { command, flag, .. } = &released;
        if released.values.is_empty() {
            assert!(is_taken(command, flag), "{command} {flag}");
        }
        for value in &released.values {
            let argument = format!("{flag}={value}");
            assert!(is_taken(command, &argument), "{command} {argument}");
        }
    }
}

#[test]
fn every_released_billing_system_is_taken() {
    assert!(!is_taken("export", "no_such_system"));
    for system in ["stripe", "metronome", "lago", "openmeter"] {
        assert!(is_taken("export", system), "{system}");
    }
}

#[test]
fn every_released_variable_sets_its_flag_and_keeps_its_default() {
    for released in recorded::<Vec<Flag>>("flags.json") {
        let Some(variable) = &released.variable else {
            continue;
        };
        let help = cli(&[&released.command, "--help"]).stdout;
        let entry = help_entry(&help, &released.flag);
        let is_named = ["=", "]"]
            .iter()
            .any(|end| entry.contains(&format!("[env: {variable}{end}")));
        assert!(is_named, "{variable} is not in: {entry}");
        if let Some(default) = &released.default {
            let shown = format!("[default: {default}]");
            assert!(entry.contains(&shown), "{shown} is not in: {entry}");
        }
    }
}
