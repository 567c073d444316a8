//! When each customer's usage fell, in a fixed amount of memory for each customer.

use super::buckets::{Buckets, Posting};
use crate::cell::date::{self, Day, When};
use crate::error::option;
use crate::{DateOrder, Error, Result};

/// The middle of the period is unknown until the last row, so usage is kept in this many slots, which double in
/// length whenever the period outgrows them.
const SLOTS: usize = 16;

#[derive(Clone)]
pub(super) struct Timeline {
    pub(super) buckets: Buckets,
    span: Option<(Day, Day)>,
    /// A slot is 2 to this power days long. Slots form a ring, so the period can grow at either end.
    shift: u32,
    accounts: Vec<[f64; SLOTS]>,
}

fn slot(day: Day, shift: u32) -> usize {
    (day >> shift) as usize % SLOTS
}

impl Timeline {
    #[inline]
    fn see(&mut self, day: Day) {
        self.buckets.see(day);
        if self
            .span
            .is_none_or(|(first, last)| day < first || day > last)
        {
            self.see_new(day);
        }
    }

    fn see_new(&mut self, day: Day) {
        let (old_first, old_last) = self.span.unwrap_or((day, day));
        let (first, last) = (old_first.min(day), old_last.max(day));
        let old = self.shift;
        while (last >> self.shift) - (first >> self.shift) >= SLOTS as Day {
            self.shift += 1;
        }
        if self.shift > old {
            for account in &mut self.accounts {
                let before = std::mem::take(account);
                for start in (old_first >> old..=old_last >> old).map(|index| index << old) {
                    account[slot(start, self.shift)] += before[slot(start, old)];
                }
            }
        }
        self.span = Some((first, last));
    }

    #[inline]
    fn add(&mut self, day: Option<Day>, posting: &Posting) -> Result<()> {
        if let Some(day) = day {
            if posting.account >= self.accounts.len() {
                self.accounts.resize(posting.account + 1, [0.0; SLOTS]);
            }
            self.accounts[posting.account][slot(day, self.shift)] += posting.figures.list_value;
        }
        self.buckets.add(day, posting)
    }

    /// The days that have rows, in order.
    pub(super) fn days(&self) -> Vec<Day> {
        self.buckets.dates().iter().map(|date| date.day).collect()
    }

    /// The first day of each slot in use.
    pub(super) fn starts(&self) -> impl Iterator<Item = Day> {
        self.span
            .into_iter()
            .flat_map(|(first, last)| first >> self.shift..=last >> self.shift)
            .map(|index| index << self.shift)
    }

    /// An account's value before `cut`, which is the start of a slot, and from then on.
    pub(super) fn halves(&self, account: usize, cut: Day) -> [f64; 2] {
        let mut halves = [0.0; 2];
        if let Some(slots) = self.accounts.get(account) {
            self.starts().for_each(|start| {
                halves[usize::from(start >= cut)] += slots[slot(start, self.shift)]
            });
        }
        halves
    }
}

/// Keeps both readings of dates such as 01/02/2026 until one such as 13/02/2026 rules a reading out.
pub(super) struct Calendar {
    /// Which of a date's two readings holds, once that is known.
    order: Option<usize>,
    /// By that reading, or else day first.
    pub(super) timeline: Timeline,
    /// Month first, while it is possible and differs.
    pub(super) rival: Option<Timeline>,
    /// The first date that has two readings.
    pub(super) doubt: Option<[Day; 2]>,
    /// Every date names a month, not a day.
    pub(super) only_months: bool,
    /// The dates have no year, or are the numbers of days.
    pub(super) nominal: bool,
}

impl Calendar {
    pub(super) fn new(order: Option<DateOrder>, most_cells: usize) -> Self {
        let order = order.map(|order| usize::from(order == DateOrder::MonthFirst));
        Self {
            order,
            timeline: Timeline {
                buckets: Buckets::new(most_cells),
                span: None,
                shift: 0,
                accounts: Vec::new(),
            },
            rival: None,
            doubt: None,
            only_months: true,
            nominal: false,
        }
    }

    /// Stretches the period over a date, and returns its day on the timeline and on the rival.
    #[inline]
    pub(super) fn see(&mut self, when: When) -> Result<[Day; 2]> {
        self.only_months &= when.whole_month;
        let days = match (self.order, when.days) {
            (Some(order), days) => [days[order].ok_or_else(|| contradiction(order))?; 2],
            (None, [Some(day_first), Some(month_first)]) => {
                if day_first != month_first && self.rival.is_none() {
                    (self.rival, self.doubt) =
                        (Some(self.timeline.clone()), Some([day_first, month_first]));
                }
                [day_first, month_first]
            }
            (None, [day_first, _]) => {
                self.order = Some(usize::from(day_first.is_none()));
                if let Some(rival) = self.rival.take().filter(|_| day_first.is_none()) {
                    self.timeline = rival;
                }
                self.doubt = None;
                return self.see(when);
            }
        };
        self.timeline.see(days[0]);
        self.rival.iter_mut().for_each(|rival| rival.see(days[1]));
        Ok(days)
    }

    #[inline]
    pub(super) fn add(&mut self, days: Option<[Day; 2]>, posting: &Posting) -> Result<()> {
        if let Some(rival) = &mut self.rival {
            rival.add(days.map(|days| days[1]), posting)?;
        }
        self.timeline.add(days.map(|days| days[0]), posting)
    }

    /// Counts months from the day with this number, unless some row already has a date.
    pub(super) fn number_days_from(&mut self, number: i32) {
        let new_year = date::civil(crate::row::NOMINAL_YEAR, 1, 1);
        if let (None, Some(new_year)) = (self.timeline.span, new_year) {
            self.timeline.buckets.grid = super::buckets::MonthGrid::From(new_year + number);
        }
    }

    /// Refuses dates that still have two readings.
    pub(super) fn settled(&self) -> Result<()> {
        let Some([day_first, month_first]) = self.doubt.map(|days| days.map(date::date_of)) else {
            return Ok(());
        };
        Err(Error::option(
            "date_order",
            format!(
                "the dates are ambiguous: {} can be {day_first} or {month_first}; set {} to day_first or month_first, \
                 or set {}",
                day_first.strftime("%d/%m/%Y"),
                option("date_order"),
                option("months")
            ),
        ))
    }
}

fn contradiction(order: usize) -> Error {
    let (taken, setting) = (["day", "month"][order], option("date_order"));
    let detail = format!(
        "its date cannot be read {taken} first like the others; write all dates one way, or check {setting}"
    );
    Error::option("date_order", detail)
}
