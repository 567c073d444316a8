//! What an answer says of the files that it was made from.

use std::path::Path;

use reqwest::Method;
use reqwest::blocking::multipart::Form;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{Folder, list, panel, text};
use crate::harness::{Server, root, send, tokenmenu};

/// The SHA-256 of "abc", from FIPS 180-2.
const OF_ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

fn assert_checksums_hold(answer: &Value, folder: &Path) {
    for file in list(&answer["input"]["files"]) {
        let path = folder.join(text(&file["name"]));
        let bytes = std::fs::read(&path).unwrap();
        assert_eq!(file["bytes"], bytes.len(), "{path:?}");
        assert_eq!(file["sha256"], sha256(&bytes), "{path:?}");
    }
}

fn sha256(bytes: &[u8]) -> String {
    let digest = Sha256::digest(bytes);
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn every_file_is_listed_with_its_checksum_and_without_its_folder() {
    assert_eq!(sha256(b"abc"), OF_ABC);
    let folder = Folder::with(&[
        ("usage.csv", &panel(40, 4)),
        ("team.csv", "name,fee,included,overage\nTeam,99,0,0.9\n"),
    ]);
    let usage = folder.0.path().join("usage.csv");
    let answer = folder.json(&format!(
        "evaluate {} --margin 0.6 --proposal ./team.csv",
        usage.display()
    ));
    let files = list(&answer["input"]["files"]).iter();
    let listed: Vec<_> = files
        .map(|file| [text(&file["role"]), text(&file["name"])])
        .collect();
    assert_eq!(listed, [["usage", "usage.csv"], ["proposal", "team.csv"]]);
    assert_checksums_hold(&answer, folder.0.path());

    let server = Server::start();
    let form = Form::new().text("options", r#"{"margin": 0.6}"#);
    let form = form.file("proposal", folder.0.path().join("team.csv"));
    let form = form.unwrap().file("usage", usage).unwrap();
    let request = server.request(Method::POST, "/v1/advice/evaluate");
    assert_eq!(send(request.multipart(form)).ok()["input"], answer["input"]);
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
        assert_eq!(list(&answer["input"]["files"]).len(), 2);
        assert_checksums_hold(&answer, &folder);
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
