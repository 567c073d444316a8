//! Decompression, the cap on bytes, and formats that are not read.

use std::cell::Cell;
use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;

use super::Wanted;
use crate::{Error, Result};

/// How much of a gzipped file shows how far it expands.
const PROBED_BYTES: usize = 64 << 10;
/// The most of such a file that is held in memory to measure it.
const MOST_PROBED_BYTES: u64 = 64 << 20;
/// Real usage shrinks to a fifth or a twentieth.
const WILD_RATIO: u64 = 100;

/// Marks the caller's failures, to tell them from the decompressor's.
struct Source<R>(R);

impl<R: Read> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(buffer) {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                other => return other.map_err(|cause| io::Error::other(Error::io(&cause))),
            }
        }
    }
}

struct Capped<'a> {
    inner: Box<dyn Read + 'a>,
    spent: &'a Cell<u64>,
    limit: u64,
}

impl Read for Capped<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.spent.set(self.spent.get() + count as u64);
        if self.spent.get() > self.limit {
            return Err(io::Error::other(too_large(self.limit)));
        }
        Ok(count)
    }
}

pub(super) fn size(bytes: u64) -> String {
    let unit = [(30, "GiB"), (20, "MiB"), (10, "KiB")]
        .into_iter()
        .find(|(shift, _)| bytes.is_multiple_of(1 << shift));
    unit.map_or_else(
        || format!("{bytes} bytes"),
        |(shift, name)| format!("{} {name}", bytes >> shift),
    )
}

/// Whether the source is gzipped, and its content.
pub(super) fn expand<'a>(
    source: impl Read + 'a,
    wanted: &Wanted<'a>,
) -> Result<(bool, Box<dyn Read + 'a>)> {
    let mut source = Source(source);
    let mut start = take(&mut source, PROBED_BYTES)?;
    let compressed = start.starts_with(&[0x1f, 0x8b]);
    let (spent, limit) = (wanted.spent, wanted.bytes);
    if !compressed {
        return Ok((
            false,
            Box::new(Capped {
                inner: rejoin(start, source),
                spent,
                limit,
            }),
        ));
    }
    // Inflating alone is many times faster than reading rows, so a file that expands wildly is
    // measured first.
    if expands_past(&start, start.len() as u64 * WILD_RATIO) {
        start.extend(take(
            &mut source,
            (limit / WILD_RATIO).min(MOST_PROBED_BYTES) as usize,
        )?);
        if expands_past(&start, limit) {
            return Err(too_large(limit));
        }
    }
    // A stream of empty members would never reach the cap on what comes out.
    let packed = rejoin(start, source).take(limit.saturating_mul(2).max(PROBED_BYTES as u64));
    Ok((
        true,
        Box::new(Capped {
            inner: Box::new(MultiGzDecoder::new(packed)),
            spent,
            limit,
        }),
    ))
}

/// `packed` may be cut anywhere, so a decompressor's error only ends the count.
fn expands_past(packed: &[u8], limit: u64) -> bool {
    let mut content = MultiGzDecoder::new(packed).take(limit.saturating_add(1));
    let mut buffer = vec![0; PROBED_BYTES * 4];
    while content.read(&mut buffer).is_ok_and(|count| count > 0) {}
    content.limit() == 0
}

pub(super) fn too_large(limit: u64) -> Error {
    Error::too_large(format!(
        "there is more than the limit of {} after decompression; drop unused columns, or add rows \
         up by customer, model and day",
        size(limit)
    ))
}

/// The next `count` bytes, or all that are left.
pub(super) fn take(source: &mut impl Read, count: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(count as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(super) fn rejoin<'a>(start: Vec<u8>, rest: impl Read + 'a) -> Box<dyn Read + 'a> {
    Box::new(Cursor::new(start).chain(rest))
}

pub(super) fn refuse_other_formats(start: &[u8]) -> Result<()> {
    const FORMATS: &[(&[u8], &str)] = &[
        (
            b"\xd0\xcf\x11\xe0",
            "an old (.xls) or password-protected workbook",
        ),
        (b"%PDF-", "a PDF document"),
        (b"SQLite format 3\0", "an SQLite database"),
        (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
        (b"\xfd7zXZ", "compressed with xz"),
        (b"BZh91AY", "compressed with bzip2"),
        (b"7z\xbc\xaf", "a 7-Zip archive"),
        (b"\x1f\x8b", "gzipped twice"),
    ];
    match FORMATS.iter().find(|(magic, _)| start.starts_with(magic)) {
        Some((_, what)) => Err(unsupported(what)),
        None if is_tar(start) => Err(unsupported("a tar archive")),
        None => Ok(()),
    }
}

/// A tar header has a name padded with zeros to 100 bytes, and its mark at byte 257.
fn is_tar(start: &[u8]) -> bool {
    matches!(start.get(257..263), Some(b"ustar\0" | b"ustar ")) && start[99] == 0
}

pub(super) fn refuse_other_text(start: &[u8]) -> Result<()> {
    let text = start.trim_ascii_start();
    if text.is_empty() {
        Err(Error::invalid("the file is empty; export it again"))
    } else if is_binary(text) {
        Err(unsupported("not text"))
    } else if is_markup(text) {
        Err(unsupported("a web page or XML"))
    } else {
        Ok(())
    }
}

/// Whether over a twentieth of the first bytes are control codes that no text has.
fn is_binary(text: &[u8]) -> bool {
    let front = &text[..text.len().min(4096)];
    let controls = front.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25));
    controls.count() * 20 > front.len()
}

fn is_markup(text: &[u8]) -> bool {
    ["<!doctype", "<html", "<?xml"].iter().any(|tag| {
        (text.get(..tag.len())).is_some_and(|open| open.eq_ignore_ascii_case(tag.as_bytes()))
    })
}

pub(super) fn unsupported(what: &str) -> Error {
    Error::invalid(format!(
        "the file is {what}; give CSV, TSV, JSON, JSON Lines, XLSX or Parquet, as it is, gzipped \
         or in a ZIP archive"
    ))
}
