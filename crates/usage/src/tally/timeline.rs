//! When each customer's usage fell, under one reading of the dates.

use super::buckets::{Buckets, Posting};
use super::index::WARMED;
use crate::Result;
use crate::cell::date::Day;

/// The middle of the period is unknown until the last row. So each customer's usage is kept in this
/// many slots, which double in length whenever the period outgrows them.
const SLOTS: usize = 16;

#[derive(Clone, Copy)]
struct Span {
    first: Day,
    last: Day,
}

impl Span {
    /// The first day of each slot in use, when a slot is 2 to the power `shift` days long.
    fn starts(self, shift: u32) -> impl Iterator<Item = Day> {
        (self.first >> shift..=self.last >> shift).map(move |index| index << shift)
    }
}

#[derive(Clone, Copy)]
struct Waiting {
    account: usize,
    slot: usize,
    value: f64,
}

#[derive(Clone)]
pub(super) struct Timeline {
    /// Usage by month.
    pub(super) buckets: Buckets,
    span: Option<Span>,
    /// A slot is 2 to this power days long.
    shift: u32,
    /// Each account's list value by slot, from which come its halves.
    slots: Vec<[f64; SLOTS]>,
    /// Values that are added in one loop, so that their slots are fetched together.
    waiting: Vec<Waiting>,
}

/// Slots form a ring, so the period can grow at either end.
fn slot(day: Day, shift: u32) -> usize {
    (day >> shift) as usize % SLOTS
}

impl Timeline {
    pub(super) fn new(most_cells: usize) -> Self {
        Self {
            buckets: Buckets::new(most_cells),
            span: None,
            shift: 0,
            slots: Vec::new(),
            waiting: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn see(&mut self, day: Day) {
        self.buckets.see(day);
        if self
            .span
            .is_none_or(|span| day < span.first || day > span.last)
        {
            self.stretch(day);
        }
    }

    fn stretch(&mut self, day: Day) {
        self.add_waiting();
        let old_span = self.span.unwrap_or(Span {
            first: day,
            last: day,
        });
        let span = Span {
            first: old_span.first.min(day),
            last: old_span.last.max(day),
        };
        let old_shift = self.shift;
        while span.starts(self.shift).count() > SLOTS {
            self.shift += 1;
        }
        if self.shift > old_shift {
            for slots in &mut self.slots {
                let before = std::mem::take(slots);
                for start in old_span.starts(old_shift) {
                    slots[slot(start, self.shift)] += before[slot(start, old_shift)];
                }
            }
        }
        self.span = Some(span);
    }

    #[inline(always)]
    pub(super) fn add(&mut self, day: Option<Day>, posting: &Posting) -> Result<()> {
        if let Some(day) = day {
            if posting.account >= self.slots.len() {
                self.slots.resize(posting.account + 1, [0.0; SLOTS]);
            }
            self.waiting.push(Waiting {
                account: posting.account,
                slot: slot(day, self.shift),
                value: posting.figures.list_value,
            });
            if self.waiting.len() >= WARMED {
                self.add_waiting();
            }
        }
        self.buckets.add(day, posting)
    }

    fn add_waiting(&mut self) {
        for Waiting {
            account,
            slot,
            value,
        } in self.waiting.drain(..)
        {
            self.slots[account][slot] += value;
        }
    }

    /// Completes the sums, which must be done before they are read.
    pub(super) fn flush(&mut self) -> Result<()> {
        self.add_waiting();
        self.buckets.flush()
    }

    pub(super) fn latest(&self) -> Option<Day> {
        self.span.map(|span| span.last)
    }

    /// The days that have rows, in order.
    pub(super) fn days(&self) -> Vec<Day> {
        self.buckets.dates().iter().map(|date| date.day).collect()
    }

    /// The first day of each slot in use.
    pub(super) fn starts(&self) -> impl Iterator<Item = Day> {
        self.span
            .into_iter()
            .flat_map(|span| span.starts(self.shift))
    }

    /// An account's value before `cut`, which is the start of a slot, and from then on.
    pub(super) fn halves(&self, account: usize, cut: Day) -> [f64; 2] {
        let mut halves = [0.0; 2];
        if let Some(slots) = self.slots.get(account) {
            for start in self.starts() {
                halves[usize::from(start >= cut)] += slots[slot(start, self.shift)];
            }
        }
        halves
    }
}
