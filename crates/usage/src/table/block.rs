//! Rows of cells that share one buffer.

use crate::Result;
use crate::cell::{Cell, Stored, eight, number};

/// Few files have shorter cells or rows, so a block sized by these seldom has to grow.
const SHORT_CELL_BYTES: usize = 6;
const SHORT_ROW_BYTES: usize = 32;

/// A range of a block's text. Blocks are far smaller than 4 GiB, since rows are capped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub(crate) const EMPTY: Self = Self { start: 0, end: 0 };

    pub(crate) fn is_empty(self) -> bool {
        self.start == self.end
    }
}

/// A range of `text` without the spaces and control codes at its ends.
#[inline]
pub(super) fn trimmed(text: &[u8], start: usize, end: usize) -> Span {
    let cell = &text[start..end];
    match (cell.first(), cell.last()) {
        (Some(&first), Some(&last)) if first > b' ' && last > b' ' => Span {
            start: start as u32,
            end: end as u32,
        },
        _ => trimmed_bytewise(text, start, end),
    }
}

fn trimmed_bytewise(text: &[u8], mut start: usize, end: usize) -> Span {
    let mut cell = &text[start..end];
    while let [0..=b' ', rest @ ..] = cell {
        (cell, start) = (rest, start + 1);
    }
    while let [rest @ .., 0..=b' '] = cell {
        cell = rest;
    }
    Span {
        start: start as u32,
        end: (start + cell.len()) as u32,
    }
}

/// A cell's place in the text.
#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    span: Span,
    stored: Stored,
}

/// A row's place among the cells.
#[derive(Clone, Copy, Debug)]
struct Entry {
    number: u64,
    cells: Span,
    fault: Option<&'static str>,
}

/// Rows that are not wholly empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(super) text: Vec<u8>,
    cells: Vec<Slot>,
    rows: Vec<Entry>,
    /// Where the cells of the unfinished row start.
    open: usize,
    /// The fields taken out of JSON text: `inner_width` for each row, numbered from `inner_from`.
    inner: Vec<Slot>,
    inner_from: Option<usize>,
    inner_width: usize,
    /// What to add to the row numbers of later blocks: delimited text numbers each block from 1.
    pub(crate) advance: u64,
}

impl Block {
    pub(super) fn sized_for(bytes: usize) -> Self {
        Self {
            cells: Vec::with_capacity(bytes / SHORT_CELL_BYTES),
            rows: Vec::with_capacity(bytes / SHORT_ROW_BYTES),
            ..Self::default()
        }
    }

    /// A block whose cells are still to be marked in `text`.
    pub(super) fn over(text: Vec<u8>) -> Self {
        let sized = Self::sized_for(text.capacity());
        Self { text, ..sized }
    }

    /// Adds a cell of the text.
    #[inline]
    pub(super) fn mark(&mut self, span: Span) {
        self.cells.push(Slot {
            span,
            stored: Stored::Text,
        });
    }

    /// Sets a cell of the unfinished row to a part of the text, unless that is empty.
    #[inline(always)]
    pub(super) fn set(&mut self, column: usize, span: Span, stored: Stored) {
        if span.is_empty() {
            return;
        }
        let place = self.open + column;
        while self.cells.len() < place {
            self.cells.push(Slot::default());
        }
        match self.cells.get_mut(place) {
            Some(slot) => *slot = Slot { span, stored },
            None => self.cells.push(Slot { span, stored }),
        }
    }

    /// The same for the text from `start` on, which is dropped if it is blank.
    #[inline(always)]
    pub(super) fn set_from(&mut self, column: usize, start: usize, stored: Stored) {
        let span = trimmed(&self.text, start, self.text.len());
        if span.is_empty() {
            self.text.truncate(start);
        }
        self.set(column, span, stored);
    }

    /// The same for other text.
    pub(super) fn put(&mut self, column: usize, text: &str, stored: Stored) {
        let start = self.text.len();
        self.text.extend_from_slice(text.as_bytes());
        self.set_from(column, start, stored);
    }

    pub(super) fn open_cells(&self) -> usize {
        self.cells.len() - self.open
    }

    #[inline]
    pub(super) fn end_row(&mut self, number: u64, fault: Option<&'static str>) {
        if fault.is_none()
            && self.cells[self.open..]
                .iter()
                .all(|slot| slot.span.is_empty())
        {
            self.cells.truncate(self.open);
            return;
        }
        self.rows.push(Entry {
            number,
            cells: Span {
                start: self.open as u32,
                end: self.cells.len() as u32,
            },
            fault,
        });
        self.open = self.cells.len();
    }

