//! Totals that are kept for later requests, and what those must have in common with the first.

use super::checksum::{InputFile, PRICES};
use super::options::ReadOptions;
use super::totals::Totals;
use crate::jobs::attachments::Attachment;

/// Parsed options can take this many times the memory of their text, if they are all short names.
const PARSED_BYTES_PER_BYTE: u64 = 16;

/// Totals, with all but the usage that went into them.
pub(crate) struct KeptUsage {
    pub(crate) totals: Totals,
    pub(crate) recipe: Recipe,
}

/// Everything beside the usage that decides how its rows are read.
pub(crate) struct Recipe {
    options: ReadOptions,
    prices: Option<Seen>,
    new_prices: Option<Seen>,
    /// About the memory that it takes.
    pub(crate) bytes: u64,
}

/// A file by its whole name, which messages quote, and its content.
#[derive(PartialEq)]
struct Seen {
    name: String,
    sha256: String,
}

impl Seen {
    fn of(file: &Attachment) -> Self {
        Self {
            name: file.name.clone(),
            sha256: InputFile::of(PRICES, &file.bytes).sha256,
        }
    }
}

impl Recipe {
    /// `text` is what the options were parsed from.
    pub(crate) fn new(
        options: &ReadOptions,
        text: &[u8],
        prices: Option<&Attachment>,
        new_prices: Option<&Attachment>,
    ) -> Self {
        // Every other option counts, so one that is added later can cause a miss but no wrong hit.
        let mut options = options.clone();
        options.currency = None;
        let names = (prices.iter().chain(&new_prices)).map(|file| file.name.len());
        let fixed = size_of::<Self>() + names.sum::<usize>();
        Self {
            options,
            prices: prices.map(Seen::of),
            new_prices: new_prices.map(Seen::of),
            bytes: fixed as u64 + PARSED_BYTES_PER_BYTE * text.len() as u64,
        }
    }

    /// What would make the two read rows differently, in words.
    pub(crate) fn difference_from(&self, other: &Self) -> Option<&'static str> {
        if self.options != other.options {
            Some("reading options")
        } else if self.prices != other.prices {
            Some("`prices`")
        } else if self.new_prices != other.new_prices {
            Some("`new_prices`")
        } else {
            None
        }
    }
}
