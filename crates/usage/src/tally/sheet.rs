//! One table's rows on their way to the ledger: numbered, and with totals picked out.

use std::sync::Arc;

use super::ledger::{Entry, Ledger, Place};
use crate::cell::text::{self, Label};
use crate::error::{option, quoted};
use crate::layout::Plan;
use crate::row::{Batch, Line, Row};
use crate::{Error, Options, Reason, Result, Role, Subject};

/// More rows than this under the name "Total" are a customer's.
const HELD_ROWS: usize = 10_000;
/// Fewer rows than this add up to the next one by chance too often for that alone to mark a total.
const CONVINCING_ROWS: u64 = 8;

/// A row's tokens, money and requests.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Sums([f64; 7]);

impl Sums {
    fn of(row: &Row) -> Self {
        let [a, b, c, d, e] = row.tokens;
        Self([
            a,
            b,
            c,
            d,
            e,
            row.amount.unwrap_or(0.0),
            row.requests.unwrap_or(0.0),
        ])
    }

    fn add(&mut self, other: Self) {
        super::add(&mut self.0, other.0);
    }

    /// Whether it has figures, and `test` holds between each of them and its match in `rest`.
    fn each(self, rest: Self, test: impl Fn(f64, f64) -> bool) -> bool {
        self != Self::default()
            && self
                .0
                .into_iter()
                .zip(rest.0)
                .all(|(own, rest)| own == 0.0 || test(own, rest))
    }

    fn equals(self, rest: Self, tolerance: f64) -> bool {
        self.each(rest, |own, rest| {
            (own - rest).abs() <= tolerance * rest.abs()
        })
    }
}

/// A row that waits for the rows after it.
struct Held {
    number: u64,
    row: Row,
    customer: Vec<u8>,
    model: Vec<u8>,
    plan: Vec<u8>,
}

impl Held {
    fn of(entry: Entry) -> Self {
        Self {
            number: entry.number,
            row: *entry.row,
            customer: entry.customer.into(),
            model: entry.model.into(),
            plan: entry.plan.into(),
        }
    }

    fn entry(&self) -> Entry<'_> {
        Entry {
            number: self.number,
            row: &self.row,
            customer: &self.customer,
            model: &self.model,
            plan: &self.plan,
        }
    }
}

pub(crate) struct Sheet {
    pub(crate) plan: Arc<Plan>,
    place: Place,
    skip_bad_rows: bool,
    /// The rows in earlier blocks.
    offset: u64,
    read: u64,
    posted: u64,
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
    pub(crate) fn new(plan: Arc<Plan>, file: &str, tab: Option<String>, options: &Options) -> Self {
        let (offset, read, posted, sums, since_total, newest, labelled) = Default::default();
        let (place, skip_bad_rows) = (
            Place {
                file: file.into(),
                tab,
            },
            options.skip_bad_rows,
        );
        Self {
            plan,
            place,
            skip_bad_rows,
            offset,
            read,
            posted,
            sums,
            since_total,
            newest,
            labelled,
            leading: None,
        }
    }

    pub(crate) fn post(&mut self, batch: &Batch, ledger: &mut Ledger) -> Result<()> {
        let last = batch
            .lines
            .iter()
            .rposition(|line| matches!(line, Line::Usage(row) if !row.is_idle()));
        if let Some(held) = self.newest.take_if(|_| last.is_some()) {
            self.usage(held.entry(), ledger)?;
        }
        for (index, (record, line)) in batch.block.records().zip(&batch.lines).enumerate() {
            let number = self.offset + record.number;
            match line {
                Line::Usage(row) => {
                    let (customer, model) = (
                        batch.block.bytes(row.customer),
                        batch.block.bytes(row.model),
                    );
                    let entry = Entry {
                        number,
                        row,
                        customer,
                        model,
                        plan: batch.block.bytes(row.plan),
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
        self.read += batch.lines.len() as u64;
        self.offset += batch.block.advance;
        Ok(())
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

    #[inline]
    fn usage(&mut self, entry: Entry, ledger: &mut Ledger) -> Result<()> {
        if entry.row.label != Label::None {
            let own = Sums::of(entry.row);
            // Rounded rows need not add up to their total exactly.
            if own.equals(self.sums, 1e-3) || own.equals(self.since_total, 1e-3) {
                self.total(entry.number, ledger);
                return Ok(());
            }
            if entry.row.label == Label::Partly && self.posted == 0 && self.leading.is_none() {
                self.leading = Some(Held::of(entry));
                return Ok(());
            }
            if entry.row.label == Label::Wholly && self.labelled.len() < HELD_ROWS {
                self.labelled.push(Held::of(entry));
                return Ok(());
            }
        }
        self.enter(entry, ledger)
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
        self.posted += 1;
        ledger
            .enter(entry, &self.plan, &self.place)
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
        let labelled = std::mem::take(&mut self.labelled);
        let mut together = Sums::default();
        labelled
            .iter()
            .for_each(|held| together.add(Sums::of(&held.row)));
        // A total at the end may be stale, after rows were deleted or added above it.
        let stale = matches!(&labelled[..], [only] if Some(only.number) == last && self.posted > 0)
            && together.each(self.sums, |own, rest| own >= rest / 2.0);
        if let Some(first) = labelled.first() {
            let (name, place) = (
                quoted(&text::name(&first.customer)),
                self.place.of(first.number),
            );
            if together.equals(self.sums, 1e-3) || stale {
                labelled
                    .iter()
                    .for_each(|held| self.total(held.number, ledger));
                if !together.equals(self.sums, 1e-3) {
                    ledger.warn(format!("{name} in {place} is not the sum of the rows above it. Some may be missing."));
                }
            } else {
                labelled
                    .iter()
                    .try_for_each(|held| self.enter(held.entry(), ledger))?;

                ledger.warn(format!(
                    "{name} in {place} is not a sum of other rows, so it counts as a customer."
                ));
            }
        }
        ledger.end_table(&self.plan, &self.place, self.read, self.sums)?;
        Ok(self.read)
    }

    fn settle_leading(&mut self, ledger: &mut Ledger) -> Result<()> {
        let Some(held) = self.leading.take() else {
            return Ok(());
        };
        let mut rest = self.sums;
        self.newest
            .iter()
            .filter(|last| last.row.label == Label::None)
            .for_each(|last| rest.add(Sums::of(&last.row)));
        if !Sums::of(&held.row).equals(rest, 1e-3) {
            return self.enter(held.entry(), ledger);
        }
        self.total(held.number, ledger);
        Ok(())
    }

    /// The last row can be a total under any name, or none.
    fn last_row(&mut self, entry: Entry, ledger: &mut Ledger) -> Result<()> {
        let is_sum = entry.row.label == Label::None
            && self.posted >= 2
            && Sums::of(entry.row).equals(self.sums, 1e-6);
        if is_sum && !ledger.knows(entry.customer) {
            let lacks = |role, cell_is_empty| self.plan.mapping[role].is_some() && cell_is_empty;
            let is_bare = lacks(Role::Customer, entry.customer.is_empty())
                || lacks(Role::Model, entry.model.is_empty())
                || lacks(Role::Date, entry.row.when.is_none());
            if is_bare || self.posted >= CONVINCING_ROWS {
                self.total(entry.number, ledger);
                return Ok(());
            }
            let place = self.place.of(entry.number);
            ledger
                .warn(format!("The figures in {place} equal the sum of the rows above. If it is a total, remove it."));
        }
        self.usage(entry, ledger)
    }
}
