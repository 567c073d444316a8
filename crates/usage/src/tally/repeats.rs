//! The fingerprints of the rows so far, in at most 16 bytes each.
//!
//! A `HashSet` doubles, and holds its old table while it fills the new one, which comes to over 30
//! bytes for each entry. So this is many small tables, each of which grows by half.

use super::index;

/// The top bits of a fingerprint choose its table.
const TABLE_BITS: u32 = 8;
const FIRST_SLOTS: usize = 16;
/// A table grows when it is this full, which leaves it 0.53 full: 15 bytes for each entry.
const FULLEST: f64 = 0.8;
/// No fingerprint is zero.
const EMPTY: u64 = 0;

#[derive(Default)]
pub(super) struct Repeats {
    tables: Vec<Table>,
}

/// Open addressing, with linear probing.
#[derive(Default)]
struct Table {
    slots: Vec<u64>,
    filled: usize,
}

fn table_of(fingerprint: u64) -> usize {
    (fingerprint >> (u64::BITS - TABLE_BITS)) as usize
}

impl Repeats {
    /// Fetches from memory the slots where these fingerprints belong.
    pub(super) fn warm(&self, fingerprints: impl Iterator<Item = u64>) {
        index::warm(fingerprints.map(|fingerprint| {
            let table = self.tables.get(table_of(fingerprint))?;
            table.slots.get(table.home(fingerprint)).copied()
        }));
    }

    /// Notes a fingerprint, and says whether it was there before.
    pub(super) fn has_seen(&mut self, fingerprint: u64) -> bool {
        self.tables.resize_with(1 << TABLE_BITS, Table::default);
        let table = &mut self.tables[table_of(fingerprint)];
        if table.filled as f64 >= FULLEST * table.slots.len() as f64 {
            table.grow();
        }
        let place = table.place(fingerprint);
        let is_new = std::mem::replace(&mut table.slots[place], fingerprint) == EMPTY;
        table.filled += usize::from(is_new);
        !is_new
    }
}

impl Table {
    /// The low 32 bits, as a fraction of the table.
    fn home(&self, fingerprint: u64) -> usize {
        ((u64::from(fingerprint as u32) * self.slots.len() as u64) >> 32) as usize
    }

    /// The slot that has the fingerprint, or the empty one where it belongs.
    fn place(&self, fingerprint: u64) -> usize {
        let slots = self.slots.len();
        let mut place = self.home(fingerprint);
        while self.slots[place] != EMPTY && self.slots[place] != fingerprint {
            place = if place + 1 == slots { 0 } else { place + 1 };
        }
        place
    }

    fn grow(&mut self) {
        let slots = (self.slots.len() * 3 / 2).max(FIRST_SLOTS);
        let old = std::mem::replace(&mut self.slots, vec![EMPTY; slots]);
        for fingerprint in old.into_iter().filter(|&slot| slot != EMPTY) {
            let place = self.place(fingerprint);
            self.slots[place] = fingerprint;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::hash::BuildHasher;

    use super::*;

    #[test]
    fn every_repeat_is_found_in_sixteen_bytes_a_row() {
        let hasher = foldhash::quality::FixedState::default();
        let mut repeats = Repeats::default();
        for row in 1..=300_000_usize {
            assert!(!repeats.has_seen(hasher.hash_one(row)));
            assert!(repeats.has_seen(hasher.hash_one(row.div_ceil(2))));
            if row % 5000 == 0 {
                let slots: usize = repeats
                    .tables
                    .iter()
                    .map(|table| table.slots.capacity())
                    .sum();
                assert!(slots * size_of::<u64>() <= 16 * row, "{slots} for {row}");
            }
        }
    }
}
