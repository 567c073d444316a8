//! CSV and its relatives, cut into pieces of whole rows.

use std::io::Read;

use super::{
    Head, PIECE_BYTES, Piece, ROW_BYTES, SAMPLE_BYTES, Sink, Wanted, bytes, header, split,
};
use crate::error::quoted;
use crate::{Error, Result};

/// Of two that fit equally well, the later wins.
const DELIMITERS: [u8; 4] = *b"|\t;,";

pub(super) fn read(
    mut source: impl Read,
    mut head: Head,
    wanted: &Wanted,
    sink: &mut dyn Sink,
) -> Result<()> {
    let start = bytes::take(&mut source, SAMPLE_BYTES)?;
    let delimiter = choose_delimiter(&start, wanted);
    let mut pieces = Pieces {
        source,
        delimiter,
        carried: start,
        ended: false,
    };
    let mut sample = split::all_cells(pieces.next(PIECE_BYTES)?, delimiter);
    head.delimiter = Some(delimiter);
    header::take(&mut sample, &mut head, wanted)?;
    sink.start(head, sample)?;
    while !pieces.ended {
        sink.more(Piece::Text(pieces.next(PIECE_BYTES)?, delimiter))?;
    }
    Ok(())
}

/// The delimiter under which some early row makes the best header.
fn choose_delimiter(start: &[u8], wanted: &Wanted) -> u8 {
    let front = &start[..start.len().min(PIECE_BYTES)];
    DELIMITERS
        .into_iter()
        .max_by_key(|&delimiter| {
            let rows = split::cells(front.to_vec(), delimiter, header::SEARCHED_ROWS);
            header::find(&rows, wanted).map(|header| (header.fit, header.names.len()))
        })
        .unwrap_or(b',')
}

fn row_too_long(text: &[u8]) -> Error {
    Error::too_large(format!(
        "the row that starts with {} is longer than {}; look for a quote that is never closed",
        quoted(&String::from_utf8_lossy(&text[..200])),
        bytes::size(ROW_BYTES as u64)
    ))
}

struct Pieces<R> {
    source: R,
    delimiter: u8,
    /// The start of the next piece.
    carried: Vec<u8>,
    ended: bool,
}

impl<R: Read> Pieces<R> {
    /// The whole rows among the carried bytes and `step` more. The cuts depend on the content
    /// alone.
    fn next(&mut self, mut step: usize) -> Result<Vec<u8>> {
        let mut text = std::mem::take(&mut self.carried);
        loop {
            text.reserve(step);
            self.ended = (&mut self.source)
                .take(step as u64)
                .read_to_end(&mut text)?
                < step;
            if self.ended {
                return Ok(text);
            }
            match split::whole_rows(&text, self.delimiter) {
                0 if text.len() > ROW_BYTES => return Err(row_too_long(&text)),
                0 => step = text.len().min(ROW_BYTES / 4),
                whole => {
                    self.carried = text.split_off(whole);
                    return Ok(text);
                }
            }
        }
    }
}
