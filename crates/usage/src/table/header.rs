//! Finding the row of column names below any title.

use super::{Block, Fit, Head, Record, Wanted};
use crate::cell::{number, text};
use crate::error::counted;
use crate::{Error, Result};

/// How many rows may stand above the header.
pub(super) const SEARCHED_ROWS: usize = 50;
/// The bytes of a cell that are kept as a column's name.
const NAME_BYTES: usize = 400;

/// A row that could be the header.
pub(super) struct Candidate {
    /// Its place among the block's rows.
    index: usize,
    /// Its number in the file.
    number: u64,
    /// How many of its cells hold words.
    words: usize,
    has_figures: bool,
    pub(super) names: Vec<String>,
    pub(super) fit: Fit,
}

impl Candidate {
    fn new(index: usize, record: Record, wanted: &Wanted) -> Self {
        let names: Vec<_> = (record.texts())
            .map(|cell| text::name(&cell[..cell.len().min(NAME_BYTES)]))
            .collect();
        Self {
            index,
            number: record.number,
            words: record.texts().filter(|cell| is_word(cell)).count(),
            has_figures: has_figures(record),
            fit: (wanted.fit)(&names),
            names,
        }
    }

    fn beats(&self, other: &Self) -> bool {
        // A row such as `acme,input_tokens,700` has a name that we know, and is still data.
        let is_data = self.has_figures && !self.fit.enough && other.fit.known > 0;
        !is_data && (self.fit, self.words) > (other.fit, other.words)
    }
}

fn is_word(cell: &[u8]) -> bool {
    !cell.is_empty() && number::readings(cell).is_none()
}

fn has_figures(record: Record) -> bool {
    record.texts().any(|cell| number::readings(cell).is_some())
}

/// The row that fits best, then the widest, then the earliest.
pub(super) fn find(rows: &Block, wanted: &Wanted) -> Option<Candidate> {
    let mut best: Option<Candidate> = None;
    for (index, record) in rows.records().take(SEARCHED_ROWS).enumerate() {
        // Once a header suffices, a row below it with figures in it is data, whatever its words.
        if best.as_ref().is_some_and(|best| best.fit.enough) && has_figures(record) {
            break;
        }
        let candidate = Candidate::new(index, record, wanted);
        if best.as_ref().is_none_or(|best| candidate.beats(best)) {
            best = Some(candidate);
        }
    }
    best
}

/// Moves the header from `rows` to `head`, and drops what is above it.
pub(super) fn take(rows: &mut Block, head: &mut Head, wanted: &Wanted) -> Result<()> {
    let header = find(rows, wanted)
        .ok_or_else(|| Error::invalid("the file has no header row; export it again"))?;
    for record in rows.records().take(header.index + 1) {
        if let Some(fault) = record.fault {
            return Err(Error::invalid(format!("row {}: {fault}", record.number)));
        }
    }
    let above = rows.records().take(header.index);
    let unread = above.filter(|&record| looks_like_data(record, header.names.len()));
    match unread.count() {
        0 => {}
        count => head.warnings.push(format!(
            "{} with figures above the header in row {} went unread.",
            counted(count as u64, "row"),
            header.number
        )),
    }
    rows.drop_rows(header.index + 1);
    head.header_row = Some(header.number);
    head.columns = header.names;
    Ok(())
}

fn looks_like_data(record: Record, width: usize) -> bool {
    let filled = record.texts().filter(|cell| !cell.is_empty()).count();
    filled >= width.max(2) && has_figures(record)
}
