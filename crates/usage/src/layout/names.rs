//! What a column's name says about its content.

use unicode_normalization::UnicodeNormalization;

use super::field::Field;
use super::vocabulary::{self, Meaning};
use crate::Role;
use crate::cell::currency::Currency;
use crate::cell::text::key;

/// What is added to a name's rank if it has words in front, as in "Sum of cost".
const PREFIXED: usize = 100;
/// What is added for each level by which a field is nested.
const NESTED: usize = 200;
/// The rank of a name that only one of its words gives away.
const BY_WORD: usize = 2000;
/// How many of a nested name's endings are tried.
const ENDINGS: usize = 8;
/// The most words of unit after a known name, and the most words in a name that is guessed at.
const UNIT_WORDS: usize = 4;
const GUESSED_WORDS: usize = 5;
/// Words that may stand before a known name.
const LEADS: [&str; 7] = ["sum", "of", "total", "num", "number", "n", "usage"];
/// Words that make a name with "cost" in it a rate, a part of the cost or no money at all.
const NOT_THE_AMOUNT: &str = "per unit rate price avg average mean max min discount tax center \
                              centre id type input output cache cached prompt completion web \
                              search file token tokens limit budget quota number no count currency";

/// A column's name, taken apart.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) key: String,
    /// The keys of a nested name's whole path and of each shorter ending.
    endings: Vec<String>,
    pub(crate) meaning: Option<Meaning>,
    pub(crate) currency: Option<Currency>,
    /// What one of the column's units is worth, as in "Tokens (millions)" or "amount_cents".
    pub(crate) scale: f64,
}

/// The lower-case words of a name; a currency sign is a word of its own.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in name.nfkc() {
        match c {
            '$' | '€' | '£' | '¥' | '₹' => spaced.extend([' ', c, ' ']),
            _ if !c.is_alphanumeric() => spaced.push(' '),
            _ if c.is_uppercase() && after_lower => spaced.extend([' ', c]),
            _ => spaced.push(c),
        }
        after_lower = c.is_lowercase();
    }
    let lower = spaced.to_lowercase();
    lower.split_whitespace().map(String::from).collect()
}

/// Whether any of `words` is among the space-separated `wanted`.
pub(crate) fn has_any(words: &[String], wanted: &str) -> bool {
    (wanted.split_whitespace()).any(|one| words.iter().any(|word| word == one))
}

/// What one of a unit is worth.
pub(crate) fn scale(word: &str) -> Option<f64> {
    match word {
        "cents" | "cent" | "pence" => Some(0.01),
        "micro" | "micros" | "microdollars" | "microusd" => Some(1e-6),
        "millicents" => Some(1e-5),
        "microcents" => Some(1e-8),
        "k" | "1k" | "thousand" | "thousands" | "000" | "000s" | "1000s" => Some(1e3),
        "m" | "1m" | "mm" | "mtok" | "million" | "millions" => Some(1e6),
        "in" | "us" | "utc" | "sum" | "total" | "count" | "tokens" | "used" => Some(1.0),
        _ => None,
    }
}

fn trailing_units(words: &[String]) -> usize {
    (words.iter().rev())
        .take_while(|word| scale(word).is_some() || Currency::known(word).is_some())
        .count()
}

/// Whether `key` is the key of `spelling`, which is ASCII.
fn is_key_of(key: &str, spelling: &str) -> bool {
    let letters = spelling.bytes().filter(u8::is_ascii_alphanumeric);
    key.bytes()
        .eq(letters.map(|byte| byte.to_ascii_lowercase()))
}

impl Name {
    pub(crate) fn new(text: &str) -> Self {
        let all = words(text);
        let endings = endings(text);
        let mut name = Self {
            text: text.into(),
            key: key(text),
            endings: endings.iter().map(|ending| key(ending)).collect(),
            meaning: None,
            currency: None,
            scale: 1.0,
        };
        name.read_units(&all);
        // "input_usd" and "cost_details.input_tokens" are money, though only a part of it.
        let is_money = name.currency.is_some() || name.scale < 1.0;
        let leaf = endings.last().map_or(0, |leaf| leaf.len());
        let parents = words(&text[..text.len() - leaf]);
        let is_under_money = has_any(&parents, "cost costs price prices pricing");
        name.meaning = by_path(&endings)
            .filter(|meaning| meaning.field.is_money() || !is_money)
            .filter(|meaning| !(meaning.field.is_count() && is_under_money))
            .or_else(|| by_word(&all));
        name
    }

    fn read_units(&mut self, words: &[String]) {
        let units = trailing_units(words);
        for (place, word) in words.iter().rev().enumerate() {
            // "m" and "try" are units only at the end, but "cents" and "usd" are anywhere.
            let is_at_end = place < units;
            self.scale *= (scale(word).filter(|&scale| is_at_end || scale < 1.0)).unwrap_or(1.0);
            let currency = Currency::known(word).filter(|_| is_at_end || word == "usd");
            self.currency = self.currency.or(currency);
        }
    }

