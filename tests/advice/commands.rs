//! Command lines whose answers come from a separate NumPy simulator.

use std::collections::BTreeMap;
use std::fs;

use serde::Deserialize;
use serde_json::Value;

use super::Folder;
use crate::cases::differences;
use crate::harness::root;

#[derive(Deserialize)]
struct Case {
    name: String,
    files: BTreeMap<String, String>,
    args: Vec<String>,
    expect: Value,
}

fn check(file: &str) {
    let cases: Vec<Case> = serde_json::from_slice(&fs::read(root(file)).unwrap()).unwrap();
    assert!(!cases.is_empty());
    for case in cases {
        let folder = Folder::with(&[]);
        for (name, content) in &case.files {
            folder.write(name, content);
        }
        let answer = serde_json::from_str(&folder.run(&case.args.join(" ")).unwrap()).unwrap();
        let faults = differences(&case.expect, &answer, 1e-6, "");
        assert!(faults.is_empty(), "{}: {faults:#?}", case.name);
    }
}

#[test]
fn every_world_agrees_with_the_reference() {
    check("tests/commands/outlook.json");
}

#[test]
fn subscriptions_agree_with_the_reference() {
    check("tests/commands/subscriptions.json");
}
