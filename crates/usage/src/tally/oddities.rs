//! Rows that were used but deserve a word.

use std::collections::BTreeSet;

use super::entry::{Entry, Place};
use crate::Valuation;
use crate::error::{counted, listed, option};
use crate::layout::{Reading, Standing};

/// How far the price list may be from a file's own money column without a warning.
const DISAGREEMENT: f64 = 0.05;
/// The share of all tokens by which totals may miss their counts without a warning.
const OFF_TOTAL: f64 = 0.001;

/// The rows with one oddity.
#[derive(Default)]
struct Oddity {
    rows: u64,
    /// The sum of whatever measures it.
    size: f64,
    first: String,
}

impl Oddity {
    fn note(&mut self, size: f64, place: &Place, entry: Entry) {
        if self.rows == 0 {
            self.first = place.of(entry.number);
        }
        self.rows += 1;
        self.size += size;
    }

    /// "3 rows (first: usage.csv, row 2)"; `None` if there are none.
    fn rows(&self) -> Option<String> {
        (self.rows > 0).then(|| format!("{} (first: {})", counted(self.rows, "row"), self.first))
    }
}

#[derive(Default)]
pub(super) struct Oddities {
    gaps: Oddity,
    fractions: Oddity,
    undated: Oddity,
    doubtful: Oddity,
    unread: Oddity,
    unread_columns: BTreeSet<String>,
    off_total: Oddity,
    hidden: Oddity,
    /// Rows with the id of the row before, and other figures.
    restated: Oddity,
    last_request: Option<u32>,
    /// The list value and the money column, over the rows that have both.
    priced_value: f64,
    stated_amount: f64,
}

impl Oddities {
    /// Looks at a used row, which is worth `value`.
    #[inline]
    pub(super) fn note(&mut self, entry: Entry, value: f64, reading: &Reading, place: &Place) {
        let row = entry.row;
        if row.when.is_none() {
            self.undated.note(0.0, place, entry);
        }
        if row.standing == Standing::Doubtful && value != 0.0 {
            self.doubtful.note(value, place, entry);
        }
        if let Some(fingerprint) = row.fingerprint
            && self.last_request.replace(fingerprint.request) == Some(fingerprint.request)
            && reading.tokens.wide().is_some()
        {
            self.restated.note(value, place, entry);
        }
        if reading.valuation != Some(Valuation::Tokens) {
            return;
        }
        if row.has_gap {
            self.gaps.note(0.0, place, entry);
        }
        if row.has_fraction {
            self.fractions.note(0.0, place, entry);
        }
        if let Some(amount) = row.amount {
            self.priced_value += value;
            self.stated_amount += amount;
        }
        if let Some(extras) = &row.extras {
            for (oddity, size) in [
                (&mut self.unread, extras.unread),
                (&mut self.off_total, extras.off_total),
                (&mut self.hidden, f64::from(extras.hides_tokens)),
            ] {
                if size > 0.0 {
                    oddity.note(size, place, entry);
                }
            }
        }
    }

    pub(super) fn end_table(&mut self, reading: &Reading) {
        let unread = reading
            .tokens
            .details()
            .into_iter()
            .flat_map(|details| &details.unread);
        (self.unread_columns)
            .extend(unread.map(|numbers| reading.names[numbers.column].text.clone()));
    }

    /// `is_dated` says that the files have a period, and `tokens` is how many they have.
    pub(super) fn warnings(&self, is_dated: bool, tokens: f64) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(rows) = self.gaps.rows() {
            warnings.push(format!(
                "An empty input or output cell counts as zero in {rows}."
            ));
        }
        if let Some(rows) = self.fractions.rows() {
            let setting = option("decimal");
            warnings.push(format!(
                "Token counts have fractions in {rows}. Check their unit, and {setting}."
            ));
        }
        if let Some(rows) = self.undated.rows().filter(|_| is_dated) {
            warnings.push(format!(
                "The period is taken to hold the {rows} without a date too."
            ));
        }
        if let Some(rows) = self.doubtful.rows() {
            warnings.push(format!(
                "Usage worth {:.2} was counted in {rows} marked as failed, as cancelled or as \
                 unpaid, a test or something other than a model's usage. Remove any that were not \
                 charged as usage.",
                self.doubtful.size
            ));
        }
        if let Some(rows) = self.restated.rows() {
            warnings.push(format!(
                "Usage worth {:.2} was counted in {rows} with the id of the row before but other \
                 figures. If a request is logged again as it streams, keep only its last row.",
                self.restated.size
            ));
        }
        warnings.extend(self.on_tokens(tokens));
        let (value, amount) = (self.priced_value, self.stated_amount);
        if amount > 0.0 && (value / amount - 1.0).abs() > DISAGREEMENT {
            warnings.push(format!(
                "The price list makes {value:.2} of rows for which the file's own money column has \
                 {amount:.2}. The price list was used; to use the column, set {}.",
                option("amount_column")
            ));
        }
        warnings
    }

    fn on_tokens(&self, tokens: f64) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.unread.rows > 0 {
            warnings.push(format!(
                "The counts in {}, {:.0} in all, were not priced on their own. That is right if \
                 the input and output columns count them too and they cost no more.",
                listed(&self.unread_columns),
                self.unread.size
            ));
        }
        if let Some(rows) = self
            .off_total
            .rows()
            .filter(|_| self.off_total.size > OFF_TOTAL * tokens)
        {
            warnings.push(format!(
                "The total of tokens disagrees with the other counts by {:.0} in {rows}. The \
                 counts were priced; check that no column is lacking, such as {}.",
                self.off_total.size,
                option("reasoning_column")
            ));
        }
        if let Some(rows) = self.hidden.rows() {
            warnings.push(format!(
                "The JSON text in {rows} mentions cached tokens that could not be read, because it \
                 is cut short or unlike that of the first rows. Give them a column of their own."
            ));
        }
        warnings
    }
}
