//! A row on its way to the ledger, and where it came from.

use crate::row::Row;

/// A row with its number and its names.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) number: u64,
    pub(super) row: &'a Row,
    pub(super) customer: &'a [u8],
    /// The customer's account, if it has been looked up already.
    pub(super) account: Option<usize>,
    pub(super) model: &'a [u8],
    pub(super) plan: &'a [u8],
}

/// An entry that waits for the rows after it.
pub(super) struct Held {
    pub(super) number: u64,
    pub(super) row: Row,
    pub(super) customer: Vec<u8>,
    model: Vec<u8>,
    plan: Vec<u8>,
}

impl Held {
    pub(super) fn of(entry: Entry) -> Self {
        Self {
            number: entry.number,
            row: entry.row.clone(),
            customer: entry.customer.into(),
            model: entry.model.into(),
            plan: entry.plan.into(),
        }
    }

    pub(super) fn entry(&self) -> Entry<'_> {
        Entry {
            number: self.number,
            row: &self.row,
            customer: &self.customer,
            account: None,
            model: &self.model,
            plan: &self.plan,
        }
    }
}

/// A table, for messages.
pub(super) struct Place {
    pub(super) file: String,
    pub(super) tab: Option<String>,
}

impl Place {
    /// A row within its file.
    pub(super) fn row(&self, number: u64) -> String {
        match &self.tab {
            Some(tab) => format!("row {number} of {tab}"),
            None => format!("row {number}"),
        }
    }

    /// A row, with its file.
    pub(super) fn of(&self, number: u64) -> String {
        format!("{}, {}", self.file, self.row(number))
    }
}
