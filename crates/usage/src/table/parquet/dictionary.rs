//! The dictionary of a column of text, whose entries are checked once and not in every row.
//!
//! The `parquet` crate hands out each text with a shared count of references, which costs more than
//! all the rest of decoding it. So it is given a dictionary of the numbers 0, 1, 2 and so on in
//! place of the real one, and what it then decodes is each value's place in that.

use parquet::data_type::ByteArray;

use super::claims;
use super::thrift::Input;
use super::values::{Meaning, Value};
use crate::cell::Stored;

/// Copying this many bytes and cutting them short is quicker than copying any number of them.
const SHORT_BYTES: usize = 32;

pub(super) struct Dictionary {
    page: Vec<u8>,
    entries: Vec<Entry>,
}

/// A part of the page, which is far smaller than 4 GiB.
struct Entry {
    start: u32,
    length: u32,
    is_utf8: bool,
}

impl Dictionary {
    /// `None` if the page has fewer than `count` texts.
    pub(super) fn new(page: Vec<u8>, count: u32) -> Option<Self> {
        let mut input = Input(&page);
        let mut entries = Vec::with_capacity(count as usize);
        for _ in 0..count {
            let text = claims::take_sized(&mut input)?;
            entries.push(Entry {
                start: (page.len() - input.0.len() - text.len()) as u32,
                length: text.len() as u32,
                is_utf8: str::from_utf8(text).is_ok(),
            });
        }
        Some(Self { page, entries })
    }

    /// The page that stands in for this one: its places, as plain 32-bit integers.
    pub(super) fn page_of_places(&self) -> Vec<u8> {
        let places = 0..self.entries.len() as u32;
        places.flat_map(u32::to_le_bytes).collect()
    }

    /// As [`Value::text_bytes`], for one of those places.
    #[inline]
    pub(super) fn text_bytes(&self, place: i32) -> usize {
        self.entries[place as usize].length as usize
    }

    /// As [`Value::write`], for one of those places.
    #[inline(always)]
    pub(super) fn write(&self, place: i32, cell: &mut Vec<u8>) -> Stored {
        let entry = &self.entries[place as usize];
        let (onwards, length) = (&self.page[entry.start as usize..], entry.length as usize);
        if !entry.is_utf8 {
            return ByteArray::from(&onwards[..length]).write(&Meaning::Plain, cell);
        }
        match onwards.first_chunk::<SHORT_BYTES>() {
            Some(chunk) if length <= SHORT_BYTES => {
                let end = cell.len() + length;
                cell.extend_from_slice(chunk);
                cell.truncate(end);
            }
            _ => cell.extend_from_slice(&onwards[..length]),
        }
        Stored::Text
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn text() -> impl Strategy<Value = Vec<u8>> {
        prop_oneof![
            "[ a-zé]{0,40}".prop_map(String::into_bytes),
            prop::collection::vec(any::<u8>(), 0..40),
        ]
    }

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn an_entry_is_written_as_its_value_is(texts in prop::collection::vec(text(), 0..20)) {
            let mut page = Vec::new();
            for text in &texts {
                page.extend((text.len() as u32).to_le_bytes());
                page.extend(text);
            }
            let count = texts.len() as u32;
            prop_assert!(Dictionary::new(page.clone(), count + 1).is_none());
            let dictionary = Dictionary::new(page, count).unwrap();
            let (mut found, mut expected) = (Vec::new(), Vec::new());
            for (place, text) in (0..).zip(texts) {
                let value = ByteArray::from(text);
                let stored = value.write(&Meaning::Plain, &mut expected);
                prop_assert_eq!(dictionary.write(place, &mut found), stored);
                prop_assert_eq!(dictionary.text_bytes(place), value.text_bytes());
                prop_assert_eq!(&found, &expected);
            }
        }
    }
}
