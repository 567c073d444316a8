//! What can be declared about a vendor's export.
//!
//! Columns are written as the vendor spells them, less any spaces, and several are separated by
//! spaces. Letter case and punctuation do not count when they are matched.

use super::field::Field;
use super::names::Name;
use crate::table::KeyedRows;
use crate::{CachedTokens, Reason};

/// Whether a count is inside another or beside it.
pub(crate) type Overlap = CachedTokens;

/// One vendor's export. Whatever it does not declare is worked out as for any file.
#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) name: &'static str,
    /// It is recognised if it has all the columns of any one of these.
    pub(super) signs: &'static [&'static str],
    /// Its customer columns, the most specific first. One of them serves the whole file.
    pub(super) customers: &'static str,
    /// The columns of a field, where names alone would mislead. In each row the first one that has
    /// something counts.
    pub(super) columns: &'static [(Field, &'static str)],
    /// Fields in a cell of JSON text that the first rows may happen to lack.
    pub(super) inner_fields: &'static str,
    /// Where its JSON has an object of rows in place of a list.
    pub(super) keyed_rows: Option<KeyedRows>,
    /// Whether its input column counts cached tokens.
    pub(super) cached: Option<Overlap>,
    /// The marks of a row in which it does not, whatever `cached` says.
    pub(super) cached_separate_if: &'static [Mark],
    /// Whether its output column counts reasoning tokens.
    pub(super) reasoning: Option<Overlap>,
    /// Whether its input and output columns count audio and image tokens.
    pub(super) media: Overlap,
    /// Its total of tokens never has the cached ones, and so says nothing about them.
    pub(super) total_omits_cached: bool,
    pub(super) money_unit: MoneyUnit,
    /// Its money is in dollars, unless the file names a currency.
    pub(super) dollars: bool,
    /// Each row is one request, unless a column counts them.
    pub(super) rows_are_requests: bool,
    /// Its counts of requests can have fractions.
    pub(super) weighted_requests: bool,
    /// Its pages list every day, so a gap in the dates is a missing page.
    pub(crate) lists_idle_days: bool,
    /// Which rows do not count.
    pub(super) rules: &'static [Rule],
}

/// What a file with no vendor declares: nothing.
pub(super) const PLAIN: Layout = Layout {
    name: "plain",
    signs: &[],
    customers: "",
    columns: &[],
    inner_fields: "",
    keyed_rows: None,
    cached: None,
    cached_separate_if: &[],
    reasoning: None,
    media: Overlap::Inside,
    total_omits_cached: false,
    money_unit: MoneyUnit::AsNamed,
    dollars: false,
    rows_are_requests: false,
    weighted_requests: false,
    lists_idle_days: false,
    rules: &[],
};

/// What one of a money column is worth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MoneyUnit {
    /// What the column's name or the row's currency says, or else whole money.
    AsNamed,
    Whole,
    Cents,
    /// Cents, apart from these currencies, which have no decimals or three.
    Smallest {
        no_decimals: &'static str,
        three_decimals: &'static str,
    },
}

/// A column that has one of some values, in any letter case.
#[derive(Debug)]
pub(crate) struct Mark {
    pub(super) column: &'static str,
    pub(crate) values: &'static [&'static str],
}

/// What becomes of a row.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Standing {
    #[default]
    Counts,
    /// It counts, with a warning.
    Doubtful,
    LeftOut(Reason),
}

/// Rows that do not simply count. A rule never applies to an empty cell.
#[derive(Debug)]
pub(crate) enum Rule {
    If(Mark, Standing),
    Unless(Mark, Standing),
}

impl Rule {
    pub(crate) fn mark(&self) -> &Mark {
        match self {
            Self::If(mark, _) | Self::Unless(mark, _) => mark,
        }
    }
}

impl Layout {
    pub(super) fn is_plain(&self) -> bool {
        self.signs.is_empty()
    }

    pub(super) fn matches(&self, names: &[Name]) -> bool {
        self.signs.iter().any(|sign| {
            (sign.split_whitespace())
                .all(|spelling| names.iter().any(|name| name.answers_to(spelling)))
        })
    }

    /// The columns that it declares for `field`, in its order.
    pub(super) fn columns_of(&self, field: Field, names: &[Name]) -> Vec<usize> {
        let declared = self.columns.iter().filter(|(known, _)| *known == field);
        let found: Vec<_> = declared
            .flat_map(|(_, spellings)| spellings.split_whitespace())
            .filter_map(|spelling| shallowest(names, spelling))
            .collect();
        // A deeper field of the same name belongs to something else, such as a fee.
        let top = found.iter().map(|found| found.depth).min();
        let at_top = found.iter().filter(|found| Some(found.depth) == top);
        at_top.map(|found| found.column).collect()
    }

    /// Whether the declaration speaks of this column.
    pub(super) fn mentions(&self, name: &Name) -> bool {
        let columns = self.columns.iter().map(|(_, spellings)| *spellings);
        let marks = self.cached_separate_if.iter().map(|mark| mark.column);
        let mut paths = columns.chain(marks).flat_map(str::split_whitespace);
        let mut customers = self.customers.split_whitespace();
        paths.any(|spelling| spelling.contains('.') && name.answers_to(spelling))
            || (name.meaning.is_none() && customers.any(|spelling| name.answers_to(spelling)))
    }
}

impl Mark {
    pub(super) fn find(&self, names: &[Name]) -> Option<usize> {
        names.iter().position(|name| name.answers_to(self.column))
    }
}

struct Found {
    depth: usize,
    column: usize,
}

fn shallowest(names: &[Name], spelling: &str) -> Option<Found> {
    let found = names.iter().enumerate().filter_map(|(column, name)| {
        let depth = name.depth_of(spelling)?;
        Some(Found { depth, column })
    });
    found.min_by_key(|found| found.depth)
}
