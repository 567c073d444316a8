//! A table's names and first rows, from which all decisions about it are made.

use std::ops::Range;

use super::declaration::Layout;
use super::names::Name;
use crate::cell::{number, text};
use crate::error::{listed, quoted};
use crate::table::{Block, Record};
use crate::{Options, Role};

/// How many cells of a column are tried to see what it holds.
const TRIED: usize = 200;
/// How many are searched for one that has something.
const SEARCHED: usize = 2000;

pub(super) struct Survey<'a> {
    pub(super) names: &'a [Name],
    pub(super) sample: &'a Block,
    /// The columns that appeared only after the sample.
    pub(super) late: Range<usize>,
    pub(super) layout: &'static Layout,
    pub(super) options: &'a Options,
    /// There is a price list.
    pub(super) priced: bool,
}

impl Survey<'_> {
    /// Whether the user chose the role's column, or said that there is none.
    pub(super) fn is_chosen(&self, role: Role) -> bool {
        self.options.columns.contains_key(&role)
    }

    /// Every name, for a message.
    pub(super) fn all_names(&self) -> String {
        let names = self.names.iter().map(|name| &name.text);
        listed(names.filter(|name| !name.is_empty()))
    }

    pub(super) fn quoted(&self, column: usize) -> String {
        quoted(&self.names[column].text)
    }

    /// The cells of a column that are not blank.
    pub(super) fn values(&self, column: usize) -> impl Iterator<Item = &[u8]> + Clone {
        let cells = self.sample.column(column).map(|cell| cell.bytes);
        cells.filter(|cell| !text::is_blank(cell))
    }

    pub(super) fn is_empty(&self, column: usize) -> bool {
        self.values(column).next().is_none()
    }

    /// Whether the column has values, and at least half of the first ones pass `test`.
    pub(super) fn mostly(&self, column: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        let tried = self.values(column).take(TRIED);
        let passed = tried.clone().filter(|cell| test(cell)).count();
        passed > 0 && passed * 2 >= tried.count()
    }

    /// Whether one of the first values passes `test`.
    pub(super) fn any(&self, column: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        self.values(column).take(SEARCHED).any(test)
    }

    /// The first figures of a column.
    pub(super) fn figures(&self, column: usize) -> Vec<f64> {
        self.values(column)
            .take(SEARCHED)
            .filter_map(rough_figure)
            .collect()
    }

    pub(super) fn has_only_whole_numbers(&self, column: usize) -> bool {
        self.figures(column)
            .iter()
            .all(|figure| figure.fract() == 0.0)
    }

    /// The first rows.
    pub(super) fn first_records(&self) -> impl Iterator<Item = Record<'_>> {
        self.sample.records().take(SEARCHED)
    }
}

/// A cell's figure before the decimal mark of its column is settled.
pub(super) fn rough_figure(cell: &[u8]) -> Option<f64> {
    if let Some(whole) = number::digits(cell) {
        return Some(whole as f64);
    }
    let readings = number::readings(cell)?;
    readings.point.or(readings.comma)
}
