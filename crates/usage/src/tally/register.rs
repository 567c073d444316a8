//! Numbers for the names of customers, models or plans.

use super::index::{Index, WARMED};
use crate::cell::text;
use crate::error::{counted, option, quoted};
use crate::{Error, Result};

/// A longer name is a sign of the wrong column, and would let memory grow with the file.
const NAME_BYTES: usize = 512;
/// With their other spellings, these still have places that fit 32 bits.
const MOST_NAMES: usize = 1 << 30;
/// How many other spellings are remembered, besides one for each name.
const SPARE_SPELLINGS: usize = 1000;

#[derive(Clone, Copy)]
struct Spelling {
    start: usize,
    length: u32,
    number: u32,
}

/// Numbers names in the order of their arrival. Spellings that look alike get one number.
pub(super) struct Register {
    /// What the names are of, which is also the role of their column.
    what: &'static str,
    limit: usize,
    index: Index,
    spellings: Vec<Spelling>,
    /// All the spellings, one after another.
    text: Vec<u8>,
    pub(super) names: Vec<String>,
    /// Some name was not valid UTF-8.
    pub(super) guessed: bool,
}

impl Register {
    pub(super) fn new(what: &'static str, limit: usize) -> Self {
        Self {
            what,
            limit,
            index: Index::default(),
            spellings: Vec::new(),
            text: Vec::new(),
            names: Vec::new(),
            guessed: false,
        }
    }

    #[inline]
    pub(super) fn get(&self, spelling: &[u8]) -> Option<usize> {
        let hash = self.index.hash(spelling);
        let place = self
            .index
            .find(hash, |place| text::is_same(self.spelling(place), spelling))?;
        Some(self.spellings[place].number as usize)
    }

    #[inline]
    fn spelling(&self, place: usize) -> &[u8] {
        let Spelling { start, length, .. } = self.spellings[place];
        &self.text[start..start + length as usize]
    }

    fn remember(&mut self, spelling: &[u8], number: usize) {
        self.index
            .insert(self.index.hash(spelling), self.spellings.len());
        self.spellings.push(Spelling {
            start: self.text.len(),
            length: spelling.len() as u32,
            number: number as u32,
        });
        self.text.extend_from_slice(spelling);
    }

    /// Looks up many names at once, so that their fetches from memory overlap. It may miss one.
    pub(super) fn get_many(&self, names: &[&[u8]; WARMED]) -> [Option<usize>; WARMED] {
        let hashes = names.map(|name| self.index.hash(name));
        let mut found = self.index.likely_places(&hashes);
        for (found, name) in found.iter_mut().zip(names) {
            let place = found.filter(|&place| text::is_same(self.spelling(place), name));
            *found = place.map(|place| self.spellings[place].number as usize);
        }
        found
    }

    /// A name's number, which is the next one if the name is new.
    #[inline]
    pub(super) fn number(&mut self, spelling: &[u8]) -> Result<usize> {
        match self.get(spelling) {
            Some(number) => Ok(number),
            None => self.enter(spelling),
        }
    }

    fn enter(&mut self, spelling: &[u8]) -> Result<usize> {
        if spelling.len() > NAME_BYTES {
            let (what, name) = (self.what, quoted(&text::decode(&spelling[..NAME_BYTES])));
            return Err(self.wrong_column(&format!(
                "the {what} {name} is longer than {NAME_BYTES} bytes"
            )));
        }
        self.guessed |= str::from_utf8(spelling).is_err();
        let name = text::name(spelling);
        let number = self.get(name.as_bytes()).unwrap_or(self.names.len());
        if number >= self.limit.min(MOST_NAMES) {
            let most = counted(self.limit as u64, self.what);
            return Err(self.wrong_column(&format!("there are more than {most}")));
        }
        let has_room = self.spellings.len() < 2 * self.names.len() + SPARE_SPELLINGS;
        if name.as_bytes() != spelling && has_room {
            self.remember(spelling, number);
        }
        if number == self.names.len() {
            self.remember(name.as_bytes(), number);
            self.names.push(name);
        }
        Ok(number)
    }

    fn wrong_column(&self, fault: &str) -> Error {
        let setting = option(&format!("{}_column", self.what));
        Error::invalid(format!(
            "{fault}; check that {setting} names the right column"
        ))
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

    /// Hands the names over, and frees the rest.
    pub(super) fn take_names(&mut self) -> Vec<String> {
        std::mem::replace(self, Self::new(self.what, self.limit)).names
    }
}
