//! Any character encoding as UTF-8.

use std::io::{self, Cursor, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{Head, PIECE_BYTES, bytes, code_page};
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
    let known = marked.or(chosen).or_else(|| unicode(&start));
    let encoding = known.unwrap_or_else(|| code_page::guess(&start));
    if known.is_none() {
        head.warnings.push(format!(
            "The text is not UTF-8 and was read as {}, which is a guess. If names look wrong, \
             set {}.",
            encoding.name(),
            option("encoding")
        ));
    }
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
    match (has_zeros(start, 0), has_zeros(start, 1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => is_mostly_utf_8(start).then_some(UTF_8),
    }
}

/// Whether most of the even bytes (`first` is 0) or the odd ones (1) are zero, as in UTF-16.
fn has_zeros(start: &[u8], first: usize) -> bool {
    let front = &start[..start.len().min(512)];
    let every_other = front.iter().skip(first).step_by(2);
    every_other.filter(|byte| **byte == 0).count() * 4 > front.len()
}

fn is_mostly_utf_8(start: &[u8]) -> bool {
    // The sample may end inside a character.
    let error = str::from_utf8(start).err();
    if error.is_none_or(|error| error.error_len().is_none()) {
        return true;
    }
    let (mut good, mut bad) = (0, 0);
    for chunk in start.utf8_chunks() {
        good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        bad += chunk.invalid().len();
    }
    good >= bad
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
