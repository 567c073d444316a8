//! Exported bodies against the billing systems' own JSON Schemas.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use super::{SYSTEMS, plans};
use crate::harness::{Server, root};

/// Lago's server takes these, though its schema lacks them.
const UNLISTED_BY_LAGO: [&str; 4] = ["BHD", "IRR", "JOD", "KWD"];

/// The schema of a request's body. Metronome's metrics, products and rate cards have none.
fn schema(system: &str, path: &str) -> Option<&'static str> {
    match (system, path.rsplit('/').next().unwrap()) {
        ("stripe", "meters") => Some("stripe/meter-create"),
        ("stripe", "products") => Some("stripe/product-create"),
        ("stripe", "prices") => Some("stripe/price-create"),
        ("lago", "billable_metrics") => Some("lago/billable-metric-create"),
        ("lago", "plans") => Some("lago/plan-create"),
        ("openmeter", "meters") => Some("openmeter/v1-meter-create"),
        ("openmeter", "features") => Some("openmeter/v1-feature-create"),
        ("openmeter", "plans") => Some("openmeter/v1-plan-create"),
        ("metronome", "addRate") => Some("metronome/rate-add"),
        ("metronome", "create") => path
            .starts_with("/v1/packages")
            .then_some("metronome/package-create"),
        _ => panic!("{system} has no path {path}"),
    }
}

fn field_names(value: &Value) -> Vec<&str> {
    match value {
        Value::Object(fields) => fields
            .keys()
            .map(String::as_str)
            .chain(fields.values().flat_map(field_names))
            .collect(),
        Value::Array(items) => items.iter().flat_map(field_names).collect(),
        _ => Vec::new(),
    }
}

fn read(name: &str) -> Value {
    serde_json::from_slice(
        &fs::read(root(&format!("../shared/billing/{name}.schema.json"))).unwrap(),
    )
    .unwrap()
}

#[test]
#[ignore = "needs the billing systems' schemas, and check-jsonschema from .ci/requirements.txt"]
fn every_body_is_valid_by_its_systems_schema() {
    let server = Server::start();
    let mut bodies = BTreeMap::<_, Vec<Value>>::new();
    for (system, currencies) in SYSTEMS {
        for currency in currencies.split(' ') {
            if system == "lago" && UNLISTED_BY_LAGO.contains(&currency) {
                continue;
            }
            let export = server.post(
                &format!("/v1/export/{system}"),
                &json!({"plans": plans(), "currency": currency}),
            );
            for request in export.ok()["requests"].as_array().unwrap() {
                if let Some(name) = schema(system, request["path"].as_str().unwrap()) {
                    bodies
                        .entry(name)
                        .or_default()
                        .push(request["body"].clone());
                }
            }
        }
    }
    assert_eq!(bodies.len(), 10);

    for (name, bodies) in bodies {
        // Lago's and OpenMeter's schemas let a misspelt field through.
        let schema = read(name);
        let known: BTreeSet<_> = field_names(&schema).into_iter().collect();
        for field in bodies.iter().flat_map(field_names) {
            assert!(known.contains(field), "{name} has no field {field}");
        }
        let mut validator = Command::new("check-jsonschema");
        validator
            .args(["--regex-variant", "nonunicode", "--schemafile"])
            .arg(root(&format!("../shared/billing/{name}.schema.json")));
        for (i, body) in bodies.iter().enumerate() {
            let file = server.directory.path().join(format!("{i}.json"));
            fs::write(&file, body.to_string()).unwrap();
            validator.arg(file);
        }
        let verdict = validator.output().expect("check-jsonschema is installed");
        assert!(
            verdict.status.success(),
            "{name}: {}",
            String::from_utf8_lossy(&verdict.stdout)
        );
    }
}

#[test]
#[ignore = "needs the billing systems' schemas"]
fn lago_is_given_only_currencies_that_it_takes() {
    let (server, schema) = (Server::start(), read("lago/plan-create").to_string());
    let source = fs::read_to_string(root("crates/billing/src/currency.rs")).unwrap();
    let is_code =
        |word: &&str| word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_uppercase());
    let codes: BTreeSet<_> = source
        .split(|c: char| !c.is_ascii_alphabetic())
        .filter(is_code)
        .collect();
    assert!(codes.len() > 150);
    for code in codes {
        let taken = server
            .post(
                "/v1/export/lago",
                &json!({"plans": plans(), "currency": code}),
            )
            .status
            == 200;
        let is_listed = schema.contains(&format!("\"{code}\""));
        assert_eq!(
            taken,
            (is_listed && code != "MGA") || UNLISTED_BY_LAGO.contains(&code),
            "{code}"
        );
    }
}
