//! A program written against release 0.1.0 keeps working. `tests/fixtures/released` records it.

mod advice;
mod flags;
mod routes;

// It is only compiled: that it compiles is the test.
#[allow(dead_code, deprecated, clippy::all)]
#[rustfmt::skip]
#[path = "../fixtures/released/public_items.rs"]
mod public_items;

use serde::de::DeserializeOwned;

use crate::harness::root;

const FIXTURES: &str = "tests/fixtures/released";

fn recorded<T: DeserializeOwned>(name: &str) -> T {
    let text = std::fs::read_to_string(root(FIXTURES).join(name)).unwrap();
    serde_json::from_str(&text).unwrap()
}
