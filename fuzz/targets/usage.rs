//! Any bytes as a usage file. The last byte sets the options.
#![no_main]

#[expect(dead_code)]
#[path = "../check.rs"]
mod check;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((choices, file)) = bytes.split_last() {
        check::usage(file, *choices);
    }
});
