//! Each customer's running totals.

use foldhash::{HashMap, HashSet};

use super::buckets::Figures;
use crate::cell::text;
use crate::error::{counted, listed, option, quoted};
use crate::{Error, Result};

/// A longer name is a sign of the wrong column, and would let memory grow with the file.
const NAME_BYTES: usize = 512;

/// Numbers names in the order of their arrival. Spellings that look alike get one number.
#[derive(Default)]
pub(super) struct Register {
    numbers: HashMap<Box<[u8]>, u32>,
    pub(super) names: Vec<String>,
    /// Some name was not valid UTF-8.
    pub(super) guessed: bool,
}

impl Register {
    #[inline]
    pub(super) fn get(&self, spelling: &[u8]) -> Option<usize> {
        self.numbers.get(spelling).map(|&number| number as usize)
    }

    /// By number, each name's place in alphabetical order among those that `is_listed`.
    pub(super) fn places(&self, is_listed: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut numbers: Vec<_> = (0..self.names.len()).filter(|&n| is_listed(n)).collect();
        numbers.sort_unstable_by_key(|&number| &self.names[number]);
        let mut places = vec![0; self.names.len()];
        for (place, number) in numbers.into_iter().enumerate() {
            places[number] = place;
        }
        places
    }

    /// The number of a spelling that `get` does not know.
    pub(super) fn enter(&mut self, spelling: &[u8], what: &str, limit: usize) -> Result<usize> {
        let check = || {
            format!(
                "check that {} names the right column",
                option(&format!("{what}_column"))
            )
        };
        if spelling.len() > NAME_BYTES {
            let name = quoted(&text::decode(&spelling[..NAME_BYTES]));
            return Err(Error::invalid(format!(
                "the {what} {name} is longer than {NAME_BYTES} bytes; {}",
                check()
            )));
        }
        self.guessed |= str::from_utf8(spelling).is_err();
        let name = text::name(spelling);
        let number = self.get(name.as_bytes()).unwrap_or(self.names.len());
        if number >= limit.min(u32::MAX as usize) {
            return Err(Error::invalid(format!(
                "there are more than {}; {}",
                counted(limit as u64, what),
                check()
            )));
        }
        if name.as_bytes() != spelling && self.numbers.len() < 2 * self.names.len() + 1000 {
            self.numbers.insert(spelling.into(), number as u32);
        }
        if number == self.names.len() {
            self.numbers.insert(name.as_bytes().into(), number as u32);
            self.names.push(name);
        }
        Ok(number)
    }
}

pub(super) struct Accounts {
    pub(super) register: Register,
    pub(super) sums: Vec<Figures>,
    limit: usize,
}

impl Accounts {
    pub(super) fn new(limit: usize) -> Self {
        Self {
            register: Register::default(),
            sums: Vec::new(),
            limit,
        }
    }

    pub(super) fn knows(&self, name: &[u8]) -> bool {
        self.register.get(name).is_some()
    }

    /// The customer's account, or `None` if the cell names nobody. Unless `open` is set, a new customer gets no
    /// account, and the number means nothing.
    #[inline]
    pub(super) fn find(&mut self, name: &[u8], open: bool) -> Result<Option<usize>> {
        if let Some(account) = self.register.get(name) {
            return Ok(Some(account));
        }
        if name.is_empty() || (!name.is_ascii() && text::name(name).is_empty()) {
            return Ok(None);
        }
        if !open {
            return Ok(Some(usize::MAX));
        }
        let account = self.register.enter(name, "customer", self.limit)?;
        self.sums
            .resize(self.register.names.len(), Figures::default());
        Ok(Some(account))
    }

    /// Signs that one customer was split in two, or that several were merged.
    pub(super) fn warnings(&self) -> Vec<String> {
        let (names, mut warnings) = (&self.register.names, Vec::new());
        let mut folded = HashSet::default();
        let is_twin = |name: &&String| {
            name.chars().any(char::is_uppercase) && {
                let lower = name.to_lowercase();
                self.knows(lower.as_bytes()) || !folded.insert(lower)
            }
        };
        let twins = listed(names.iter().filter(is_twin));
        if !twins.is_empty() {
            warnings.push(format!(
                "Names that differ only in letter case count as different customers: {twins}."
            ));
        }
        let is_rounded =
            |name: &&String| name.contains("E+") && name.replace(',', ".").parse::<f64>().is_ok();
        if let Some(name) = names.iter().find(is_rounded) {
            warnings.push(format!(
                "Customer ids such as {} were rounded by a spreadsheet, which may have merged customers. Use the \
                 original export.",
                quoted(name)
            ));
        }
        if self.register.guessed {
            let setting = option("encoding");
            warnings.push(format!(
                "Some names are not UTF-8 and were read as windows-1252. If they look wrong, set {setting}."
            ));
        }
        warnings
    }
}
