//! One table's rows on their way to the ledger: numbered, and with totals picked out.

use std::sync::Arc;

use super::entry::{Entry, Held, Place};
use super::index::WARMED;
use super::ledger::Ledger;
use super::sums::Sums;
use crate::cell::text::{self, Label};
use crate::error::{option, quoted};
use crate::layout::Reading;
use crate::row::{Batch, Line};
use crate::table::Block;
use crate::{Error, Options, Reason, Result, Subject};

/// More rows than this under the name "Total" are a customer's.
const HELD_ROWS: usize = 10_000;
/// Fewer rows than this add up to the next one by chance too often for that alone to mark a total.
const CONVINCING_ROWS: u64 = 8;
/// How closely a row with a total's label must match the others, which may have been rounded.
const LABELLED_TOLERANCE: f64 = 1e-3;
/// How closely a row without one must.
const UNLABELLED_TOLERANCE: f64 = 1e-6;

pub(crate) struct Sheet {
    pub(crate) reading: Arc<Reading>,
    place: Place,
    skip_bad_rows: bool,
    /// The rows in earlier blocks.
    offset: u64,
    read: u64,
    /// The rows that went to the ledger, and their sums.
    entered: u64,
    sums: Sums,
    since_total: Sums,
    /// The newest row, which may turn out to be the last.
    newest: Option<Held>,
    /// Rows of a customer called "Total" that nothing has given away yet.
    labelled: Vec<Held>,
    /// A first row under a name such as "All customers".
    leading: Option<Held>,
}

impl Sheet {
    pub(crate) fn new(
        reading: Arc<Reading>,
        file: &str,
        tab: Option<String>,
        options: &Options,
    ) -> Self {
        Self {
            reading,
            place: Place {
                file: file.into(),
                tab,
            },
            skip_bad_rows: options.skip_bad_rows,
            offset: 0,
            read: 0,
            entered: 0,
            sums: Sums::default(),
            since_total: Sums::default(),
            newest: None,
            labelled: Vec::new(),
            leading: None,
        }
    }

    pub(crate) fn post(&mut self, batch: &Batch, ledger: &mut Ledger) -> Result<()> {
        let Batch { block, lines } = batch;
        let last = (lines.iter()).rposition(|line| line.usage().is_some_and(|row| !row.is_idle()));
        if let Some(held) = self.newest.take_if(|_| last.is_some()) {
            self.usage(held.entry(), ledger)?;
        }
        let mut accounts = [None; WARMED];
        for (index, (number, line)) in block.numbers().zip(lines).enumerate() {
            if index % WARMED == 0 {
                accounts = self.look_ahead(&lines[index..], block, ledger);
            }
            let number = self.offset + number;
            match line {
                Line::Usage(row) => {
                    let entry = Entry {
                        number,
                        row,
                        customer: block.bytes(row.customer),
                        account: accounts[index % WARMED],
                        model: block.bytes(row.model),
                        plan: block.bytes(row.plan),
                    };
                    if Some(index) == last {
                        self.newest = Some(Held::of(entry));
                    } else {
                        self.usage(entry, ledger)?;
                    }
                }
                Line::LeftOut(reason) => ledger.leave_out(*reason, 0.0, || self.place.of(number)),
                Line::Bad(error) => self.bad(number, error, ledger)?,
                Line::Broken(fault) => {
                    return Err(Error::invalid(*fault).at(self.place.row(number)));
                }
            }
        }
        self.read += lines.len() as u64;
        self.offset += block.advance;
        Ok(())
    }

    /// Fetches what the first of `lines` will need, and returns the accounts that were found.
    fn look_ahead(
        &self,
        lines: &[Line],
        block: &Block,
        ledger: &Ledger,
    ) -> [Option<usize>; WARMED] {
        let mut customers: [&[u8]; WARMED] = [&[]; WARMED];
        for (customer, line) in customers.iter_mut().zip(lines) {
            if let Line::Usage(row) = line {
                *customer = block.bytes(row.customer);
            }
        }
        if self.reading.text.request_id.is_some() {
            let rows = lines.iter().take(WARMED).filter_map(Line::usage);
            (ledger.repeats).warm(rows.filter_map(|row| Some(row.fingerprint?.whole)));
        }
        ledger.accounts.look_ahead(&customers)
    }

    fn bad(&self, number: u64, error: &Error, ledger: &mut Ledger) -> Result<()> {
        // What an option settles concerns the whole file, so skipping would drop good rows.
        if error.subject() != Subject::Usage {
            return Err(error.clone().at(self.place.row(number)));
        }
        if !self.skip_bad_rows {
            let detail = format!(
                "{error}. To leave such rows out, set {}",
                option("skip_bad_rows")
            );
            return Err(Error::invalid(detail).at(self.place.row(number)));
        }
        ledger.leave_out(Reason::Unreadable, 0.0, || {
            error.clone().at(self.place.of(number)).to_string()
        });
        Ok(())
    }

