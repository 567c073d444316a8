//! Any character encoding as UTF-8.

use std::io::{self, Cursor, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Head, PIECE_BYTES, bytes};
use crate::error::option;

/// The file that begins with `start`, in UTF-8 and without a byte-order mark.
pub(super) fn decode<'a>(
    mut start: Vec<u8>,
    rest: Box<dyn Read + 'a>,
    chosen: Option<&'static Encoding>,
    head: &mut Head,
) -> Box<dyn Read + 'a> {
    let marked = Encoding::for_bom(&start).map(|(encoding, length)| {
        start.drain(..length);
        encoding
    });
    let encoding = marked.or(chosen).or_else(|| unicode(&start)).unwrap_or_else(|| {
        let guess = code_page(&start);
        head.warnings.push(format!(
            "The text is not UTF-8 and was read as {}, which is a guess. If names look wrong, set {}.",
            guess.name(),
            option("encoding")
        ));
        guess
    });
    head.encoding = Some(encoding.name());
    let source = bytes::rejoin(start, rest);
    if encoding == UTF_8 {
        return source;
    }
    Box::new(Transcoder {
        source,
        decoder: Some(encoding.new_decoder_without_bom_handling()),
        ready: Cursor::default(),
    })
}

fn unicode(start: &[u8]) -> Option<&'static Encoding> {
    let front = &start[..start.len().min(512)];
    let zeros = |parity| {
        front
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
            * 4
            > front.len()
    };
    match (zeros(0), zeros(1)) {
        (true, false) => return Some(UTF_16BE),
        (false, true) => return Some(UTF_16LE),
        _ => {}
    }
    // The sample may end inside a character.
    if str::from_utf8(start)
        .err()
        .is_none_or(|error| error.error_len().is_none())
    {
        return Some(UTF_8);
    }
    let (good, bad) = start.utf8_chunks().fold((0, 0), |(good, bad), chunk| {
        (
            good + chunk.valid().chars().filter(|c| !c.is_ascii()).count(),
            bad + chunk.invalid().len(),
        )
    });
    (good >= bad).then_some(UTF_8)
}

fn code_page(start: &[u8]) -> &'static Encoding {
    // Currency signs and no-break spaces alone give the detector no language to go by.
    if start
        .iter()
        .all(|byte| matches!(byte, 0..=0x80 | 0xa0 | 0xa3 | 0xa5))
    {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in start
        .split_inclusive(|byte| *byte == b'\n')
        .filter(|line| !line.is_ascii())
        .take(2000)
    {
        detector.feed(line, false);
    }
    detector.guess(None, Utf8Detection::Deny)
}

struct Transcoder<'a> {
    source: Box<dyn Read + 'a>,
    /// `None` after the last byte.
    decoder: Option<Decoder>,
    ready: Cursor<Vec<u8>>,
}

impl Read for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(buffer)?;
            let Some(decoder) = self
                .decoder
                .as_mut()
                .filter(|_| count == 0 && !buffer.is_empty())
            else {
                return Ok(count);
            };
            let raw = bytes::take(&mut self.source, PIECE_BYTES).map_err(io::Error::other)?;
            // The length is `None` only on overflow, which a piece is far too short for.
            let mut text =
                String::with_capacity(decoder.max_utf8_buffer_length(raw.len()).unwrap_or(0));
            let _ = decoder.decode_to_string(&raw, &mut text, raw.is_empty());
            if raw.is_empty() {
                self.decoder = None;
            }
            self.ready = Cursor::new(text.into_bytes());
        }
    }
}