    /// Adds `rows` rows of `width` cells, numbered from `first`. `fill` fills each column in turn.
    pub(super) fn add_by_column(
        &mut self,
        first: u64,
        rows: usize,
        width: usize,
        mut fill: impl FnMut(usize, &mut ColumnCells) -> Result<()>,
    ) -> Result<()> {
        self.cells.resize(self.open + rows * width, Slot::default());
        for column in 0..width {
            let mut cells = ColumnCells {
                text: &mut self.text,
                slots: &mut self.cells[self.open + column..],
                width,
            };
            fill(column, &mut cells)?;
        }
        for number in (first..).take(rows) {
            let slots = &self.cells[self.open..][..width];
            if let Some(last) = slots.iter().rposition(|slot| !slot.span.is_empty()) {
                self.rows.push(Entry {
                    number,
                    cells: Span {
                        start: self.open as u32,
                        end: (self.open + last + 1) as u32,
                    },
                    fault: None,
                });
            }
            self.open += width;
        }
        Ok(())
    }

    /// Roughly the memory in use.
    pub(super) fn size(&self) -> usize {
        self.text.len() + self.cells.len() * 4
    }

    pub(super) fn number_after(&mut self, earlier_rows: u64) {
        for row in &mut self.rows {
            row.number += earlier_rows;
        }
    }

    pub(super) fn drop_rows(&mut self, count: usize) {
        self.rows.drain(..count);
    }

    /// Whether a sample is so small that no rows can have followed it.
    pub(crate) fn is_whole_table(&self) -> bool {
        self.size() < super::SAMPLE_BYTES / 2
    }

    /// Gives every row `width` empty cells, whose columns are numbered from `from`.
    pub(super) fn open_inner(&mut self, from: usize, width: usize) {
        self.inner = vec![Slot::default(); self.rows.len() * width];
        (self.inner_from, self.inner_width) = (Some(from), width);
    }

    pub(super) fn put_inner(&mut self, row: usize, place: usize, text: &str, stored: Stored) {
        let start = self.text.len();
        self.text.extend_from_slice(text.as_bytes());
        let span = trimmed(&self.text, start, self.text.len());
        self.inner[row * self.inner_width + place] = Slot { span, stored };
    }

    #[inline]
    pub(super) fn record(&self, row: usize) -> Record<'_> {
        let Entry {
            number,
            cells,
            fault,
        } = self.rows[row];
        Record {
            number,
            fault,
            text: &self.text,
            cells: &self.cells[cells.start as usize..cells.end as usize],
            inner: &self.inner[row * self.inner_width..][..self.inner_width],
            inner_from: self.inner_from.unwrap_or(usize::MAX),
        }
    }

    pub(crate) fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> + Clone {
        (0..self.rows.len()).map(|row| self.record(row))
    }

    /// The rows' numbers, which is all that some callers need of their records.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = u64> {
        self.rows.iter().map(|row| row.number)
    }

    #[inline]
    pub(crate) fn bytes(&self, span: Span) -> &[u8] {
        &self.text[span.start as usize..span.end as usize]
    }

    pub(crate) fn column(&self, index: usize) -> impl Iterator<Item = Cell<'_>> + Clone {
        self.records().map(move |record| record.cell(index))
    }
}

/// One column of the rows that are being added to a block.
pub(super) struct ColumnCells<'a> {
    pub(super) text: &'a mut Vec<u8>,
    /// From its cell in the first row on.
    slots: &'a mut [Slot],
    width: usize,
}

impl ColumnCells<'_> {
    /// Sets its cell in one of those rows to the text from `start` on.
    #[inline(always)]
    pub(super) fn set_from(&mut self, row: usize, start: usize, stored: Stored) {
        let span = trimmed(self.text, start, self.text.len());
        if !span.is_empty() {
            self.slots[row * self.width] = Slot { span, stored };
        }
    }
}

/// One row.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    /// As a spreadsheet would number it, apart from [`Block::advance`].
    pub(crate) number: u64,
    /// Why its cells cannot be trusted.
    pub(crate) fault: Option<&'static str>,
    text: &'a [u8],
    cells: &'a [Slot],
    inner: &'a [Slot],
    inner_from: usize,
}

impl<'a> Record<'a> {
    /// How many cells the file gives it.
    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    /// A cell past the row's end is empty.
    #[inline]
    fn slot(&self, column: usize) -> Slot {
        let slot = match column.checked_sub(self.inner_from) {
            None => self.cells.get(column),
            Some(place) => self.inner.get(place),
        };
        slot.copied().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn span(&self, column: usize) -> Span {
        self.slot(column).span
    }

    #[inline]
    pub(crate) fn bytes(&self, span: Span) -> &'a [u8] {
        &self.text[span.start as usize..span.end as usize]
    }

    #[inline]
    pub(crate) fn cell(&self, column: usize) -> Cell<'a> {
        let Slot { span, stored } = self.slot(column);
        Cell {
            bytes: self.bytes(span),
            stored,
        }
    }

    /// A cell's value, if it is all digits, as [`number::digits`] reads it.
    #[inline(always)]
    pub(crate) fn digits(&self, column: usize) -> Option<u64> {
        let span = self.span(column);
        let length = (span.end - span.start) as usize;
        match self.text[span.start as usize..].first_chunk() {
            Some(&bytes) if length <= eight::DIGITS => eight::read(bytes, length),
            _ => number::digits(self.bytes(span)),
        }
    }

    /// The cells that the file gives it.
    pub(crate) fn texts(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        self.cells.iter().map(move |slot| self.bytes(slot.span))
    }
}
