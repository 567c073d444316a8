//! The reference cases in `cases/`, whose answers come from a separate NumPy and SciPy program.
//!
//! A case names a path, a request and a status, and one of: - `expect`: a part of the response.
//! Numbers agree to the relative `tolerance`, and lists have the same length. - `pointer`: some
//! error's pointer starts with this. - `profit_at_least`: a floor on `outcome.profit`.

use serde_json::Value;

use crate::harness::{Answer, Server, root};

/// A test that runs `cases/NAME.json`, with hyphens for the name's underscores.
macro_rules! topic {
    ($name:ident) => {
        #[test]
        fn $name() {
            run(&stringify!($name).replace('_', "-"));
        }
    };
}

// One line for each topic.

fn run(topic: &str) {
    let file = std::fs::read(root(&format!("tests/cases/{topic}.json"))).unwrap();
    let cases: Vec<Value> = serde_json::from_slice(&file).unwrap();
    assert!(!cases.is_empty());
    let server = Server::start();
    let mut report = String::new();
    for case in &cases {
        let answer = server.post(case["path"].as_str().unwrap(), &case["request"]);
        for fault in faults(case, &answer).iter().take(4) {
            report += &format!("\n{}: {fault}", case["name"]);
        }
    }
    assert!(report.is_empty(), "{report}");
}

fn faults(case: &Value, answer: &Answer) -> Vec<String> {
    if case["status"] != answer.status {
        return vec![format!("status {}: {:.300}", answer.status, answer.text)];
    }
    let got = answer.json();
    if let Some(prefix) = case["pointer"].as_str() {
        let mut errors = got["errors"].as_array().into_iter().flatten();
        let found = errors.any(|error| error["pointer"].as_str().unwrap().starts_with(prefix));
        return if found {
            vec![]
        } else {
            vec![format!("want pointer {prefix}, got {}", got["errors"])]
        };
    }
    if let Some(floor) = case["profit_at_least"].as_f64() {
        let profit = got["outcome"]["profit"].as_f64().unwrap();
        return if profit >= floor {
            vec![]
        } else {
            vec![format!("profit {profit} is under {floor}")]
        };
    }
    differences(
        &case["expect"],
        &got,
        case["tolerance"].as_f64().unwrap(),
        "",
    )
}

/// Asserts that `got` holds all of `want`, with numbers to nine digits.
#[track_caller]
pub(crate) fn assert_agrees(want: &Value, got: &Value) {
    assert_eq!(differences(want, got, 1e-9, ""), [""; 0]);
}

/// Where `got` departs from `want`, which may leave fields out. `at` is the pointer to both.
pub(crate) fn differences(want: &Value, got: &Value, tolerance: f64, at: &str) -> Vec<String> {
    let within = |step: &dyn std::fmt::Display, want, got: Option<&Value>| match got {
        Some(got) => differences(want, got, tolerance, &format!("{at}/{step}")),
        None => vec![format!("{at}/{step} is missing")],
    };
    let close = |(want, got): (f64, f64)| (got - want).abs() <= tolerance * want.abs() + 1e-12;
    match (want, got) {
        (Value::Object(want), Value::Object(got)) => want
            .iter()
            .flat_map(|(key, want)| within(key, want, got.get(key)))
            .collect(),
        (Value::Array(want), Value::Array(got)) if want.len() == got.len() => want
            .iter()
            .enumerate()
            .flat_map(|(index, want)| within(&index, want, got.get(index)))
            .collect(),
        _ if want == got || want.as_f64().zip(got.as_f64()).is_some_and(close) => vec![],
        _ => vec![format!(
            "{at}: want {:.80}, got {:.80}",
            want.to_string(),
            got.to_string()
        )],
    }
}

topic!(aggregate_type);
topic!(menu);
topic!(tariffs);
topic!(refusals);
topic!(multi_model);
topic!(fringe);
topic!(fringe_points);
topic!(capacity);
topic!(allocation);
topic!(contracts);
topic!(tiers);
topic!(tiers_searched);
topic!(evaluate);
