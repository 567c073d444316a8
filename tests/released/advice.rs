//! The released plans and figures, on the released example. Sentences and `confidence` may change.

use serde::Deserialize;
use serde_json::Value;

use super::{FIXTURES, recorded};
use crate::cases::differences;
use crate::harness::{root, tokenmenu};

/// The flags that ask for the release's method.
const AS_RELEASED: &[&str] = &["--behaviour", "paper"];

/// The recorded answers hold one customer in this many, to stay small.
const CUSTOMER_STEP: usize = 40;

/// A search stops within about this of its optimum, and where it stops may vary with the platform.
const TOLERANCE: f64 = 1e-6;

#[derive(Deserialize)]
struct Case {
    flags: Vec<String>,
    answer: Value,
}

fn advise(flags: &[String]) -> Value {
    let output = tokenmenu()
        .current_dir(root(FIXTURES))
        .args(["advise", "usage.csv", "--prices", "prices.csv", "--json"])
        .args(AS_RELEASED)
        .args(flags)
        .output()
        .unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{flags:?}: {complaint}");

    let mut answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    let customers = answer["customers"].as_array().unwrap();
    answer["customers"] = customers.iter().step_by(CUSTOMER_STEP).cloned().collect();
    answer
}

#[test]
fn the_example_gets_the_released_plans_and_figures() {
    let cases: Vec<Case> = recorded("advice.json");
    assert!(!cases.is_empty());
    for Case { flags, answer } in cases {
        let changes = differences(&answer, &advise(&flags), TOLERANCE, "");
        assert!(changes.is_empty(), "{flags:?}: {changes:#?}");
    }
}
