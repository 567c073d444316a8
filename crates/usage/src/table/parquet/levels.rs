//! What a page's levels add up to, found without keeping them. They alternate between runs of one
//! level and packed bits, as Apache Parquet's "Encodings" describes.

use super::claims::{PACKED_GROUP, unpack};
use super::thrift::Input;

/// The encoded levels of one kind in a page.
#[derive(Clone, Copy)]
pub(super) struct Encoded<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) highest: i16,
    pub(super) count: u64,
}

impl Encoded<'_> {
    /// How many of the values are not null, by these definition levels.
    pub(super) fn present(self) -> Option<u64> {
        if self.highest == 0 {
            return Some(self.count);
        }
        let mut present = 0;
        self.each_run(|level, length| {
            if level == self.highest as u64 {
                present += length;
            }
        })?;
        Some(present)
    }

    /// Calls `each` with a level and how often it comes in a row.
    fn each_run(self, mut each: impl FnMut(u64, u64)) -> Option<()> {
        let bits = u64::from(i16::BITS - self.highest.leading_zeros());
        let (mut input, mut left) = (Input(self.bytes), self.count);
        while left > 0 {
            let header = input.varint()?;
            let (is_packed, length) = (header & 1 == 1, header >> 1);
            let values = if is_packed {
                // Some writers leave out the padding of the last group.
                let size = length.saturating_mul(bits).min(input.0.len() as u64);
                let packed = input.bytes(size)?;
                let values = (size * PACKED_GROUP / bits).min(left);
                (0..values).for_each(|place| each(unpack(packed, place, bits), 1));
                values
            } else {
                // The depth of a schema keeps a level within one byte.
                each(input.bytes(1)?[0].into(), length.min(left));
                length.min(left)
            };
            left -= (values > 0).then_some(values)?;
        }
        Some(())
    }
}

/// How many values the rows of a repeated column have. A row can go on from page to page.
#[derive(Clone, Copy, Default)]
pub(super) struct RowLengths {
    current: u64,
    /// The longest row that is in the last page, wholly or in part.
    pub(super) longest: u64,
    pub(super) page_starts_a_row: bool,
}

impl RowLengths {
    pub(super) fn add_page(&mut self, repetitions: Encoded) -> Option<()> {
        (self.longest, self.page_starts_a_row) = (0, false);
        repetitions.each_run(|level, length| {
            self.current = if level == 0 { 1 } else { self.current + length };
            self.longest = self.longest.max(self.current);
            self.page_starts_a_row |= level == 0;
        })
    }
}
