//! The counts inside a page by which the decoder reserves memory, found without decoding it.
//! The layouts are those of Apache Parquet's "Encodings".

use super::thrift::Input;

/// Values are packed in groups of this many.
const PACKED_GROUP: u64 = 8;

/// Takes a run of DELTA_BINARY_PACKED integers from `input`, unless it claims over `most`.
pub(super) fn skip_deltas(input: &mut Input, most: u64) -> Option<()> {
    let (block_values, miniblocks) = (input.varint()?, input.varint()?);
    let miniblock_values = block_values.checked_div(miniblocks).filter(|&n| n > 0)?;
    let count = input.varint().filter(|&count| count <= most)?;
    let _first_value = input.varint()?;
    let mut left = count.saturating_sub(1);
    while left > 0 {
        let _least_delta = input.varint()?;
        for &bits in input.bytes(miniblocks)? {
            if left > 0 {
                input.bytes(miniblock_values.checked_mul(bits.into())? / PACKED_GROUP)?;
                left = left.saturating_sub(miniblock_values);
            }
        }
    }
    Some(())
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
    /// Reads a page's `count` repetition levels, which alternate between runs and packed bits.
    pub(super) fn add_page(&mut self, levels: &[u8], highest: i16, count: u64) -> Option<()> {
        let bits = u64::from(i16::BITS - highest.leading_zeros());
        (self.longest, self.page_starts_a_row) = (0, false);
        let (mut input, mut left) = (Input(levels), count);
        while left > 0 {
            let header = input.varint()?;
            let (is_packed, length) = (header & 1 == 1, header >> 1);
            let values = if is_packed {
                // Some writers leave out the padding of the last group.
                let size = length.saturating_mul(bits).min(input.0.len() as u64);
                let packed = input.bytes(size)?;
                let values = (size * PACKED_GROUP / bits).min(left);
                for place in 0..values {
                    self.add(is_zero(packed, place * bits, bits), 1);
                }
                values
            } else {
                // The depth of a schema keeps a level within one byte.
                self.add(input.bytes(1)? == [0], length.min(left));
                length.min(left)
            };
            left -= (values > 0).then_some(values)?;
        }
        Some(())
    }

    fn add(&mut self, starts_a_row: bool, count: u64) {
        self.current = if starts_a_row {
            1
        } else {
            self.current + count
        };
        self.longest = self.longest.max(self.current);
        self.page_starts_a_row |= starts_a_row;
    }
}

fn is_zero(packed: &[u8], first_bit: u64, bits: u64) -> bool {
    (first_bit..first_bit + bits).all(|bit| packed[bit as usize / 8] >> (bit % 8) & 1 == 0)
}
