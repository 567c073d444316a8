//! The main job, through the routes and the commands: advice, evaluation and the audit.

mod commands;
mod paper;
mod premises;
mod price_tests;
mod provenance;
mod repricing;
mod robust;
mod subscriptions;

use std::fmt::Write;
use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::harness::tokenmenu;

pub(crate) fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is no number"))
}

pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

pub(crate) fn sum(rows: &Value, field: &str) -> f64 {
    list(rows).iter().map(|row| number(&row[field])).sum()
}

pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn mentions(sentences: &Value, words: &str) -> bool {
    list(sentences).iter().any(|one| text(one).contains(words))
}

#[track_caller]
pub(crate) fn assert_near(got: f64, want: f64) {
    assert!(
        (got - want).abs() <= 1e-7 * (1.0 + want.abs()),
        "{got} is not {want}"
    );
}

/// Some files, and commands run among them. A command line is split at its spaces.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, content) in files {
            folder.write(name, content);
        }
        folder
    }

    pub(crate) fn write(&self, name: &str, content: &str) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn run(&self, line: &str) -> Result<String, String> {
        let mut command = tokenmenu();
        command.current_dir(&self.0).args(line.split_whitespace());
        let output = command.output().unwrap();
        match output.status.success() {
            true => Ok(String::from_utf8(output.stdout).unwrap()),
            false => Err(String::from_utf8(output.stderr).unwrap()),
        }
    }

    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json")).unwrap()).unwrap()
    }

    /// With the lines joined, so that a sentence can be found.
    fn report(&self, line: &str) -> String {
        let report = self.run(line).unwrap();
        report.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn refusal(&self, line: &str) -> String {
        self.run(line).unwrap_err()
    }
}

/// Generated usage: a month of one of `customers` whose sizes are spread evenly in logs from 20 to
/// 2,000, and which swing by up to a half.
pub(crate) fn amount(customer: usize, customers: usize, month: usize) -> f64 {
    let size = 20.0 * 100_f64.powf((customer as f64 + 0.5) / customers as f64);
    let swing = (2.4 * month as f64 + 1.7 * customer as f64).sin();
    (100.0 * size * (1.0 + 0.5 * swing)).round() / 100.0
}

pub(crate) fn panel(customers: usize, months: usize) -> String {
    let mut rows = "date,customer,amount\n".to_owned();
    for customer in 0..customers {
        for month in 1..=months {
            let amount = amount(customer, customers, month);
            writeln!(rows, "2026-{month:02}-01,c{customer},{amount}").unwrap();
        }
    }
    rows
}
