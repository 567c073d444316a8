//! One cell as a figure, with errors that name its column.

use crate::cell::currency::Currency;
use crate::cell::{Stored, text};
use crate::error::quoted;
use crate::layout::{CENT, Numbers, Reading};
use crate::table::Record;
use crate::{Error, Result};

/// The largest believable figure in a cell. It keeps every sum finite and token counts exact.
pub(super) const LARGEST: f64 = 1e15;

/// A figure, and the currency that its cell shows.
#[derive(Clone, Copy, Default)]
pub(super) struct Figure {
    pub(super) value: f64,
    pub(super) currency: Option<Currency>,
}

#[cold]
pub(super) fn in_column(reading: &Reading, column: usize, error: Error) -> Error {
    error.at(format_args!(
        "column {}",
        quoted(&reading.names[column].text)
    ))
}

/// An error about a cell, whose text `complaint` follows.
#[cold]
pub(super) fn refuse(reading: &Reading, record: Record, column: usize, complaint: &str) -> Error {
    let cell = quoted(&text::decode(record.cell(column).bytes));
    in_column(
        reading,
        column,
        Error::invalid(format!("{cell} {complaint}")),
    )
}

pub(super) fn scaled(value: f64, scale: f64) -> f64 {
    // Dividing is exact where multiplying by 0.01 is not.
    if scale == CENT {
        value / 100.0
    } else {
        value * scale
    }
}

#[inline]
pub(super) fn figure(
    reading: &Reading,
    record: Record,
    numbers: &Numbers,
) -> Result<Option<Figure>> {
    let read = numbers.notation.read(record.cell(numbers.column));
    let Some((written, currency)) =
        read.map_err(|error| in_column(reading, numbers.column, error))?
    else {
        return Ok(None);
    };
    let value = scaled(written, numbers.scale);
    if value.abs() > LARGEST {
        return Err(refuse(
            reading,
            record,
            numbers.column,
            "is too large to be usage; correct it",
        ));
    }
    Ok(Some(Figure { value, currency }))
}

#[inline(always)]
pub(super) fn count(reading: &Reading, record: Record, numbers: &Numbers) -> Result<Option<f64>> {
    match record.digits(numbers.column) {
        // By way of a signed number, which converts faster.
        Some(count) if numbers.scale == 1.0 => Ok(Some(count as i64 as f64)),
        _ => written_count(reading, record, numbers),
    }
}

fn written_count(reading: &Reading, record: Record, numbers: &Numbers) -> Result<Option<f64>> {
    let is_text = record.cell(numbers.column).stored == Stored::Text;
    let complaint = match figure(reading, record, numbers)? {
        Some(figure) if figure.value < 0.0 => "is negative, which a count cannot be",
        Some(figure) if figure.currency.is_some() && is_text => {
            "is money, where a count is expected"
        }
        other => return Ok(other.map(|figure| figure.value)),
    };
    Err(refuse(reading, record, numbers.column, complaint))
}

/// The first count among `columns` that is not zero; `None` if all are blank.
#[inline(always)]
pub(super) fn first_count(
    reading: &Reading,
    record: Record,
    columns: &[Numbers],
) -> Result<Option<f64>> {
    let mut found = None;
    for numbers in columns {
        found = count(reading, record, numbers)?.or(found);
        if found.is_some_and(|count| count != 0.0) {
            break;
        }
    }
    Ok(found)
}
