//! Advise, test, read and advise again.

use std::fs;

use serde_json::{Value, json};

use super::{Folder, list, mentions, number, panel, text};
use crate::cases::assert_agrees;
use crate::harness::{Server, root};
use crate::inspect::upload;

const DESIGN: &str = "experiment design before.csv --margin 0.6 --discount 0.25 --test-months 2";
const READ: &str = "experiment read before.csv during.csv --margin 0.6 --start 2026-07-01";

fn example() -> Folder {
    let folder = Folder::with(&[]);
    for name in ["before.csv", "during.csv", "assignment.csv"] {
        let path = root(&format!("crates/service/assets/examples/price-test/{name}"));
        folder.write(name, &fs::read_to_string(path).unwrap());
    }
    folder
}

#[test]
fn the_example_goes_from_tentative_advice_through_a_test_to_firm_advice() {
    let folder = example();
    let unsure = folder.json("advise before.csv --margin 0.6");
    assert_eq!(unsure["confidence"], "tentative");
    assert!(mentions(
        &unsure["notes"],
        "A price test could be worth running"
    ));

    let design = folder.json(&format!("{DESIGN} --assignment-csv again.csv"));
    assert_eq!(folder.read("again.csv"), folder.read("assignment.csv"));
    assert_agrees(
        &json!({"control": {"customers": 750}, "tested": {"customers": 750}}),
        &design,
    );

    let reading = folder.json(&format!("{READ} --assignment assignment.csv"));
    let [low, high, error] =
        ["low", "high", "standard_error"].map(|field| number(&reading["elasticity"][field]));
    assert!(low < 1.6 && 1.6 < high && reading["verdict"] == "measured");
    assert!((0.67..1.5).contains(&(error / number(&design["standard_error"]))));
    assert_eq!(
        (
            list(&reading["months"]).len(),
            list(&reading["by_size"]).len()
        ),
        (8, 3)
    );

    folder.write("reading.json", &reading.to_string());
    let sure = folder.json("advise before.csv --margin 0.6 --evidence reading.json");
    assert_eq!(sure["confidence"], "firm");
    assert!(number(&sure["outlook"]["expected"]) > 2.0 * number(&unsure["outlook"]["expected"]));

    let [before, during, assignment] =
        ["before.csv", "during.csv", "assignment.csv"].map(|name| folder.read(name));
    let parts = [
        ("usage", &*before),
        ("usage", &*during),
        ("assignment", &*assignment),
        ("options", r#"{"margin": 0.6, "start": "2026-07-01"}"#),
    ];
    let routed = upload(&Server::start(), "/v1/experiments/read", &parts).ok();
    assert_eq!(routed["elasticity"], reading["elasticity"]);
}

#[test]
fn a_small_seller_is_told_what_it_would_take_and_can_leave_customers_out() {
    let folder = Folder::with(&[("before.csv", &panel(12, 4))]);
    let line = DESIGN.replace("0.25", "0.05") + " --leave-out c3 --leave-out-largest 1";
    let design = folder.json(&line);
    assert_eq!(design["verdict"], "too_weak");
    assert!(number(&design["needed"]["customers"]) > 12.0);
    let names: Vec<&str> = list(&design["assignment"])
        .iter()
        .map(|one| text(&one["customer"]))
        .collect();
    assert!(names.len() == 10 && !names.contains(&"c3") && !names.contains(&"c11"));
    assert!(folder.report(&line).starts_with("Do not run it"));
    assert!(
        folder
            .refusal(&format!("{DESIGN} --leave-out nobody"))
            .contains("--leave-out")
    );
}

#[test]
fn a_reading_accounts_for_every_customer_and_month() {
    let folder = example();
    let assignment = folder.read("assignment.csv");
    let mut rows: Vec<&str> = assignment.lines().collect();
    rows.truncate(1401);
    folder.write("some.csv", &(rows.join("\n") + "\nstranger,0.75\n"));
    let reading = folder.json(&format!("{READ} --assignment some.csv --end 2026-09-30"));
    assert_agrees(
        &json!({"outside_assignment": 100, "missing": 1}),
        &reading["customers"],
    );
    for words in ["`stranger`", "early look", "Looking early and often"] {
        assert!(mentions(&reading["findings"], words), "{words}");
    }

    let late = folder.json(&(READ.replace("07-01", "07-10") + " --assignment assignment.csv"));
    assert!(mentions(&late["findings"], "inside a month"));
    assert!((number(&late["elasticity"]["estimate"]) - 1.6).abs() < 0.3);
    for (start, words) in [
        ("2026-01-01", "before the test"),
        ("2027-01", "in the test"),
        ("soon", "no date"),
    ] {
        let refusal = folder.refusal(&(READ.replace("2026-07-01", start) + " --discount 0.1"));
        assert!(
            refusal.starts_with("error: --start: ") && refusal.contains(words),
            "{refusal}"
        );
    }
}

fn elasticities(folder: &Folder, evidence: &Value) -> (Vec<f64>, Value) {
    folder.write("evidence.json", &evidence.to_string());
    let advice =
        folder.json("advise usage.csv --margin 0.6 --evidence evidence.json --replace-prices");
    let all = list(&advice["assumptions"]["elasticities"])
        .iter()
        .map(number);
    (all.collect(), advice)
}

#[test]
fn weak_evidence_changes_little_and_strong_evidence_keeps_to_the_tested_prices() {
    let folder = Folder::with(&[("usage.csv", &panel(40, 3))]);
    let weak = json!({"elasticity": {"estimate": 4, "standard_error": 5}});
    let (moved, _) = elasticities(&folder, &weak);
    assert!((moved[0] - 0.5).abs() < 0.05 && (moved[4] - 1.8).abs() < 0.05);

    let strong = json!({
        "elasticity": {"estimate": 3.5, "standard_error": 0.05}, "price_multiple": 0.9,
        "profit_change": {"estimate": 900, "low": 700, "high": 1100},
    });
    let (moved, advice) = elasticities(&folder, &strong);
    assert!(moved[0] > 3.0);
    assert!(text(&advice["summary"]).contains("beat list price"));
    let entry = &advice["plans"][0];
    let rate = number(&entry["overage"]["list_multiple"]);
    assert!(
        rate >= 0.9 || number(&entry["pays_off_from"]) > 150.0,
        "{entry}"
    );

    folder.write("evidence.json", "{}");
    let refusal = folder.refusal("advise usage.csv --margin 0.6 --evidence evidence.json");
    assert!(refusal.starts_with("error: --evidence: "), "{refusal}");
}