    /// The key of a name without the currency or time zone at its end, as in "Fee (USD)".
    pub(crate) fn bare_key(text: &str) -> String {
        let mut words = words(text);
        while words.len() > 1
            && (words.last()).is_some_and(|word| word == "utc" || Currency::known(word).is_some())
        {
            words.pop();
        }
        words.concat()
    }

    pub(crate) fn field(&self) -> Option<Field> {
        self.meaning.map(|meaning| meaning.field)
    }

    /// How many levels must be dropped from its front for the name to be `spelling`. A single word,
    /// such as "id", means something else under every parent, so it must be the whole name.
    pub(super) fn depth_of(&self, spelling: &str) -> Option<usize> {
        let depth = (self.endings.iter()).position(|ending| is_key_of(ending, spelling))?;
        (depth == 0 || spelling.contains(['.', '_'])).then_some(depth)
    }

    /// Whether the name is, or was matched to, one of the space-separated `spellings`.
    pub(crate) fn is(&self, spellings: &str) -> bool {
        let matched = self.meaning.map_or("", |meaning| meaning.key);
        (spellings.split_whitespace())
            .any(|spelling| is_key_of(&self.key, spelling) || is_key_of(matched, spelling))
    }

    /// As [`is`](Self::is), but a path also matches at the end of a longer one.
    pub(super) fn answers_to(&self, spelling: &str) -> bool {
        self.is(spelling) || self.depth_of(spelling).is_some()
    }
}

/// A name, and what follows each of the objects that it is nested in. Some tools join the levels
/// with underscores, which shows only after a word that usually names an object.
fn endings(text: &str) -> Vec<&str> {
    let shorter = text.match_indices(['.', '_']).filter_map(|(at, mark)| {
        let (before, rest) = (&text[..at], &text[at + 1..]);
        let parents = words(before);
        let is_nested = mark == "."
            || match parents.last().map_or("", String::as_str) {
                _ if has_any(&parents, "avg average mean max min limit budget") => false,
                "usage" | "metadata" | "metrics" | "details" | "attributes" | "object"
                | "values" => true,
                "group" | "cost" => before.chars().all(char::is_alphabetic),
                "input" | "output" => {
                    rest.starts_with("cache") && rest.contains(char::is_uppercase)
                }
                "other" => rest.starts_with("cache"),
                _ => false,
            };
        is_nested.then_some(rest)
    });
    std::iter::once(text).chain(shorter).take(ENDINGS).collect()
}

/// A nested field answers to its whole path and to each shorter ending, the shallower the better.
fn by_path(endings: &[&str]) -> Option<Meaning> {
    endings.iter().enumerate().find_map(|(depth, ending)| {
        let meaning = known(&words(ending))?;
        let is_usage_count =
            endings[0].starts_with("usage.") && meaning.field != Role::RequestId.into();
        (depth == 0 || !meaning.weak || is_usage_count).then_some(Meaning {
            rank: meaning.rank + depth * NESTED,
            ..meaning
        })
    })
}

/// A known name, perhaps after "Sum of" or before a unit.
fn known(words: &[String]) -> Option<Meaning> {
    let leads = words
        .iter()
        .take_while(|word| LEADS.contains(&word.as_str()));
    for start in 0..=leads.count() {
        for cut in 0..=trailing_units(words).min(UNIT_WORDS) {
            let stem = words.get(start..words.len() - cut).unwrap_or_default();
            let Some(meaning) = vocabulary::look_up(&key(&stem.concat())) else {
                continue;
            };
            // "usage_total_tokens" is more than a vague usage, and "user_count" names no user.
            if cut > 0 && meaning.field == Role::Quantity.into() {
                continue;
            }
            if start + cut == 0 || meaning.field.is_number() || meaning.field == Role::Date.into() {
                let rank = meaning.rank + if start > 0 { PREFIXED } else { 0 };
                return Some(Meaning { rank, ..meaning });
            }
        }
    }
    None
}

/// Names such as "Monthly spend" or "Invoice date".
fn by_word(words: &[String]) -> Option<Meaning> {
    let has_currency = has_any(words, "usd eur gbp $ € £")
        && words.iter().all(|word| word.parse::<u64>().is_err());
    let is_money = has_currency
        || has_any(
            words,
            "spend revenue amount cost bill billed charges invoiced spent mrr",
        );
    let role = if words.len() > GUESSED_WORDS {
        return None;
    } else if has_any(words, "date timestamp") && !has_any(words, "end updated signup birth due") {
        Role::Date
    } else if is_money && !has_any(words, NOT_THE_AMOUNT) {
        Role::Amount
    } else if has_any(words, "customer client tenant")
        && has_any(words, "id name number no ref key code account")
    {
        Role::Customer
    } else {
        return None;
    };
    Some(Meaning {
        field: role.into(),
        key: "",
        rank: BY_WORD,
        weak: true,
    })
}
