//! Customers' names are stored only on request, and nothing else is lost with them.

use std::collections::HashMap;
use std::fmt::Write;

use reqwest::Method;
use serde_json::{Value, json};

use super::answers::{MARK, PLANS, ROUNDED_ID, SAMPLES, Sample, sample};
use super::{REPORT, keep, report};
use crate::advice::{Folder, list, text};
use crate::harness::database::{Database, on_both_databases};
use crate::harness::{Server, send};

on_both_databases!(no_name_reaches_the_database);

/// Each string that differs, with its field, what it was and what it became. All else is equal.
fn changes<'a>(field: &'a str, given: &'a Value, kept: &'a Value) -> Vec<[&'a str; 3]> {
    let mut found = Vec::new();
    match (given, kept) {
        (Value::Object(given), Value::Object(kept)) => {
            assert!(given.keys().eq(kept.keys()), "{field}");
            for (key, value) in given {
                found.extend(changes(key, value, &kept[key]));
            }
        }
        (Value::Array(given), Value::Array(kept)) => {
            assert_eq!(given.len(), kept.len(), "{field}");
            for (given, kept) in given.iter().zip(kept) {
                found.extend(changes(field, given, kept));
            }
        }
        (Value::String(given), Value::String(kept)) if given != kept => {
            found.push([field, given, kept]);
        }
        _ => assert_eq!(given, kept, "{field}"),
    }
    found
}

/// Checks that each name has one label and each label one name. Returns the changed sentences.
pub(super) fn assert_same_but_for_names(given: &Value, kept: &Value) -> Vec<String> {
    let (mut labels, mut names) = (HashMap::new(), HashMap::new());
    let mut sentences = Vec::new();
    for [field, before, after] in changes("", given, kept) {
        if field == "customer" {
            assert!(after.starts_with("Customer "), "{after}");
            assert_eq!(*labels.entry(before).or_insert(after), after);
            assert_eq!(*names.entry(after).or_insert(before), before);
        } else {
            sentences.push(after.to_owned());
        }
    }
    sentences
}

fn names_somebody(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes).to_lowercase();
    text.contains(MARK) || text.contains(&ROUNDED_ID.to_lowercase())
}

fn no_name_reaches_the_database(database: &Database) {
    let server = database.serve();
    let mut sentences = Vec::new();
    for Sample { name, kind, answer } in SAMPLES.iter() {
        assert!(names_somebody(answer.to_string().as_bytes()), "{name}");
        let kept = keep(&server, name, kind, answer);
        assert!(
            !names_somebody(kept.to_string().as_bytes()),
            "{name}: {kept}"
        );
        sentences.extend(assert_same_but_for_names(answer, &kept));
        // Saving it again changes no label.
        assert_eq!(keep(&server, name, kind, &kept), kept);
    }
    assert!(!names_somebody(&database.contents()) && !names_somebody(server.log().as_bytes()));
    for words in [
        "count as different customers: \"Customer ",
        "Customer ids such as \"Customer ",
        "column \"amount\": \"…\" is not a number",
        "subscribers, such as `Customer ",
        "of the assignment, such as `Customer ",
    ] {
        assert!(sentences.iter().any(|one| one.contains(words)), "{words}");
    }

    // On request they are kept, until they are purged.
    let audit = &sample("audit").answer;
    let request = json!({"kind": "audit", "answer": audit, "keep_customers": true});
    assert_eq!(server.put(REPORT, &request).json()["keep_customers"], true);
    assert_eq!(server.get(REPORT).ok()["answer"], *audit);
    assert!(names_somebody(&database.contents()));
    send(server.request(Method::DELETE, &format!("{REPORT}?purge=true")));
    assert!(!names_somebody(&database.contents()));
}

#[test]
fn a_sentence_uses_the_label_of_the_lists() {
    let given = &sample("audit").answer;
    let kept = keep(&Server::start(), "audit", "audit", given);
    let warnings = kept["input"]["warnings"].to_string();
    let mut twins = 0;
    for (before, after) in list(&given["customers"])
        .iter()
        .zip(list(&kept["customers"]))
    {
        if text(&before["customer"]).starts_with(&MARK.to_uppercase()) {
            let quoted = format!("\\\"{}\\\"", text(&after["customer"]));
            assert!(warnings.contains(&quoted), "{quoted} in {warnings}");
            twins += 1;
        }
    }
    assert_eq!(twins, 3);
}

