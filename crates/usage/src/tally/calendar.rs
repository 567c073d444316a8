//! Keeps both readings of dates such as 01/02/2026 until one such as 13/02/2026 rules one out.

use super::buckets::{MonthGrid, Posting};
use super::timeline::Timeline;
use crate::cell::date::{self, Day, When};
use crate::error::option;
use crate::row::NOMINAL_YEAR;
use crate::{DateOrder, Error, Result};

/// A row's day on each timeline.
#[derive(Clone, Copy)]
pub(super) struct Days {
    main: Day,
    rival: Day,
}

/// The month-first reading, while it is possible and differs.
struct Rival {
    timeline: Timeline,
    /// The first date that has two readings.
    first_doubt: Days,
}

pub(super) struct Calendar {
    /// Which reading holds, once that is known.
    order: Option<DateOrder>,
    /// By that reading, or else day first.
    pub(super) timeline: Timeline,
    rival: Option<Rival>,
    /// Every date names a month, not a day.
    pub(super) only_months: bool,
    /// The dates have no year, or are the numbers of days.
    pub(super) nominal: bool,
}

impl Calendar {
    pub(super) fn new(order: Option<DateOrder>, most_cells: usize) -> Self {
        Self {
            order,
            timeline: Timeline::new(most_cells),
            rival: None,
            only_months: true,
            nominal: false,
        }
    }

    /// Stretches the period over a date.
    #[inline]
    pub(super) fn see(&mut self, when: When) -> Result<Days> {
        self.only_months &= when.whole_month;
        if let (None, Some(order)) = (self.order, when.proves()) {
            self.settle(order);
        }
        let order = self.order.unwrap_or(DateOrder::DayFirst);
        let main = when.read(order).ok_or_else(|| contradiction(order))?;
        let days = Days {
            main,
            rival: when.month_first.unwrap_or(main),
        };
        if days.rival != main && self.order.is_none() && self.rival.is_none() {
            self.rival = Some(Rival {
                timeline: self.timeline.clone(),
                first_doubt: days,
            });
        }
        self.timeline.see(main);
        if let Some(rival) = &mut self.rival {
            rival.timeline.see(days.rival);
        }
        Ok(days)
    }

    fn settle(&mut self, order: DateOrder) {
        self.order = Some(order);
        if let (Some(rival), DateOrder::MonthFirst) = (self.rival.take(), order) {
            self.timeline = rival.timeline;
        }
    }

    #[inline]
    pub(super) fn add(&mut self, days: Option<Days>, posting: &Posting) -> Result<()> {
        if let Some(rival) = &mut self.rival {
            rival.timeline.add(days.map(|days| days.rival), posting)?;
        }
        self.timeline.add(days.map(|days| days.main), posting)
    }

    /// Completes the sums of the rows so far.
    pub(super) fn flush(&mut self) -> Result<()> {
        if let Some(rival) = &mut self.rival {
            rival.timeline.flush()?;
        }
        self.timeline.flush()
    }

    /// Counts months from the day with this number, unless some row already has a date.
    pub(super) fn number_days_from(&mut self, number: i32) {
        if let (None, Some(new_year)) = (self.timeline.latest(), date::civil(NOMINAL_YEAR, 1, 1)) {
            self.timeline.buckets.grid = MonthGrid::From(new_year + number);
        }
    }

    /// Refuses dates that still have two readings.
    pub(super) fn settled(&self) -> Result<()> {
        let Some(Rival { first_doubt, .. }) = &self.rival else {
            return Ok(());
        };
        let (day_first, month_first) = (
            date::date_of(first_doubt.main),
            date::date_of(first_doubt.rival),
        );
        let detail = format!(
            "the dates are ambiguous: {} can be {day_first} or {month_first}; set {} to day_first \
             or month_first, or set {}",
            day_first.strftime("%d/%m/%Y"),
            option("date_order"),
            option("months")
        );
        Err(Error::option("date_order", detail))
    }
}

#[cold]
fn contradiction(order: DateOrder) -> Error {
    let taken = match order {
        DateOrder::DayFirst => "day",
        DateOrder::MonthFirst => "month",
    };
    let detail = format!(
        "its date cannot be read {taken} first like the others; write all dates one way, or check \
         {}",
        option("date_order")
    );
    Error::option("date_order", detail)
}
