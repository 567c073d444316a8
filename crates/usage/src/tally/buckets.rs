//! Running totals by customer, time and model, in memory that does not grow with rows.
//!
//! Whether a date stands for a day, a week or a month is known only after the last row. So each
//! date is a bucket of its own while dates are sparse, and buckets become whole months as soon as
//! some month has more dates than weekly rows could give it.

use super::index::{self, Index, WARMED};
use crate::cell::date::{Day, MEAN_MONTH, date_of, day_of};
use crate::error::option;
use crate::{Error, Result};

/// The most dates that weekly rows put in one month: five weeks, and one cut short.
const SPARSE_DATES: usize = 6;
/// Every day that a date can be.
const DAYS: usize = 1 << 16;
/// Later days of the month move to this one in February.
const LAST_COMMON_DAY: i8 = 28;
/// The bucket of rows with no date. No date is this early.
pub(super) const UNDATED: u16 = 0;

/// Where one month ends and the next begins.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum MonthGrid {
    #[default]
    Calendar,
    /// Numbered days, in months of mean length from this day on.
    From(Day),
}

impl MonthGrid {
    /// The number of the month that holds `day`. Consecutive months have consecutive numbers.
    pub(super) fn month_of(self, day: Day) -> i32 {
        match self {
            Self::Calendar => {
                let date = date_of(day);
                i32::from(date.year()) * 12 + i32::from(date.month()) - 1
            }
            Self::From(origin) => (f64::from(day - origin) / MEAN_MONTH).floor() as i32,
        }
    }

    pub(super) fn first_day(self, month: i32) -> Day {
        match self {
            // The month is at most a few after that of a believed date, so it exists.
            Self::Calendar => day_of(jiff::civil::date(
                (month / 12) as i16,
                (month % 12 + 1) as i8,
                1,
            )),
            Self::From(origin) => origin + (f64::from(month) * MEAN_MONTH).ceil() as Day,
        }
    }

    fn start_of_month(self, day: Day) -> Day {
        self.first_day(self.month_of(day))
    }
}

/// What rows add up to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Figures {
    pub(super) list_value: f64,
    pub(super) cost: f64,
    pub(super) tokens: f64,
    pub(super) requests: f64,
}

impl Figures {
    #[inline]
    pub(super) fn add(&mut self, other: Self) {
        self.list_value += other.list_value;
        self.cost += other.cost;
        self.tokens += other.tokens;
        self.requests += other.requests;
    }

    pub(super) fn times(self, share: f64) -> Self {
        Self {
            list_value: self.list_value * share,
            cost: self.cost * share,
            tokens: self.tokens * share,
            requests: self.requests * share,
        }
    }
}

/// A row's word on its customer's plan. Of two, the greater holds: the later date, and then the
/// later row. The default is the silence of a file with no plan column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PlanMark {
    day: u16,
    row: u32,
    /// The plan's number plus one, or zero for list prices.
    plan: u16,
}

impl PlanMark {
    pub(super) fn plan(self) -> Option<usize> {
        usize::from(self.plan).checked_sub(1)
    }
}

/// One used row.
#[derive(Clone, Copy)]
pub(super) struct Posting {
    pub(super) account: usize,
    pub(super) model: usize,
    pub(super) figures: Figures,
    /// Whether its file has a plan column.
    pub(super) states_plan: bool,
    pub(super) plan: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    pub(super) account: u32,
    /// The bucket's first day, or [`UNDATED`].
    pub(super) bucket: u16,
    pub(super) model: u16,
}

impl std::hash::Hash for Key {
    /// One word hashes faster than three fields, and this runs for every row.
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let (bucket, model) = (u64::from(self.bucket), u64::from(self.model));
        state.write_u64(u64::from(self.account) << 32 | bucket << 16 | model);
    }
}

/// One customer's use of one model in one bucket.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub(super) key: Key,
    pub(super) figures: Figures,
    pub(super) plan: PlanMark,
}

impl Cell {
    #[inline]
    fn add(&mut self, other: &Self) {
        self.figures.add(other.figures);
        if other.plan != PlanMark::default() {
            self.plan = self.plan.max(other.plan);
        }
    }
}

/// A date, and how many rows have it.
#[derive(Clone, Copy, Debug)]
pub(super) struct DatedRows {
    pub(super) day: Day,
    pub(super) rows: u64,
}

#[derive(Clone, Copy, Default)]
struct DayRecord {
    rows: u32,
    bucket: u16,
    /// Its day of the month, as a billing day.
    billing_day: u8,
}

#[derive(Clone)]
pub(super) struct Buckets {
    pub(super) grid: MonthGrid,
    /// Indexed by day; empty until there is a date.
    days: Vec<DayRecord>,
    /// Buckets are months, and no longer single dates.
    by_month: bool,
    index: Index,
    cells: Vec<Cell>,
    /// Rows that are still to be added to their cells.
    waiting: Vec<Cell>,
    /// Each account's day of the month, for as long as every account keeps to one.
    billing_days: Option<Vec<u8>>,
    rows: u32,
    pub(super) limit: usize,
}

impl Buckets {
    pub(super) fn new(limit: usize) -> Self {
        Self {
            grid: MonthGrid::default(),
            days: Vec::new(),
            by_month: false,
            index: Index::default(),
            waiting: Vec::new(),
            cells: Vec::new(),
            billing_days: Some(Vec::new()),
            rows: 0,
            limit: limit.min(i32::MAX as usize),
        }
    }

