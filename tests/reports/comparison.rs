//! Two reports side by side.

use reqwest::Method;
use serde_json::{Value, json};

use super::answers::{SAMPLES, sample};
use super::{keep, path, with_samples};
use crate::advice::{Folder, assert_near, list, number, panel, text};
use crate::harness::{Server, send};

fn warnings(comparison: &Value) -> Vec<&str> {
    let warnings = list(&comparison["warnings"]);
    assert_eq!(comparison["comparable"], warnings.is_empty());
    warnings.iter().map(|one| text(&one["kind"])).collect()
}

fn figure<'a>(comparison: &'a Value, name: &str) -> &'a Value {
    let mut figures = list(&comparison["figures"]).iter();
    figures.find(|one| one["figure"] == name).unwrap()
}

#[test]
fn only_the_pricing_may_differ_without_a_warning() {
    let folder = Folder::with(&[
        ("usage.csv", &panel(20, 4)),
        ("renamed.csv", &panel(20, 4)),
        ("others.csv", &panel(21, 4)),
        ("longer.csv", &panel(20, 5)),
        ("a.csv", "name,fee,included,overage\nPro,100,0,0.8\n"),
        ("b.csv", "name,fee,included,overage\nPro,300,0,0.7\n"),
    ]);
    let server = Server::start();
    let first = folder.json("evaluate usage.csv --proposal a.csv --margin 0.6 --currency EUR");
    keep(&server, "first", "evaluation", &first);
    for (flags, want) in [
        ("renamed.csv --margin 0.6 --currency EUR", &[][..]),
        ("usage.csv --margin 0.6 --currency USD", &["currency"]),
        ("usage.csv --margin 0.6", &["currency"]),
        ("others.csv --margin 0.6 --currency EUR", &["files"]),
        (
            "longer.csv --margin 0.6 --currency EUR",
            &["period", "files"],
        ),
        ("usage.csv --margin 0.5 --currency EUR", &["assumptions"]),
        (
            "usage.csv --margin 0.6 --currency EUR --elasticity-range 1,2",
            &["assumptions"],
        ),
    ] {
        let second = folder.json(&format!("evaluate --proposal b.csv {flags}"));
        keep(&server, "second", "evaluation", &second);
        let comparison = server.get(&path("first/compare/second")).ok();
        assert_eq!(warnings(&comparison), want, "{flags}");

        let expected = figure(&comparison, "outlook.expected");
        let [one, other] = [&first, &second].map(|answer| number(&answer["outlook"]["expected"]));
        assert_eq!([&expected["first"], &expected["second"]], [one, other]);
        if flags.contains("USD") {
            assert!(expected["difference"].is_null());
            assert!(figure(&comparison, "outlook.chance_of_loss")["difference"].is_number());
        } else {
            assert_near(number(&expected["difference"]), other - one);
        }
    }

    let versions = path("second/compare/second?version=1&other_version=2");
    let answer = server.get(&versions);
    assert_eq!(answer.ok()["second"]["currency"], "USD");
    let again = server.request(Method::GET, &versions);
    assert_eq!(
        send(again.header("if-none-match", answer.header("etag"))).status,
        304
    );
    assert!(
        server
            .get(&path("first/compare/third"))
            .problem(404)
            .contains("third")
    );
}

#[test]
fn any_two_reports_can_be_compared() {
    let server = with_samples();
    for first in SAMPLES.iter() {
        for second in SAMPLES.iter() {
            let pair = format!("{}/compare/{}", first.name, second.name);
            let comparison = server.get(&path(&pair)).ok();
            let is_same = first.name == second.name;
            let is_one_kind = is_same || (first.kind == second.kind && first.kind != "experiment");
            assert_eq!(
                warnings(&comparison).contains(&"kind"),
                !is_one_kind,
                "{pair}"
            );
            assert!(!is_same || warnings(&comparison).is_empty(), "{comparison}");
            assert!(list(&comparison["figures"]).len() >= 5, "{pair}");
            for one in list(&comparison["figures"]) {
                let pointer = format!("/{}", text(&one["figure"]).replace('.', "/"));
                let want = second.answer.pointer(&pointer).and_then(Value::as_f64);
                assert_eq!(one["second"].as_f64(), want, "{pair}");
            }
        }
    }

    // An audit states its margin only in a sentence, and an old answer has no checksums.
    let mut audit = sample("audit").answer.clone();
    audit["statements"][2] = json!("The gross margin is 10%.");
    audit["input"].as_object_mut().unwrap().remove("files");
    keep(&server, "changed", "audit", &audit);
    let comparison = server.get(&path("audit/compare/changed")).ok();
    assert_eq!(warnings(&comparison), ["files", "assumptions"]);
}

#[test]
fn readings_of_a_test_over_other_months_are_not_comparable() {
    let server = Server::start();
    let mut reading = sample("reading").answer.clone();
    keep(&server, "whole", "experiment", &reading);
    let months = reading["months"].as_array_mut().unwrap();
    months.last_mut().unwrap()["in_test"] = json!(false);
    months[0]["in_test"] = json!(true);
    keep(&server, "other", "experiment", &reading);
    let comparison = server.get(&path("whole/compare/other")).ok();
    assert_eq!(warnings(&comparison), ["period"]);
}
