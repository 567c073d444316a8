//! The customers of one answer, and their labels.

use std::collections::{HashMap, HashSet};

use tokenmenu_solver::Interrupt;

use crate::format::Problem;

/// A warning shows this many characters of a name.
const SHOWN: usize = 80;
/// A longer name is not looked for in unknown words, which bounds the work for each word.
const LONGEST_SOUGHT: usize = 128;
/// A shorter name could be an abbreviation or a unit.
const SHORTEST_UNMISTAKABLE: usize = 5;

/// Warnings quote a model or a column after these words. An answer need not list either.
const BEFORE_OTHER_NAMES: [&str; 4] = ["model \"", "priced as \"", "column \"", "taken from \""];

/// A word that holds one of these is a file's path, or a folder such as `company=Acme`.
const SIGNS_OF_A_PATH: [&str; 9] = [
    ".csv", ".tsv", ".txt", ".json", ".xlsx", ".parquet", ".zip", ".gz", "=",
];

#[derive(Default)]
pub(super) struct Labels {
    /// Each customer's number, by its name and by the form in which warnings show that.
    numbers: HashMap<String, usize>,
    count: usize,
    /// The first word of each name, which spares looking at most words of a text any further.
    first_words: HashSet<String>,
    /// The names of plans and models, and each of their words. Sentences speak of those.
    spared: HashSet<String>,
}

impl Labels {
    pub(super) fn add(&mut self, name: &str) {
        if self.numbers.contains_key(name) {
            return;
        }
        self.count += 1;
        self.numbers.insert(name.to_owned(), self.count);
        self.numbers.entry(as_shown(name)).or_insert(self.count);
        self.first_words.insert(first_word(name).to_owned());
    }

    pub(super) fn spare(&mut self, name: &str) {
        if self.spared.insert(name.to_owned()) {
            self.spared
                .extend(name.split_whitespace().map(str::to_owned));
        }
    }

    /// `None` if no customer has this name.
    pub(super) fn of(&self, name: &str) -> Option<String> {
        let number = self.numbers.get(name)?;
        Some(format!("Customer {number}"))
    }

    /// The same for text that may as well be a plan's name, a model's or a figure.
    pub(super) fn of_unless_spared(&self, text: &str) -> Option<String> {
        let could_be_a_name = text.contains(char::is_alphabetic) && !self.spared.contains(text);
        self.of(text).filter(|_| could_be_a_name)
    }

    /// The label of what is certainly a customer, even if no list has it.
    pub(super) fn of_quoted(&mut self, name: &str) -> String {
        self.add(name);
        self.of(name).unwrap_or_default()
    }

    /// `text` with labels for the names in it that cannot be anything else.
    pub(super) fn in_unknown_words(
        &self,
        text: &str,
        interrupt: &Interrupt,
    ) -> Result<String, Problem> {
        let mut replaced = String::new();
        let mut at = 0;
        while let Some(first) = text[at..].chars().next() {
            interrupt.check()?;
            let (before, rest) = text.split_at(at);
            if let Some(name) = self.name_at(before, rest) {
                replaced += &self.of(name).unwrap_or_default();
                at += name.len();
            } else {
                let length = first_word(rest).len().max(first.len_utf8());
                replaced += &rest[..length];
                at += length;
            }
        }
        Ok(replaced)
    }

    /// The longest name that `rest` starts with, and that can only be a customer's there.
    fn name_at<'a>(&self, before: &str, rest: &'a str) -> Option<&'a str> {
        if !rest.starts_with(char::is_alphabetic) || !self.first_words.contains(first_word(rest)) {
            return None;
        }
        if BEFORE_OTHER_NAMES
            .iter()
            .any(|words| before.ends_with(words))
        {
            return None;
        }
        let ends = (1..=rest.len().min(LONGEST_SOUGHT)).rev();
        for (name, after) in ends.filter_map(|end| rest.split_at_checked(end)) {
            if after.starts_with(char::is_alphanumeric) || !self.numbers.contains_key(name) {
                continue;
            }
            let is_spared = name
                .split_whitespace()
                .any(|word| self.spared.contains(word));
            if !is_spared && (is_unmistakable(name) || is_set_apart(before, name, after)) {
                return Some(name);
            }
        }
        None
    }
}

fn first_word(text: &str) -> &str {
    let mut words = text.split(|c: char| !c.is_alphanumeric());
    words.next().unwrap_or_default()
}

/// As the usage reader quotes it: cut short, and without control characters.
fn as_shown(name: &str) -> String {
    let visible = (name.chars()).map(|c| if c.is_control() { '\u{fffd}' } else { c });
    let cut = name.chars().nth(SHOWN).map(|_| '…');
    visible.take(SHOWN).chain(cut).collect()
}

/// Whether no plain words or figures could be spelt so: "Acme Corp" and "acct-17", but not
/// "a month" or "row 2".
fn is_unmistakable(name: &str) -> bool {
    let has_odd_letter = (name.chars().skip(1)).any(|c| c.is_uppercase() || !c.is_ascii());
    let has_odd_word = name.split_whitespace().any(|word| {
        word.contains(char::is_alphabetic) && word.contains(|c: char| c.is_numeric() || c == '@')
    });
    name.len() >= SHORTEST_UNMISTAKABLE && (has_odd_letter || has_odd_word)
}

/// Whether the name is in quotes, or is part of a file's path. An option is in backticks
/// too, and is followed by its flag.
fn is_set_apart(before: &str, name: &str, after: &str) -> bool {
    let is_quoted = ['"', '`'].into_iter().any(|mark| {
        before.ends_with(mark) && after.starts_with(mark) && !after.starts_with("` (--")
    });
    let has_extension = (after.strip_prefix('.')).is_some_and(|rest| !first_word(rest).is_empty());
    let is_file = has_extension && !before.ends_with(['-', '_', '.']);
    (is_quoted || is_file || is_in_a_path(before, after)) && name.chars().count() > 1
}

/// Whether what stands between the two is part of a path, other than its extension.
fn is_in_a_path(before: &str, after: &str) -> bool {
    let start = before.rsplit(' ').next().unwrap_or_default();
    let end = after.split(' ').next().unwrap_or_default();
    let mut signs = SIGNS_OF_A_PATH.into_iter();
    !start.ends_with('.') && signs.any(|sign| start.contains(sign) || end.contains(sign))
}