#[test]
fn names_that_are_also_figures_plans_or_words_damage_nothing() {
    let names = [
        "1",
        "2",
        "20",
        "60%",
        "0.6",
        "2026",
        "2026-01",
        "a",
        "A",
        "of",
        "month",
        "a month",
        "Pro",
        "Team",
        "On Pro",
        "large",
        "profit",
        "revenue",
        "customer",
        "Customers",
        "EUR",
        "blocked",
        "keep",
        "robust",
        "bills",
        "List prices",
        "csv",
        "Today's",
        "dates",
    ];
    let mut usage = "date,customer,plan,model,amount\n".to_owned();
    for (at, name) in names.iter().enumerate() {
        for month in 1..=3 {
            let (plan, amount) = (["Pro", "Team", ""][at % 3], 10 * at + month);
            writeln!(usage, "2026-0{month}-01,{name},{plan},large,{amount}").unwrap();
        }
    }
    let folder = Folder::with(&[("usage.csv", &usage), ("plans.csv", PLANS)]);
    let server = Server::start();
    for (kind, command) in [
        ("audit", "audit"),
        ("evaluation", "evaluate --proposal plans.csv"),
    ] {
        let given = folder.json(&format!(
            "{command} usage.csv --current-plans plans.csv --margin 0.6 --currency EUR"
        ));
        let kept = keep(&server, kind, kind, &given);
        let mut sentences = assert_same_but_for_names(&given, &kept);
        sentences.retain(|one| !one.starts_with("Names that differ only in letter case"));
        assert_eq!(sentences, [""; 0]);
        assert_eq!(list(&kept["customers"]).len(), names.len());
        for customer in list(&kept["customers"]) {
            assert!(!names.contains(&text(&customer["customer"])), "{customer}");
        }
    }
}

#[test]
fn names_are_found_in_places_that_a_later_release_may_add() {
    let server = Server::start();
    for (given, want) in [
        (
            json!({"top_account": "acme"}),
            json!({"top_account": "Customer 1"}),
        ),
        (
            json!({"lost_customers": ["x"]}),
            json!({"lost_customers": ["Customer 4"]}),
        ),
        (
            json!({"by_name": {"Initech Ltd": 7}}),
            json!({"by_name": {"Customer 2": 7}}),
        ),
        (
            json!("Initech Ltd, not `acme`."),
            json!("Customer 2, not `Customer 1`."),
        ),
        (
            json!("It is 7 (jo@acme.example)."),
            json!("It is 7 (Customer 3)."),
        ),
        (json!("acme.csv, row 2"), json!("Customer 1.csv, row 2")),
        (json!("use_acme_1.csv"), json!("use_Customer 1_1.csv")),
        (json!("u.zip/acme/a.csv"), json!("u.zip/Customer 1/a.csv")),
        (json!("as \"firm=acme\""), json!("as \"firm=Customer 1\"")),
        (
            json!("u.csv, row 2, column \"n\": \"7654321-9\" is"),
            json!("u.csv, row 2, column \"n\": \"…\" is"),
        ),
        (
            json!("in u.zip/user_id=77/a.csv"),
            json!("in u.zip/user_id=Customer 4/a.csv"),
        ),
        (
            json!("such as \"model=large\""),
            json!("such as \"model=large\""),
        ),
        (
            json!("The model \"acme\" is new."),
            json!("The model \"acme\" is new."),
        ),
        (
            json!("u.csv, row 2, column \"n\": \"acme\" is"),
            json!("u.csv, row 2, column \"n\": \"Customer 1\" is"),
        ),
    ] {
        let mut answer = report(1.0)["answer"].take();
        let names = ["acme", "Initech Ltd", "jo@acme.example"];
        answer["customers"] = names.map(|name| json!({"customer": name})).into();
        answer["later"] = given;
        assert_eq!(keep(&server, "later", "audit", &answer)["later"], want);
    }
}