    /// Notes a row's date, whether or not the row is used.
    #[inline(always)]
    pub(super) fn see(&mut self, day: Day) {
        match self.days.get_mut(day as usize) {
            Some(record) if record.rows > 0 => record.rows = record.rows.saturating_add(1),
            _ => self.see_new(day),
        }
    }

    #[cold]
    fn see_new(&mut self, day: Day) {
        self.days.resize(DAYS, DayRecord::default());
        let month = self.grid.month_of(day);
        let (start, end) = (self.grid.first_day(month), self.grid.first_day(month + 1));
        self.days[day as usize] = DayRecord {
            rows: 1,
            billing_day: date_of(day).day().min(LAST_COMMON_DAY) as u8,
            bucket: if self.by_month { start } else { day } as u16,
        };
        let month_days = &self.days[start as usize..end as usize];
        let dates = month_days.iter().filter(|day| day.rows > 0).count();
        if !self.by_month && dates > SPARSE_DATES {
            self.merge_into_months();
        }
    }

    fn merge_into_months(&mut self) {
        self.merge_waiting();
        self.by_month = true;
        for DatedRows { day, .. } in self.dates() {
            self.days[day as usize].bucket = self.grid.start_of_month(day) as u16;
        }
        self.index = Index::default();
        for mut cell in std::mem::take(&mut self.cells) {
            cell.key.bucket = self.days[usize::from(cell.key.bucket)].bucket;
            self.merge(&cell);
        }
    }

    /// Adds a row whose date, if it has one, was seen.
    #[inline(always)]
    pub(super) fn add(&mut self, day: Option<Day>, posting: &Posting) -> Result<()> {
        let mut plan = PlanMark::default();
        if posting.states_plan {
            self.rows = self.rows.saturating_add(1);
            plan = PlanMark {
                day: day.map_or(UNDATED, |day| day as u16),
                row: self.rows,
                plan: posting.plan.map_or(0, |plan| plan as u16 + 1),
            };
        }
        if let (Some(day), Some(_)) = (day, &self.billing_days) {
            self.check_billing_day(posting.account, day);
        }
        self.waiting.push(Cell {
            key: Key {
                account: posting.account as u32,
                bucket: day.map_or(UNDATED, |day| self.days[day as usize].bucket),
                model: posting.model as u16,
            },
            figures: posting.figures,
            plan,
        });
        if self.waiting.len() < WARMED {
            Ok(())
        } else {
            self.flush()
        }
    }

    /// Adds the rows that are waiting, and refuses more cells than the limit.
    pub(super) fn flush(&mut self) -> Result<()> {
        self.merge_waiting();
        if self.cells.len() > self.limit {
            return Err(self.too_many_cells());
        }
        Ok(())
    }

    fn merge_waiting(&mut self) {
        let mut waiting = std::mem::take(&mut self.waiting);
        let mut hashes = [0; WARMED];
        for (hash, cell) in hashes.iter_mut().zip(&waiting) {
            *hash = self.index.hash(cell.key);
        }
        let likely = self.index.likely_places(&hashes[..waiting.len()]);
        index::warm(likely.iter().flatten().map(|&place| self.cells[place]));
        for (cell, place) in waiting.iter().zip(likely) {
            match place.map(|place| &mut self.cells[place]) {
                Some(known) if known.key == cell.key => known.add(cell),
                _ => self.merge(cell),
            }
        }
        waiting.clear();
        self.waiting = waiting;
    }

    fn merge(&mut self, cell: &Cell) {
        let hash = self.index.hash(cell.key);
        match (self.index).find(hash, |place| self.cells[place].key == cell.key) {
            Some(place) => self.cells[place].add(cell),
            None => {
                self.index.insert(hash, self.cells.len());
                self.cells.push(*cell);
            }
        }
    }

    fn check_billing_day(&mut self, account: usize, day: Day) {
        let Some(billing_days) = &mut self.billing_days else {
            return;
        };
        billing_days.resize(billing_days.len().max(account + 1), 0);
        let of_month = self.days[day as usize].billing_day;
        let known = std::mem::replace(&mut billing_days[account], of_month);
        if known != 0 && known != of_month {
            self.billing_days = None;
        }
    }

    #[cold]
    fn too_many_cells(&self) -> Error {
        Error::too_large(format!(
            "there are more than {} combinations of customer, month and model, which is the \
             limit; give a shorter period or a sample of the customers, or check {}",
            self.limit,
            option("customer_column")
        ))
    }

    /// The dates that have rows, in order.
    pub(super) fn dates(&self) -> Vec<DatedRows> {
        (0..)
            .zip(&self.days)
            .filter(|(_, record)| record.rows > 0)
            .map(|(day, record)| DatedRows {
                day,
                rows: record.rows.into(),
            })
            .collect()
    }

    /// Whether each date still has a bucket of its own.
    pub(super) fn are_dates(&self) -> bool {
        !self.by_month
    }

    /// Whether customers recur, each on its own day of the month, as on invoices.
    pub(super) fn follow_billing_days(&self) -> bool {
        let Some(billing_days) = &self.billing_days else {
            return false;
        };
        let visits: foldhash::HashSet<_> = (self.cells.iter())
            .map(|cell| (cell.key.account, cell.key.bucket))
            .collect();
        visits.len() >= 2 * billing_days.len().max(1)
    }

    /// The cells in the order of their keys, so that each account's are together.
    pub(super) fn take_cells(&mut self) -> Vec<Cell> {
        self.index = Index::default();
        let mut cells = std::mem::take(&mut self.cells);
        cells.sort_unstable_by_key(|cell| cell.key);
        cells
    }
}
