//! Any bytes as a ZIP archive. Bytes that do not start as one are names and contents, parted by
//! `|`, and a sound archive is built around them, since a fuzzer cannot guess checksums.
#![no_main]

#[expect(dead_code)]
#[path = "../check.rs"]
mod check;

use std::io::{Cursor, Write};

fn archive_of(bytes: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut parts = bytes.split(|byte| *byte == b'|');
    while let (Some(name), Some(content)) = (parts.next(), parts.next()) {
        zip.start_file(String::from_utf8_lossy(name), stored)?;
        zip.write_all(content)?;
    }
    Ok(zip.finish()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") {
        check::usage(bytes, 6);
    } else if let Ok(archive) = archive_of(bytes) {
        check::usage(&archive, 6);
    }
});
