//! Rows that are no usage: totals, notes and the header again.

use crate::cell::currency::Currency;
use crate::cell::text::{self, Label};
use crate::layout::Reading;
use crate::table::Record;

/// What a row of units below the header may hold, besides currencies.
const UNITS: [&str; 10] = [
    "", "tokens", "count", "requests", "text", "id", "date", "yyyymmdd", "unit", "units",
];

/// Whether the labels alone show a total. Other totals are found by their figures, in file order.
#[inline]
pub(super) fn is_total(
    reading: &Reading,
    record: Record,
    customer: Option<&[u8]>,
    label: Label,
) -> bool {
    match (label, customer) {
        (Label::None, Some(_)) => {
            (reading.text.model).is_some_and(|model| says_total(record.cell(model).bytes))
        }
        (Label::None, None) => {
            let filled = record.texts().filter(|cell| !cell.is_empty());
            filled.take(2).any(says_total)
        }
        (Label::Wholly, _) => details(reading, record).any(is_void),
        (Label::Partly, _) => {
            details(reading, record).next().is_some() && details(reading, record).all(is_void)
        }
    }
}

/// The cells that a total leaves void: the model and the date.
fn details<'a>(reading: &Reading, record: Record<'a>) -> impl Iterator<Item = &'a [u8]> {
    let columns = [reading.text.model, reading.text.date].into_iter();
    columns
        .flatten()
        .map(move |column| record.cell(column).bytes)
}

fn is_void(cell: &[u8]) -> bool {
    text::is_blank(cell) || text::total_label(cell) != Label::None
}

#[inline]
fn says_total(cell: &[u8]) -> bool {
    text::total_label(cell) == Label::Wholly
}

pub(super) fn has_total_for_date(reading: &Reading, record: Record) -> bool {
    (reading.text.date)
        .is_some_and(|date| text::total_label(record.cell(date).bytes) != Label::None)
}

/// A remark in one cell, a comment, the header again, or a row of units below it.
pub(super) fn is_note(reading: &Reading, record: Record) -> bool {
    let first = record.cell(0).bytes;
    let is_short = reading.width.is_some_and(|width| record.len() < width);
    let is_alone = !first.is_empty() && record.texts().skip(1).all(<[u8]>::is_empty);
    let is_remark = is_alone && (is_short || reading.text.customers.first() != Some(&0));
    let is_comment = is_short && first.starts_with(b"#");
    is_remark || is_comment || is_header(reading, record) || record.texts().all(is_unit)
}

fn is_header(reading: &Reading, record: Record) -> bool {
    let mut pairs = record.texts().zip(&reading.names[..reading.own_columns]);
    record.len() >= 2 && pairs.all(|(cell, name)| text::key(&text::decode(cell)) == name.key)
}

fn is_unit(cell: &[u8]) -> bool {
    let unit = text::key(&text::decode(cell));
    UNITS.contains(&unit.as_str()) || Currency::known(&unit).is_some()
}
