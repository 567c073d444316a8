//! The labels of a file that has one row for each class of token.

use super::names::{has_any, words};
use crate::cell::text;
use crate::class::Class;

/// Every word that such a label may have.
const WORDS: &str = "input prompt in output completion completions out cache cached uncached hit \
                     hits miss misses read reads write writes creation token tokens count total \
                     reasoning thinking thoughts 5m 1h ephemeral no non usage text api request \
                     requests calls";
const LONGEST_LABEL: usize = 80;

/// What a row's quantity counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Counted {
    Tokens(Class),
    /// Output that is listed apart.
    Reasoning,
    Requests,
    /// The other rows again.
    Total,
}

impl Counted {
    pub(crate) fn named(label: &[u8]) -> Option<Self> {
        let words = words(&text::decode(label.get(..LONGEST_LABEL).unwrap_or(label)));
        if !words
            .iter()
            .all(|word| WORDS.split_whitespace().any(|known| known == word))
        {
            return None;
        }
        let is_cache = has_any(&words, "cache cached ephemeral");
        let class = if has_any(&words, "uncached miss misses no non") {
            Class::Input
        } else if is_cache && has_any(&words, "1h") {
            Class::CacheWrite1h
        } else if is_cache && has_any(&words, "write writes creation ephemeral") {
            Class::CacheWrite
        } else if is_cache {
            Class::CacheRead
        } else if has_any(&words, "reasoning thinking thoughts") {
            return Some(Self::Reasoning);
        } else if has_any(&words, "input prompt in") {
            Class::Input
        } else if has_any(&words, "output completion completions out") {
            Class::Output
        } else if has_any(&words, "request requests calls") {
            return Some(Self::Requests);
        } else {
            return has_any(&words, "total").then_some(Self::Total);
        };
        Some(Self::Tokens(class))
    }

    pub(super) fn is_tokens(label: &[u8]) -> bool {
        matches!(Self::named(label), Some(Self::Tokens(_)))
    }
}
