//! Delimited text as cells.
//!
//! The `csv` crate does not serve here: it cannot say where a row ends without parsing it, which
//! cutting a file for several threads needs, and it lets an unclosed quote swallow the rows below
//! in silence.

use memchr::{memchr, memchr2, memrchr2};

use super::block::trimmed;
use super::search::{WINDOW, cell_end, cell_ends};
use super::{Block, COLUMNS};

const UNCLOSED: &str =
    "a quote opens here and is not closed at the end of a cell; close it or remove it";
const TOO_WIDE: &str = "the row has more than 16384 cells; check the file's line ends";

/// The closing quote of the cell that opens at `open`.
fn closing(text: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += memchr(b'"', &text[at..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// The length of the whole rows at the start of `text`, which begins with a row.
pub(super) fn whole_rows(text: &[u8], delimiter: u8) -> usize {
    // A final CR may be half of a CRLF.
    let text = text.strip_suffix(b"\r").unwrap_or(text);
    let mut quoted = Vec::new();
    let (mut at, mut end) = (0, text.len());
    while let Some(offset) = memchr(b'"', &text[at..]) {
        let quote = at + offset;
        at = quote + 1;
        let before = text[..quote].iter().rfind(|byte| **byte != b' ');
        if before.is_none_or(|&byte| byte == delimiter || byte == b'\n' || byte == b'\r') {
            let Some(close) = closing(text, quote) else {
                end = quote;
                break;
            };
            quoted.push(quote..close);
            at = close + 1;
        }
    }
    while let Some(line_end) = memrchr2(b'\n', b'\r', &text[..end]) {
        match quoted[..quoted.partition_point(|cell| cell.start < line_end)].last() {
            Some(cell) if cell.end > line_end => end = cell.start,
            _ => return line_end + 1,
        }
    }
    0
}

/// Splits all the rows.
pub(super) fn all_cells(text: Vec<u8>, delimiter: u8) -> Block {
    match memchr(b'"', &text) {
        Some(_) => cells(text, delimiter, usize::MAX),
        None => unquoted_cells(text, delimiter),
    }
}

/// Without quotes every delimiter and line end ends a cell, so many can be found at once.
fn unquoted_cells(mut text: Vec<u8>, delimiter: u8) -> Block {
    if !matches!(text.last(), None | Some(b'\n' | b'\r')) {
        text.push(b'\n');
    }
    let mut block = Block::sized_for(text.len());
    let (mut start, mut fault) = (0, None);
    for window in (0..text.len()).step_by(WINDOW) {
        let mut ends = cell_ends(&text[window..], delimiter);
        while ends != 0 {
            let end = window + ends.trailing_zeros() as usize;
            ends &= ends - 1;
            if end < start {
                // The second half of a CRLF.
                continue;
            }
            if block.open_cells() < COLUMNS {
                block.mark(trimmed(&text, start, end));
            } else {
                fault = Some(TOO_WIDE);
            }
            start = end + 1;
            if text[end] != delimiter {
                start += usize::from(text[end..].starts_with(b"\r\n"));
                block.advance += 1;
                block.end_row(block.advance, fault.take());
            }
        }
    }
    block.text = text;
    block
}

/// Splits up to `limit` rows.
pub(super) fn cells(mut text: Vec<u8>, delimiter: u8, limit: usize) -> Block {
    let mut block = Block::sized_for(text.len());
    let mut at = 0;
    while at < text.len() && block.records().len() < limit {
        let mut fault = None;
        while block.open_cells() > 0 || text[at] != b'\n' {
            while text.get(at) == Some(&b' ') {
                at += 1;
            }
            let cell = if text.get(at) == Some(&b'"') {
                quoted_cell(&mut text, at, delimiter, &mut fault)
            } else {
                Extent::whole(at, cell_end(&text, at, delimiter))
            };
            if block.open_cells() < COLUMNS {
                block.mark(trimmed(&text, cell.start, cell.end));
            } else {
                fault = Some(TOO_WIDE);
            }
            at = cell.next;
            if text.get(at) != Some(&delimiter) {
                break;
            }
            at += 1;
        }
        at += if text[at..].starts_with(b"\r\n") {
            2
        } else {
            1
        };
        block.advance += 1;
        block.end_row(block.advance, fault);
    }
    block.text = text;
    block
}

/// Where a cell's content lies, and where the delimiter or line end after it is.
struct Extent {
    start: usize,
    end: usize,
    next: usize,
}

impl Extent {
    fn whole(start: usize, end: usize) -> Self {
        Self {
            start,
            end,
            next: end,
        }
    }
}

/// The cell whose quote opens at `open`. Its doubled quotes are made single in place.
#[inline]
fn quoted_cell(
    text: &mut [u8],
    open: usize,
    delimiter: u8,
    fault: &mut Option<&'static str>,
) -> Extent {
    let Some(close) = closing(text, open) else {
        *fault = Some(UNCLOSED);
        return Extent::whole(open, text.len());
    };
    let next = cell_end(text, close, delimiter);
    if text[close + 1..next].trim_ascii().is_empty() {
        let start = open + 1;
        let end = start + unescape(&mut text[start..close]);
        return Extent { start, end, next };
    }
    // Text such as `"Acme" Ltd` keeps its quotes, but it cannot span cells or rows.
    let inside = &text[open..close];
    if memchr2(b'\n', b'\r', inside).is_some() || inside.contains(&delimiter) {
        *fault = Some(UNCLOSED);
    }
    Extent::whole(open, next)
}

/// Turns each pair of quotes into one, in place, and returns the new length.
fn unescape(cell: &mut [u8]) -> usize {
    let Some(first) = cell.iter().position(|&byte| byte == b'"') else {
        return cell.len();
    };
    let (mut from, mut to) = (first, first);
    while from < cell.len() {
        cell[to] = cell[from];
        from += if cell[from] == b'"' { 2 } else { 1 };
        to += 1;
    }
    to
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn shown(block: &Block) -> String {
        let mut text = format!("{} lines", block.advance);
        for record in block.records() {
            let cells: Vec<_> = record.texts().collect();
            text += &format!("\n{} {:?} {cells:?}", record.number, record.fault);
        }
        text
    }

    fn assert_same_rows(text: &str, delimiter: u8) {
        let general = cells(text.into(), delimiter, usize::MAX);
        let quick = unquoted_cells(text.into(), delimiter);
        assert_eq!(shown(&quick), shown(&general));
    }

    proptest! {
        #![proptest_config(crate::seeded(3000))]

        #[test]
        fn text_without_quotes_splits_the_same_either_way(text in "[abé ,\t\r\n\0]{0,100}") {
            assert_same_rows(&text, b',');
            assert_same_rows(&text, b'\t');
        }
    }

    #[test]
    fn a_row_is_too_wide_either_way() {
        for width in [COLUMNS - 1, COLUMNS] {
            assert_same_rows(&format!("{}a\nb", "a,".repeat(width)), b',');
        }
    }
}
