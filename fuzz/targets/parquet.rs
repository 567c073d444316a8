//! Any bytes as a Parquet file. Its seeds are the files in tests/fixtures/parquet.
#![no_main]

#[expect(dead_code)]
#[path = "../check.rs"]
mod check;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Text is for the `usage` target, and would only fill the corpus.
    if bytes.starts_with(b"PAR") {
        check::usage(bytes, 6);
    }
});
