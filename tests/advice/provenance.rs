//! What an answer says of the files that it was made from.

use std::path::Path;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{Folder, panel, text};
use crate::harness::{root, tokenmenu};

/// The SHA-256 of "abc", from FIPS 180-2.
const OF_ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

/// What an answer should list for these files of `folder`, each a role and a name.
fn listing(folder: &Path, files: [(&str, &str); 2]) -> Value {
    json!(files.map(|(role, name)| {
        let bytes = std::fs::read(folder.join(name)).unwrap();
        json!({"role": role, "bytes": bytes.len(), "sha256": sha256(&bytes)})
    }))
}

fn sha256(bytes: &[u8]) -> String {
    let digest = Sha256::digest(bytes);
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn every_file_is_listed_with_its_checksum() {
    assert_eq!(sha256(b"abc"), OF_ABC);
    let folder = Folder::with(&[
        ("usage.csv", &panel(40, 4)),
        ("team.csv", "name,fee,included,overage\nTeam,99,0,0.9\n"),
    ]);
    let answer = folder.json("evaluate usage.csv --margin 0.6 --proposal team.csv");
    let files = [("usage", "usage.csv"), ("proposal", "team.csv")];
    assert_eq!(answer["input"]["files"], listing(folder.0.path(), files));
}

#[test]
fn the_checksum_is_of_the_whole_file_in_every_container() {
    for (case, usage) in [
        ("shapes/zip-of-several", "usage.zip"),
        ("shapes/parquet-tokens", "usage.parquet"),
        ("premium-rates/openai-ultrafast", "usage.json"),
        ("thinking/gemini", "responses.jsonl"),
    ] {
        let folder = root(&format!("tests/readers/{case}"));
        let has_table = folder.join("prices.csv").exists();
        let prices = if has_table {
            "prices.csv"
        } else {
            "prices.json"
        };
        let mut command = tokenmenu();
        command.args(["inspect", usage, "--prices", prices, "--json"]);
        let output = command.current_dir(&folder).output().unwrap();
        let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
        let files = [("prices", prices), ("usage", usage)];
        assert_eq!(answer["input"]["files"], listing(&folder, files));
    }
}

#[test]
fn a_currency_can_be_stated_but_not_changed() {
    let folder = Folder::with(&[
        ("bare.csv", &panel(40, 4)),
        ("sign.csv", "customer,amount\na,$5\n"),
        ("euros.csv", "customer,amount,currency\na,5,EUR\n"),
    ]);
    let answer = folder.json("advise bare.csv --margin 0.6 --currency chf");
    assert_eq!(answer["input"]["currency"], "CHF");
    assert!(text(&answer["summary"]).contains(" CHF"), "{answer}");

    let currency = |line: &str| folder.json(line)["input"]["currency"].clone();
    assert_eq!(currency("inspect bare.csv"), json!(null));
    assert_eq!(currency("inspect sign.csv --currency CAD"), "CAD");
    assert_eq!(currency("inspect euros.csv --currency EUR"), "EUR");
    let refusal = folder.refusal("inspect euros.csv --currency USD");
    assert!(refusal.contains("is in EUR"), "{refusal}");
    let refusal = folder.refusal("advise bare.csv --margin 0.6 --currency dollars");
    assert!(refusal.contains("ISO 4217"), "{refusal}");
}

#[test]
fn no_output_is_written_over_an_input() {
    let usage = panel(40, 4);
    let folder = Folder::with(&[("usage.csv", &usage)]);
    for command in [
        "advise --html",
        "advise --customers-csv",
        "experiment design --discount 0.25 --test-months 2 --assignment-csv",
    ] {
        let refusal = folder.refusal(&format!("{command} ./usage.csv usage.csv --margin 0.6"));
        assert!(refusal.contains("would write over"), "{refusal}");
        assert_eq!(folder.read("usage.csv"), usage);
    }
}

#[test]
fn a_warning_about_the_files_comes_before_the_tables() {
    let folder = Folder::with(&[("usage.csv", &panel(20, 4))]);
    let report = folder.report("advise usage.csv usage.csv --margin 60%");
    let place = |words| report.find(words).unwrap();
    assert!(place("Both were counted") < place("Profit a month"));
    assert!(report.contains("margin at list prices is 60%"), "{report}");
}

#[test]
fn a_table_of_plans_hears_which_of_its_columns_did_not_count() {
    let table = "name,fee,included,overage,discount,model\n\
                 Agreed,100,0,20% off,20%,\n\
                 Odd,300,0,25% off,0.5,large\n";
    let folder = Folder::with(&[("usage.csv", &panel(40, 4)), ("plans.csv", table)]);
    let answer = folder.json("evaluate usage.csv --margin 0.6 --proposal plans.csv");
    let notes = answer["notes"].to_string();
    assert!(
        notes.contains("Odd was given a `discount` of 0.5"),
        "{notes}"
    );
    assert!(notes.contains("Odd was given the `model` large"), "{notes}");
    assert!(!notes.contains("Agreed was given"), "{notes}");
}
