//! Each customer's running totals.

use foldhash::HashSet;

use super::buckets::Figures;
use super::index::{self, WARMED};
use super::register::Register;
use crate::Result;
use crate::cell::text;
use crate::error::{listed, option, quoted};

pub(super) struct Accounts {
    pub(super) register: Register,
    /// By the customer's number, which is its account.
    pub(super) sums: Vec<Figures>,
}

impl Accounts {
    pub(super) fn new(limit: usize) -> Self {
        Self {
            register: Register::new("customer", limit),
            sums: Vec::new(),
        }
    }

    /// Most of the accounts that these customers have already, fetched from memory.
    pub(super) fn look_ahead(&self, names: &[&[u8]; WARMED]) -> [Option<usize>; WARMED] {
        let accounts = self.register.get_many(names);
        let sums = accounts
            .iter()
            .flatten()
            .map(|&account| &self.sums[account]);
        index::warm(sums.map(|sums| sums.list_value + sums.requests));
        accounts
    }

    /// Whether a name is empty, or all invisible.
    #[inline]
    pub(super) fn names_nobody(name: &[u8]) -> bool {
        // These are the first bytes of the spaces and zero-width marks beyond ASCII.
        let may_be_invisible = matches!(name, [] | [0x85 | 0xa0 | 0xc2 | 0xe1..=0xe3 | 0xef, ..]);
        may_be_invisible && text::name(name).is_empty()
    }

    /// The customer's account, which is opened if it is new.
    #[inline]
    pub(super) fn find(&mut self, name: &[u8]) -> Result<usize> {
        let account = self.register.number(name)?;
        if account == self.sums.len() {
            self.sums.push(Figures::default());
        }
        Ok(account)
    }

    /// Signs that one customer was split in two, or that several were merged.
    pub(super) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let twins = listed(self.twins());
        if !twins.is_empty() {
            warnings.push(format!(
                "Names that differ only in letter case count as different customers: {twins}."
            ));
        }
        if let Some(name) = self.register.names.iter().find(|name| is_rounded(name)) {
            warnings.push(format!(
                "Customer ids such as {} were rounded by a spreadsheet, which may have merged \
                 customers. Use the original export.",
                quoted(name)
            ));
        }
        if self.register.guessed {
            warnings.push(format!(
                "Some names are not UTF-8 and were read as windows-1252. If they look wrong, set \
                 {}.",
                option("encoding")
            ));
        }
        warnings
    }

    /// The names that differ from another only in letter case.
    fn twins(&self) -> Vec<&String> {
        let (mut twins, mut folded) = (Vec::new(), HashSet::default());
        for name in self
            .register
            .names
            .iter()
            .filter(|name| name.chars().any(char::is_uppercase))
        {
            let lower = name.to_lowercase();
            if self.register.get(lower.as_bytes()).is_some() || !folded.insert(lower) {
                twins.push(name);
            }
        }
        twins
    }
}

/// An id such as 1.23457E+11.
fn is_rounded(name: &str) -> bool {
    name.contains("E+") && name.replace(',', ".").parse::<f64>().is_ok()
}
