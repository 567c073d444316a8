//! Seeded random numbers.

use std::f64::consts::TAU;
use std::ops::Range;

/// SplitMix64, so that the files do not change with a library's version.
pub(crate) struct Random(pub(crate) u64);

impl Random {
    /// In (0, 1).
    pub(crate) fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (((mixed ^ (mixed >> 31)) >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    pub(crate) fn chance(&mut self, probability: f64) -> bool {
        self.uniform() < probability
    }

    pub(crate) fn among(&mut self, range: Range<i8>) -> i8 {
        range.start + (self.uniform() * f64::from(range.end - range.start)) as i8
    }

    /// With a median of 1.
    pub(crate) fn lognormal(&mut self, sigma: f64) -> f64 {
        (sigma * (-2.0 * self.uniform().ln()).sqrt() * (TAU * self.uniform()).cos()).exp()
    }
}
