//! Up to eight digits at once, as the bytes of one word with the first digit in the lowest.
//!
//! Counts differ in length from row to row. A loop over their digits makes the processor guess
//! where each ends, and its wrong guesses cost more than the arithmetic here.

pub(crate) const DIGITS: usize = 8;
/// The first number that has more.
pub(crate) const LIMIT: u32 = 100_000_000;
const ZEROS: u64 = u64::from_le_bytes([b'0'; DIGITS]);
const HIGH_BITS: u64 = u64::from_le_bytes([0x80; DIGITS]);
/// Adding this sets the high bit of each byte from 10 to 127.
const TEN_TO_HIGH_BIT: u64 = u64::from_le_bytes([0x80 - 10; DIGITS]);

/// From 00 to 99.
static PAIRS: [[u8; 2]; 100] = {
    let (mut table, mut number) = ([*b"00"; 100], 0);
    while number < table.len() {
        table[number][0] += (number / 10) as u8;
        table[number][1] += (number % 10) as u8;
        number += 1;
    }
    table
};

/// The two digits of a number under 100.
#[inline(always)]
pub(crate) fn pair(number: u32) -> [u8; 2] {
    PAIRS[number as usize]
}

/// The number in the first `length` of `bytes`. `None` unless those are one to eight digits.
#[inline(always)]
pub(crate) fn read(bytes: [u8; DIGITS], length: usize) -> Option<u64> {
    if !(1..=DIGITS).contains(&length) {
        return None;
    }
    // The shift drops what follows the number, and puts zeros before it.
    let digits = (u64::from_le_bytes(bytes) ^ ZEROS) << (8 * (DIGITS - length));
    if (digits | digits.wrapping_add(TEN_TO_HIGH_BIT)) & HIGH_BITS != 0 {
        return None;
    }
    // Each step joins neighbours into a number of twice as many digits.
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours & 0xffff) * 10_000 + (fours >> 32))
}

/// A number under [`LIMIT`], filled up with zeros in front.
#[derive(Clone, Copy)]
pub(crate) struct Padded(u64);

impl Padded {
    #[inline(always)]
    pub(crate) fn of(number: u32) -> Self {
        let (high, low) = (number / 10_000, number % 10_000);
        let mut word = 0;
        for part in [low % 100, low / 100, high % 100, high / 100] {
            word = word << 16 | u64::from(u16::from_le_bytes(pair(part)));
        }
        Self(word)
    }

    #[inline(always)]
    pub(crate) fn bytes(self) -> [u8; DIGITS] {
        self.0.to_le_bytes()
    }

    #[inline(always)]
    pub(crate) fn zeros_at_end(self) -> usize {
        (self.0 ^ ZEROS).leading_zeros() as usize / 8
    }

    /// Appends the number without the zeros in front.
    #[inline(always)]
    pub(crate) fn write(self, text: &mut Vec<u8>) {
        let zeros = ((self.0 ^ ZEROS).trailing_zeros() as usize / 8).min(DIGITS - 1);
        let end = text.len() + DIGITS - zeros;
        text.extend_from_slice(&(self.0 >> (8 * zeros)).to_le_bytes());
        text.truncate(end);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cell::number;

    proptest! {
        #![proptest_config(crate::seeded(20))]

        #[test]
        fn any_byte_at_any_place_is_read_as_one_by_one(digits in "[0-9]{8}|9{8}|0{8}") {
            for (place, byte) in (0..DIGITS).flat_map(|place| (0..=255).map(move |b| (place, b))) {
                let mut bytes: [u8; DIGITS] = digits.as_bytes().try_into().unwrap();
                bytes[place] = byte;
                for length in 0..=DIGITS {
                    prop_assert_eq!(read(bytes, length), number::digits(&bytes[..length]));
                }
                prop_assert_eq!(read(bytes, DIGITS + 1), None);
            }
        }

        #[test]
        fn a_number_is_written_as_it_is_displayed(start in 0..10_000_u32) {
            for number in (0..1100).chain((start..LIMIT).step_by(99_991)).chain([LIMIT - 1]) {
                let mut text = b"x".to_vec();
                Padded::of(number).write(&mut text);
                prop_assert_eq!(text, format!("x{number}").into_bytes());
            }
        }
    }
}
