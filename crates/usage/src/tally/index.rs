//! A hash table of places in a list, whose lookups can be warmed.
//!
//! Adding rows up is mostly waiting for memory: each row needs its customer and its cell, from
//! anywhere in large tables. A loop that only reads what the next rows will need lets the processor
//! fetch many at once. A `HashMap` offers no way to do that.

use std::hash::{BuildHasher, Hash};

/// How many lookups are warmed together. What they fetch must still fit the fastest cache.
pub(super) const WARMED: usize = 64;
const FIRST_SLOTS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    /// The place plus one, or zero if the slot is empty.
    entry: u32,
}

/// Open addressing with linear probing, at most half full. The caller keeps the keys.
#[derive(Clone)]
pub(super) struct Index {
    slots: Vec<Slot>,
    filled: usize,
    hasher: foldhash::fast::RandomState,
}

impl Default for Index {
    fn default() -> Self {
        Self {
            slots: vec![Slot::default(); FIRST_SLOTS],
            filled: 0,
            hasher: Default::default(),
        }
    }
}

impl Index {
    #[inline]
    pub(super) fn hash(&self, key: impl Hash) -> u32 {
        // The fast hasher mixes too little for linear probing, so the top of a product is taken.
        (self
            .hasher
            .hash_one(key)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            >> 32) as u32
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        hash as usize & (self.slots.len() - 1)
    }

    /// For each of at most [`WARMED`] hashes, the first place that has it. That is nearly always
    /// the place of its key.
    #[inline]
    pub(super) fn likely_places(&self, hashes: &[u32]) -> [Option<usize>; WARMED] {
        warm(hashes.iter().map(|&hash| self.slots[self.home(hash)].entry));
        let mut places = [None; WARMED];
        for (place, &hash) in places.iter_mut().zip(hashes) {
            *place = self.find(hash, |_| true);
        }
        places
    }

    /// The place with this hash whose key `is_it`.
    #[inline]
    pub(super) fn find(&self, hash: u32, is_it: impl Fn(usize) -> bool) -> Option<usize> {
        let mut at = self.home(hash);
        loop {
            let slot = self.slots[at];
            let place = (slot.entry as usize).checked_sub(1)?;
            if slot.hash == hash && is_it(place) {
                return Some(place);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    /// Adds the place of a key that is not there yet.
    pub(super) fn insert(&mut self, hash: u32, place: usize) {
        self.filled += 1;
        if self.filled * 2 > self.slots.len() {
            let larger = vec![Slot::default(); self.slots.len() * 2];
            for slot in std::mem::replace(&mut self.slots, larger) {
                if slot.entry != 0 {
                    self.put(slot);
                }
            }
        }
        self.put(Slot {
            hash,
            entry: place as u32 + 1,
        });
    }

    fn put(&mut self, slot: Slot) {
        let mut at = self.home(slot.hash);
        while self.slots[at].entry != 0 {
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = slot;
    }
}

/// Reads values only so that they are in the cache when they are needed.
#[inline]
pub(super) fn warm<T>(values: impl Iterator<Item = T>) {
    for value in values {
        std::hint::black_box(value);
    }
}
