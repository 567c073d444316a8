//! Any bytes as a price list.
#![no_main]

#[expect(dead_code)]
#[path = "../check.rs"]
mod check;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check::prices(bytes));
