//! Finding the row of column names below any title.

use super::{Block, Fit, Head, Record, Wanted};
use crate::cell::{number, text};
use crate::error::counted;
use crate::{Error, Result};

/// How many rows may stand above the header.
pub(super) const SEARCHED_ROWS: usize = 50;

pub(super) struct Found {
    index: usize,
    number: u64,
    pub(super) names: Vec<String>,
    pub(super) fit: Fit,
}

fn names(record: Record) -> Vec<String> {
    record
        .texts()
        .map(|cell| text::name(&cell[..cell.len().min(400)]))
        .collect()
}

/// The row that fits best, then the widest, then the earliest.
pub(super) fn find(rows: &Block, wanted: &Wanted) -> Option<Found> {
    let mut best: Option<(Found, usize)> = None;
    for (index, record) in rows.records().take(SEARCHED_ROWS).enumerate() {
        let names = names(record);
        let words = record
            .texts()
            .filter(|cell| !cell.is_empty() && number::readings(cell).is_none())
            .count();
        let found = Found {
            index,
            number: record.number,
            fit: (wanted.fit)(&names),
            names,
        };
        // Once a header suffices, a row below it with figures in it is data, whatever its words.
        let has_figures = record.texts().any(|cell| number::readings(cell).is_some());
        match &best {
            Some((old, _)) if old.fit.enough && has_figures => break,
            Some((old, old_words)) if (old.fit, *old_words) >= (found.fit, words) => {}
            _ => best = Some((found, words)),
        }
    }
    best.map(|(found, _)| found)
}

/// Moves the header from `rows` to `head`, and drops what is above it.
pub(super) fn take(rows: &mut Block, head: &mut Head, wanted: &Wanted) -> Result<()> {
    let found = find(rows, wanted)
        .ok_or_else(|| Error::invalid("the file has no header row; export it again"))?;
    if let Some(record) = rows
        .records()
        .take(found.index + 1)
        .find(|record| record.fault.is_some())
    {
        return Err(Error::invalid(format!(
            "row {}: {}",
            record.number,
            record.fault.unwrap_or_default()
        )));
    }
    let is_full = |record: &Record| {
        record.texts().filter(|cell| !cell.is_empty()).count() >= found.names.len().max(2)
    };
    let has_figures = |record: &Record| record.texts().any(|cell| number::readings(cell).is_some());
    let like_data = rows
        .records()
        .take(found.index)
        .filter(is_full)
        .filter(has_figures)
        .count();
    if like_data > 0 {
        let (rows, number) = (counted(like_data as u64, "row"), found.number);
        head.warnings.push(format!(
            "{rows} with figures above the header in row {number} went unread."
        ));
    }
    rows.drop_rows(found.index + 1);
    (head.header_row, head.columns) = (Some(found.number), found.names);
    Ok(())
}