    /// Enters a row, unless its label and figures show a total or leave that open.
    #[inline(always)]
    fn usage(&mut self, entry: Entry, ledger: &mut Ledger) -> Result<()> {
        match entry.row.label {
            Label::None => self.enter(entry, ledger),
            _ => self.labelled_usage(entry, ledger),
        }
    }

    fn labelled_usage(&mut self, entry: Entry, ledger: &mut Ledger) -> Result<()> {
        match entry.row.label {
            _ if self.adds_up_earlier_rows(entry) => self.total(entry.number, ledger),
            Label::Partly if self.entered == 0 && self.leading.is_none() => {
                self.leading = Some(Held::of(entry));
            }
            Label::Wholly if self.labelled.len() < HELD_ROWS => self.labelled.push(Held::of(entry)),
            _ => return self.enter(entry, ledger),
        }
        Ok(())
    }

    fn adds_up_earlier_rows(&self, entry: Entry) -> bool {
        let own = Sums::of(entry.row);
        own.equals(self.sums, LABELLED_TOLERANCE)
            || own.equals(self.since_total, LABELLED_TOLERANCE)
    }

    fn total(&mut self, number: u64, ledger: &mut Ledger) {
        self.since_total = Sums::default();
        ledger.leave_out(Reason::Total, 0.0, || self.place.of(number));
    }

    #[inline]
    fn enter(&mut self, entry: Entry, ledger: &mut Ledger) -> Result<()> {
        let own = Sums::of(entry.row);
        self.sums.add(own);
        self.since_total.add(own);
        self.entered += 1;
        (ledger.enter(entry, &self.reading, &self.place))
            .map_err(|error| error.at(self.place.row(entry.number)))
    }

    /// Settles the rows that were held back, and returns how many rows the table had.
    pub(crate) fn close(mut self, ledger: &mut Ledger) -> Result<u64> {
        let last = self.newest.as_ref().map(|held| held.number);
        self.settle_leading(ledger)?;
        if let Some(held) = self.newest.take() {
            self.last_row(held.entry(), ledger)?;
        }
        // The last row may have been the first too.
        self.settle_leading(ledger)?;
        self.settle_labelled(last, ledger)?;
        ledger.end_table(&self.reading, &self.place, self.read, self.sums)?;
        Ok(self.read)
    }

    fn settle_leading(&mut self, ledger: &mut Ledger) -> Result<()> {
        let Some(held) = self.leading.take() else {
            return Ok(());
        };
        let mut rest = self.sums;
        if let Some(last) = self
            .newest
            .as_ref()
            .filter(|last| last.row.label == Label::None)
        {
            rest.add(Sums::of(&last.row));
        }
        if !Sums::of(&held.row).equals(rest, LABELLED_TOLERANCE) {
            return self.enter(held.entry(), ledger);
        }
        self.total(held.number, ledger);
        Ok(())
    }

    /// Rows called "Total" are totals if together they equal the rest. `last` is the last row.
    fn settle_labelled(&mut self, last: Option<u64>, ledger: &mut Ledger) -> Result<()> {
        let labelled = std::mem::take(&mut self.labelled);
        let Some(first) = labelled.first() else {
            return Ok(());
        };
        let mut together = Sums::default();
        for held in &labelled {
            together.add(Sums::of(&held.row));
        }
        let is_sum = together.equals(self.sums, LABELLED_TOLERANCE);
        // A total at the end may be stale, after rows were deleted or added above it.
        let is_stale = labelled.len() == 1
            && Some(first.number) == last
            && self.entered > 0
            && together.reaches_half_of(self.sums);
        for held in &labelled {
            if is_sum || is_stale {
                self.total(held.number, ledger);
            } else {
                self.enter(held.entry(), ledger)?;
            }
        }
        let verdict = match (is_sum, is_stale) {
            (true, _) => return Ok(()),
            (false, true) => "is not the sum of the rows above it. Some may be missing",
            (false, false) => "is not a sum of other rows, so it counts as a customer",
        };
        let name = quoted(&text::name(&first.customer));
        ledger.warn(format!(
            "{name} in {} {verdict}.",
            self.place.of(first.number)
        ));
        Ok(())
    }

    /// The last row can be a total under any name, or none.
    fn last_row(&mut self, entry: Entry, ledger: &mut Ledger) -> Result<()> {
        let is_sum = entry.row.label == Label::None
            && self.entered >= 2
            && Sums::of(entry.row).equals(self.sums, UNLABELLED_TOLERANCE);
        if is_sum && !ledger.knows(entry.customer) {
            if self.is_bare(entry) || self.entered >= CONVINCING_ROWS {
                self.total(entry.number, ledger);
                return Ok(());
            }
            ledger.warn(format!(
                "The figures in {} equal the sum of the rows above. If it is a total, remove it.",
                self.place.of(entry.number)
            ));
        }
        self.usage(entry, ledger)
    }

    /// Whether a row lacks a name or a date that the table has a column for.
    fn is_bare(&self, entry: Entry) -> bool {
        let columns = &self.reading.text;
        (!columns.customers.is_empty() && entry.customer.is_empty())
            || (columns.model.is_some() && entry.model.is_empty())
            || (columns.date.is_some() && entry.row.when.is_none())
    }
}
