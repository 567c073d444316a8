//! Any bytes as a table of plans, and as one of subscribers.
#![no_main]

#[expect(dead_code)]
#[path = "../check.rs"]
mod check;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check::subscriptions(bytes));
