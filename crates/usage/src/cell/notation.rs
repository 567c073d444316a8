//! The decimal mark of a whole column.

use super::content::{Cell, Stored};
use super::currency::Currency;
use super::{number, text};
use crate::DecimalMark::{self, Comma, Point};
use crate::error::{option, quoted};
use crate::{Error, Result};

/// What the first cells of a column show about its decimal mark.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Evidence {
    /// The mark that the first telling cell needs.
    pub(crate) proved: Option<DecimalMark>,
    /// The mark under which cells such as 1,234 are thousands.
    thousands_under: Option<DecimalMark>,
    small_whole: bool,
    large_ungrouped: bool,
}

impl Evidence {
    pub(crate) fn of<'a>(cells: impl Iterator<Item = Cell<'a>>) -> Self {
        let mut seen = Self::default();
        for cell in cells.filter(|cell| cell.stored == Stored::Text && !cell.bytes.is_empty()) {
            let mut whole = number::digits(cell.bytes).map(|value| value as f64);
            if let Some(readings) = whole
                .is_none()
                .then(|| number::readings(cell.bytes))
                .flatten()
            {
                seen.proved = readings.proves();
                if seen.proved.is_some() {
                    break;
                }
                seen.thousands_under = seen.thousands_under.or(readings.thousands_under());
                whole = readings
                    .point
                    .filter(|_| readings.thousands_under().is_none());
            }
            seen.small_whole |= whole.is_some_and(|value| value.abs() < 1e3);
            seen.large_ungrouped |= whole.is_some_and(|value| value.abs() >= 1e3);
        }
        seen
    }

    /// The mark shared by all the columns that prove one.
    pub(crate) fn agreed(columns: impl Iterator<Item = Self>) -> Option<DecimalMark> {
        let mut marks = columns.filter_map(|column| column.proved);
        marks
            .next()
            .filter(|&first| marks.all(|mark| mark == first))
    }

    /// Settles the column. `elsewhere` is what the file's other columns prove, and `counts` says
    /// that its values are whole numbers by nature.
    pub(crate) fn settle(
        self,
        elsewhere: Option<DecimalMark>,
        counts: bool,
        delimiter: Option<u8>,
    ) -> Notation {
        // Semicolons are what spreadsheets write where the decimal mark is a comma.
        let continental = delimiter == Some(b';');
        let grouped_throughout = self.small_whole && !self.large_ungrouped;
        let mark = match self.thousands_under {
            _ if self.proved.is_some() => self.proved,
            Some(Point) if counts && !self.large_ungrouped => Some(Point),
            Some(Comma) if counts && !self.large_ungrouped && (continental || self.small_whole) => {
                elsewhere.or(Some(Comma))
            }
            _ if elsewhere.is_some() => elsewhere,
            _ if continental => None,
            Some(Point) => {
                (counts || (grouped_throughout && delimiter == Some(b','))).then_some(Point)
            }
            // Spreadsheets of every country write tabs.
            Some(Comma) => {
                (!(counts || (grouped_throughout && delimiter == Some(b'\t')))).then_some(Point)
            }
            None => return Notation::Open(Some(if counts { b',' } else { b'.' })),
        };
        mark.map_or(Notation::Open(None), Notation::Certain)
    }
}

/// How to read the numbers of one column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Notation {
    /// A cell that contradicts this mark is an error.
    Certain(DecimalMark),
    /// Nothing settles the mark. A cell that can be read both ways is an error, unless it is
    /// written with this character, which then has its English meaning.
    Open(Option<u8>),
}

impl Notation {
    /// The cell's value and currency; `None` for a blank.
    #[inline]
    pub(crate) fn read(self, cell: Cell) -> Result<Option<(f64, Option<Currency>)>> {
        match number::digits(cell.bytes) {
            Some(value) => Ok(Some((value as f64, cell.stored.currency()))),
            None if text::is_blank(cell.bytes) => Ok(None),
            None => self.read_written(cell).map(Some),
        }
    }

    fn read_written(self, cell: Cell) -> Result<(f64, Option<Currency>)> {
        let quick = match self {
            _ if cell.stored != Stored::Text => number::plain(cell.bytes),
            Self::Certain(Point) => {
                number::decimal(cell.bytes, b'.').or_else(|| number::plain(cell.bytes))
            }
            Self::Certain(Comma) => number::decimal(cell.bytes, b','),
            Self::Open(_) if cell.bytes.iter().nth_back(3) == Some(&b'.') => None,
            Self::Open(_) => number::decimal(cell.bytes, b'.'),
        };
        if let Some(value) = quick {
            return Ok((value, cell.stored.currency()));
        }
        let readings = number::readings(cell.bytes).ok_or_else(|| {
            Error::invalid(format!(
                "{} is not a number; write a figure, or leave the cell empty",
                shown(cell)
            ))
        })?;
        let value = match self {
            Self::Certain(mark) => readings.under(mark).ok_or_else(|| misfit(cell, mark))?,
            Self::Open(usual) => {
                let is_clear = readings.thousands_under().is_none()
                    || usual.is_some_and(|usual| cell.bytes.contains(&usual));
                let mark = readings.proves().or(is_clear.then_some(Point));
                (mark.and_then(|mark| readings.under(mark)))
                    .ok_or_else(|| ambiguous(cell, readings))?
            }
        };
        Ok((value, readings.currency))
    }
}

fn shown(cell: Cell) -> String {
    quoted(&text::decode(cell.bytes))
}

fn misfit(cell: Cell, mark: DecimalMark) -> Error {
    Error::invalid(format!(
        "{} does not fit a column read with a decimal {}; write the whole column one way, or set \
         {}",
        shown(cell),
        if mark == Point { "point" } else { "comma" },
        option("decimal")
    ))
}

fn ambiguous(cell: Cell, readings: number::Readings) -> Error {
    let detail = format!(
        "{} is ambiguous; set {} to point for {} or comma for {}",
        shown(cell),
        option("decimal"),
        readings.point.unwrap_or(0.0),
        readings.comma.unwrap_or(0.0)
    );
    Error::option("decimal", detail)
}
