//! Finding the end of a cell. Cells are too short for a call to `memchr` to pay, so these compare
//! sixteen bytes at once, in line.

use wide::u8x16;

const LANES: usize = 16;
/// Most cells end within this many bytes, so the loop that looks for their end runs once.
pub(super) const WINDOW: usize = 2 * LANES;

#[inline(always)]
fn equal(bytes: u8x16, byte: u8) -> u8x16 {
    bytes.cmp_eq(u8x16::splat(byte))
}

/// One bit, from the lowest up, for each byte of the first window of `text` that `test` picks.
#[inline(always)]
fn marks(text: &[u8], test: impl Fn(u8x16) -> u8x16) -> u32 {
    if let Some(window) = text.first_chunk() {
        return window_marks(window, test);
    }
    let mut window = [0; WINDOW];
    window[..text.len()].copy_from_slice(text);
    window_marks(&window, test) & ((1 << text.len()) - 1)
}

#[inline(always)]
fn window_marks(window: &[u8; WINDOW], test: impl Fn(u8x16) -> u8x16) -> u32 {
    let (halves, _) = window.as_chunks::<LANES>();
    let low = test(u8x16::new(halves[0])).move_mask();
    let high = test(u8x16::new(halves[1])).move_mask();
    low as u32 | (high as u32) << LANES
}

/// The place of the first byte that `test` picks, or else the length of `text`.
#[inline(always)]
fn first(text: &[u8], test: impl Fn(u8x16) -> u8x16 + Copy) -> usize {
    let mut at = 0;
    while at < text.len() {
        match marks(&text[at..], test) {
            0 => at += WINDOW,
            found => return at + found.trailing_zeros() as usize,
        }
    }
    text.len()
}

#[inline(always)]
fn ends_cell(bytes: u8x16, delimiter: u8) -> u8x16 {
    equal(bytes, delimiter) | equal(bytes, b'\n') | equal(bytes, b'\r')
}

/// The delimiters and line ends in the first window of `text`, as bits.
#[inline]
pub(super) fn cell_ends(text: &[u8], delimiter: u8) -> u32 {
    marks(text, |bytes| ends_cell(bytes, delimiter))
}

/// The next delimiter or line end from `at` on.
#[inline]
pub(super) fn cell_end(text: &[u8], at: usize, delimiter: u8) -> usize {
    at + first(&text[at..], |bytes| ends_cell(bytes, delimiter))
}

/// The first quote, backslash or control code, which ends the plain part of a JSON string.
#[inline]
pub(super) fn string_end(text: &[u8]) -> usize {
    first(text, |bytes| {
        let controls = bytes.min(u8x16::splat(b' ' - 1)).cmp_eq(bytes);
        equal(bytes, b'"') | equal(bytes, b'\\') | controls
    })
}

/// How many digits `text` starts with.
#[inline]
pub(super) fn count_digits(text: &[u8]) -> usize {
    first(text, |bytes| {
        let nearest_digits = bytes.max(u8x16::splat(b'0')).min(u8x16::splat(b'9'));
        equal(nearest_digits.cmp_eq(bytes), 0)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn position(text: &[u8], is_it: impl Fn(u8) -> bool) -> usize {
        text.iter().take_while(|&&byte| !is_it(byte)).count()
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn each_search_agrees_with_a_plain_loop(
            digits in "[0-9]{0,70}",
            rest in prop::collection::vec(any::<u8>(), 0..70),
        ) {
            let text = [digits.as_bytes(), &rest].concat();
            let ends_string = |byte| matches!(byte, b'"' | b'\\' | ..b' ');
            let ends_cell = |byte| matches!(byte, b';' | b'\n' | b'\r');
            prop_assert_eq!(string_end(&text), position(&text, ends_string));
            prop_assert_eq!(cell_end(&text, 0, b';'), position(&text, ends_cell));
            prop_assert_eq!(count_digits(&text), position(&text, |byte| !byte.is_ascii_digit()));
        }
    }
}
