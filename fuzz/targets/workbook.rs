//! Any bytes as the parts of a workbook, one on each line. A sound archive is built around them,
//! since a fuzzer cannot guess checksums.
#![no_main]

#[expect(dead_code)]
#[path = "../check.rs"]
mod check;

use std::io::{Cursor, Write};

const PARTS: [&str; 6] = [
    "xl/worksheets/s.xml",
    "xl/sharedStrings.xml",
    "xl/styles.xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "_rels/.rels",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, content) in PARTS.into_iter().zip(bytes.split(|byte| *byte == b'\n')) {
        zip.start_file(name, stored).unwrap();
        zip.write_all(content).unwrap();
    }
    check::usage(&zip.finish().unwrap().into_inner(), 2);
});
