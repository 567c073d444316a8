//! The script of an export. The tests that run it are Python's, in `script_tests`.

use std::fs;
use std::process::Command;

use serde_json::json;

use super::{SYSTEMS, plans};
use crate::harness::{Server, cli, root, tokenmenu};

fn python_tests(module: &str) -> Command {
    let mut python = Command::new("python3");
    python
        .args(["-B", "-m", "unittest", &format!("script_tests.{module}")])
        .current_dir(root("tests/export"))
        .env("TOKENMENU", tokenmenu().get_program());
    python
}

fn assert_passes(command: &mut Command) {
    let output = command.output().expect("the tool is installed");
    assert!(
        output.status.success(),
        "{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn the_command_and_the_route_give_the_same_script() {
    let server = Server::start();
    let file = server.directory.path().join("plans.json");
    fs::write(&file, plans().to_string()).unwrap();
    let file = file.to_str().unwrap();
    for (system, _) in SYSTEMS {
        let request = json!({"plans": plans(), "currency": "EUR", "script": true});
        let answer = server.post(&format!("/v1/export/{system}"), &request).ok();
        let run = cli(&["export", system, file, "--currency", "EUR", "--script"]);
        assert_eq!(answer["script"]["text"], run.stdout, "{system}");
        assert_eq!(answer["script"]["file_name"], format!("{system}-plans.py"));

        let key = answer["requests"][3]["plan_key"].as_str().unwrap();
        assert!(run.stdout.contains(&format!("\"key\": \"{key}\"")), "{key}");
        // The script does this itself.
        assert!(answer["notes"].to_string().contains("skip request"));
        assert!(!run.stdout.contains("skip request"));
    }
}

#[test]
#[ignore = "needs Python, jsonschema from .ci/requirements.txt, and the billing systems' schemas"]
fn each_script_runs_twice_against_a_mock_that_checks_the_schemas() {
    assert_passes(python_tests("test_running").env("BILLING_SCHEMAS", root("../shared/billing")));
}

#[test]
#[ignore = "needs Python"]
fn changed_plans_leave_subscribers_as_they_are() {
    assert_passes(&mut python_tests("test_changes"));
}

#[test]
#[ignore = "needs Python"]
fn no_failure_makes_a_script_create_anything_twice() {
    assert_passes(&mut python_tests("test_failures"));
}

#[test]
#[ignore = "needs Python"]
fn a_script_asks_first_and_keeps_its_key() {
    assert_passes(&mut python_tests("test_guards"));
}

/// Joining the runner's modules could lose an import, or define a name twice.
#[test]
#[ignore = "needs ruff from .ci/requirements.txt"]
fn each_script_is_whole_and_fits_the_oldest_python() {
    let server = Server::start();
    for (system, _) in SYSTEMS {
        let request = json!({"plans": plans(), "currency": "USD", "script": true});
        let answer = server.post(&format!("/v1/export/{system}"), &request).ok();
        let file = server.directory.path().join("plans.py");
        fs::write(&file, answer["script"]["text"].as_str().unwrap()).unwrap();
        let options = "check --isolated --no-cache --select F,FA --target-version py39";
        assert_passes(Command::new("ruff").args(options.split(' ')).arg(file));
    }
}
