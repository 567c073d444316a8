//! A quick test that a cell is none of some words.
//!
//! Every name in every row is asked whether it is a blank or a total. Nearly all are ruled out by
//! their first two bytes or their last two, without a loop.

/// The low five bits of a letter are the same in either case.
const LOW_BITS: u8 = 31;

/// A set of pairs of bytes. It may seem to have a pair that was never added, but loses none.
#[derive(Clone, Copy)]
pub(super) struct Pairs([u32; LOW_BITS as usize + 1]);

impl Pairs {
    pub(super) const NONE: Self = Self([0; _]);

    /// Adds the first two bytes of each word that has two.
    pub(super) const fn with_starts(mut self, mut words: &[&str]) -> Self {
        while let [word, rest @ ..] = words {
            if let [first, second, ..] = *word.as_bytes() {
                self.add(first, second);
            }
            words = rest;
        }
        self
    }

    /// Adds the last two.
    pub(super) const fn with_ends(mut self, mut words: &[&str]) -> Self {
        while let [word, rest @ ..] = words {
            if let [.., first, second] = *word.as_bytes() {
                self.add(first, second);
            }
            words = rest;
        }
        self
    }

    const fn add(&mut self, first: u8, second: u8) {
        self.0[(first & LOW_BITS) as usize] |= 1 << (second & LOW_BITS);
    }

    #[inline]
    pub(super) fn may_have(&self, first: u8, second: u8) -> bool {
        self.0[usize::from(first & LOW_BITS)] & 1 << (second & LOW_BITS) != 0
    }
}
