//! A row's date.

use super::figures;
use super::parsed::Row;
use crate::Result;
use crate::cell::date::{self, Day, When};
use crate::cell::{number, text};
use crate::error::option;
use crate::layout::{DateParts, LARGEST_PART, Reading};
use crate::table::Record;

/// The year in which dates without one are placed; it has a 29 February.
pub(crate) const NOMINAL_YEAR: i64 = 2000;

#[inline]
pub(super) fn read(reading: &Reading, record: Record, row: &mut Row) -> Result<()> {
    let Some(column) = reading.text.date else {
        return Ok(());
    };
    // The usual date goes straight into the row, since passing it on in a `Result` is slow.
    if reading.date_parts.is_none()
        && let Some(day) = date::iso_day(record.cell(column).bytes)
    {
        row.when = Some(When::on(day));
    } else {
        row.when = any_date(reading, record, column)?;
    }
    Ok(())
}

fn any_date(reading: &Reading, record: Record, column: usize) -> Result<Option<When>> {
    let cell = record.cell(column).bytes;
    let when = match reading.date_parts {
        Some(parts) => from_parts(record, parts),
        None => date::parse(cell),
    };
    if when.is_some() || reading.dates_optional || text::is_blank(cell) {
        return Ok(when);
    }
    let complaint = format!(
        "is not a date from 1990 to 2099; write it like 2026-01-31, or set {}",
        option("months")
    );
    Err(figures::refuse(reading, record, column, &complaint))
}

fn from_parts(record: Record, parts: DateParts) -> Option<When> {
    let year = match parts.year {
        Some(column) => part(record, column)?,
        None => NOMINAL_YEAR,
    };
    let Some(column) = parts.month else {
        return Some(When::on(
            date::civil(year, 1, 1)? + part(record, parts.day?)? as Day,
        ));
    };
    let month = part(record, column)
        .or_else(|| date::month_number(&text::key(&text::decode(record.cell(column).bytes))))?;
    match parts.day {
        Some(day) => date::civil(year, month, part(record, day)?).map(When::on),
        None => date::month(year, month),
    }
}

fn part(record: Record, column: usize) -> Option<i64> {
    let number = number::plain(record.cell(column).bytes)?;
    (0.0..LARGEST_PART)
        .contains(&number)
        .then_some(number as i64)
}
