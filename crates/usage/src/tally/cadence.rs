//! What stretch of time each date stands for, and so which months the files cover.

use std::ops::Range;

use super::buckets::{Buckets, DatedRows, MonthGrid};
use crate::CalendarMonth;
use crate::cell::date::{Day, MEAN_MONTH, date_of};
use crate::error::{counted, option};

/// A few rows this many days from all others have a mistyped date.
const STRAY_GAP: Day = 183;
/// The largest share of the rows that is "a few".
const STRAY_SHARE: f64 = 0.05;
/// How many days monthly dates may wander, as the last working day of a month does.
const MONTHLY_SLACK: f64 = 4.0;
/// The lengths of buckets that are counted in weeks.
const WEEKLY_STEPS: [Day; 3] = [7, 14, 28];
/// The share of the gaps between dates that must be whole weeks. A year's first week is cut short.
const WEEKLY_SHARE: f64 = 0.75;
/// How far the `months` option may be from the dates before it overrules them.
pub(super) const MONTHS_TOLERANCE: f64 = 0.2;

/// What a row's date stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Cadence {
    Day,
    /// This many days from the date on.
    Weeks(Day),
    Month,
    /// This many months, which the row does not tell apart.
    Months(i32),
}

/// What is known about the dates besides their days.
#[derive(Clone, Copy)]
pub(super) struct DateFacts {
    /// Every date names a month, not a day.
    pub(super) only_months: bool,
    /// The dates have no year, or are the numbers of days.
    pub(super) nominal: bool,
    /// The `months` option.
    pub(super) stated_months: Option<f64>,
}

/// The part of a bucket that falls in one month.
#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
    /// The month's place in the calendar.
    pub(super) month: usize,
    pub(super) share: f64,
}

/// The calendar, and where each bucket falls in it.
#[derive(Default)]
pub(super) struct MonthMap {
    pub(super) calendar: Vec<CalendarMonth>,
    /// By a bucket's first day. Stray dates have no entry.
    shares: foldhash::HashMap<Day, Vec<Share>>,
    pub(super) warnings: Vec<String>,
}

impl MonthMap {
    pub(super) fn new(buckets: &Buckets, facts: DateFacts) -> Self {
        let all_dates = buckets.dates();
        let kept = without_strays(&all_dates);
        let days: Vec<Day> = all_dates[kept.clone()].iter().map(|d| d.day).collect();
        if days.is_empty() || (days.len() == 1 && !facts.only_months) {
            return Self::default();
        }
        let cadence = cadence(&days, buckets, facts);
        if let Cadence::Months(step) = cadence {
            return Self::without_calendar(format!(
                "The dates are {step} months apart, so the files do not show single months. If \
                 each row covers {step} months, set {} to {}.",
                option("months"),
                buckets.grid.month_of(days[days.len() - 1]) - buckets.grid.month_of(days[0]) + step
            ));
        }
        let mut map = Self::lay_out(&days, cadence, buckets, facts.nominal);
        let covered: f64 = map.calendar.iter().map(|month| month.coverage).sum();
        let overrules = |stated: f64| (stated / covered - 1.0).abs() > MONTHS_TOLERANCE;
        if facts.stated_months.is_some_and(overrules) {
            return Self::default();
        }
        map.warn_of_empty_months();
        map.warn_of_strays(&all_dates, kept);
        if let Cadence::Weeks(step) = cadence {
            map.warnings.push(format!(
                "For figures by month, each row stands for the {step} days from its date, and one \
                 that runs into the next month is shared between the two by its days."
            ));
        }
        map
    }

    pub(super) fn without_calendar(warning: String) -> Self {
        Self {
            warnings: vec![warning],
            ..Self::default()
        }
    }

    /// Where a bucket falls; nowhere if it has no date or a stray one.
    pub(super) fn shares(&self, bucket: u16) -> Option<&[Share]> {
        self.shares.get(&Day::from(bucket)).map(Vec::as_slice)
    }

    fn lay_out(days: &[Day], cadence: Cadence, buckets: &Buckets, nominal: bool) -> Self {
        let grid = buckets.grid;
        let stretches: Vec<_> = (0..days.len())
            .map(|place| stretch(days[place], days.get(place + 1).copied(), cadence, grid))
            .collect();
        let period = stretches[0].start..stretches[days.len() - 1].end;
        let first_month = grid.month_of(period.start);

        let mut map = Self::default();
        for month in first_month..=grid.month_of(period.end - 1) {
            let month_days = days_of(month, grid);
            map.calendar.push(CalendarMonth {
                start: (!nominal).then(|| date_of(month_days.start)),
                coverage: share_within(&month_days, &period),
            });
        }
        for (&day, stretch) in days.iter().zip(&stretches) {
            let months = grid.month_of(stretch.start)..=grid.month_of(stretch.end - 1);
            let shares = months.map(|month| Share {
                month: (month - first_month) as usize,
                share: share_within(stretch, &days_of(month, grid)),
            });
            let bucket = if buckets.are_dates() {
                day
            } else {
                grid.first_day(grid.month_of(day))
            };
            map.shares.insert(bucket, shares.collect());
        }
        map
    }

    fn warn_of_empty_months(&mut self) {
        let mut is_empty = vec![true; self.calendar.len()];
        for share in self.shares.values().flatten() {
            is_empty[share.month] = false;
        }
        let Some(first) = is_empty.iter().position(|&empty| empty) else {
            return;
        };
        let name = match self.calendar[first].start {
            Some(start) => start.strftime("%Y-%m").to_string(),
            None => format!("month {}", first + 1),
        };
        let count = is_empty.iter().filter(|&&empty| empty).count();
        self.warnings.push(format!(
            "The period has {} without any row (first: {name}), in which every customer counts \
             as idle. Check that no file is missing.",
            counted(count as u64, "month")
        ));
    }

    fn warn_of_strays(&mut self, dates: &[DatedRows], kept: Range<usize>) {
        let strays = [&dates[..kept.start], &dates[kept.end..]].concat();
        if let Some(first) = strays.first() {
            self.warnings.push(format!(
                "The date of {} is far from all others (first: {}). For figures by month it \
                 counts as no date. Correct it, since it also lengthens the period.",
                counted(rows_of(&strays), "row"),
                date_of(first.day)
            ));
        }
    }
}

fn rows_of(dates: &[DatedRows]) -> u64 {
    dates.iter().map(|date| date.rows).sum()
}

/// The places of the dates that remain when a few far-off rows at either end are dropped.
fn without_strays(dates: &[DatedRows]) -> Range<usize> {
    let few = STRAY_SHARE * rows_of(dates) as f64;
    let mut kept = 0..dates.len();
    for place in 1..dates.len() {
        if dates[place].day - dates[place - 1].day < STRAY_GAP {
            continue;
        }
        if rows_of(&dates[..place]) as f64 <= few {
            kept.start = place;
        } else if rows_of(&dates[place..]) as f64 <= few {
            kept.end = place;
            break;
        }
    }
    kept
}

fn cadence(days: &[Day], buckets: &Buckets, facts: DateFacts) -> Cadence {
    let gaps: Vec<Day> = days.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let weekly = weekly_step(&gaps).filter(|_| buckets.are_dates() && !facts.only_months);
    if let Some(step) = weekly {
        return Cadence::Weeks(step);
    }
    if facts.only_months || gaps.iter().all(|&gap| is_whole_months(gap)) {
        let step = gaps.iter().map(|&gap| nearest_months(gap)).fold(0, gcd);
        // Two dates are more likely two months with some missing between them, unless they are
        // whole quarters apart.
        let is_regular = step > 1 && (gaps.len() > 1 || step % 3 == 0);
        return if is_regular {
            Cadence::Months(step)
        } else {
            Cadence::Month
        };
    }
    if buckets.follow_billing_days() {
        Cadence::Month
    } else {
        Cadence::Day
    }
}

/// The length of a bucket, if the dates are weeks apart.
fn weekly_step(gaps: &[Day]) -> Option<Day> {
    WEEKLY_STEPS.into_iter().find(|&step| {
        let exact = gaps.iter().filter(|&&gap| gap == step).count();
        let whole = gaps.iter().filter(|&&gap| gap % step == 0).count();
        exact >= 2 && whole as f64 >= WEEKLY_SHARE * gaps.len() as f64
    })
}

fn nearest_months(gap: Day) -> i32 {
    (f64::from(gap) / MEAN_MONTH).round() as i32
}

fn is_whole_months(gap: Day) -> bool {
    let months = nearest_months(gap);
    months > 0 && (f64::from(gap) - f64::from(months) * MEAN_MONTH).abs() <= MONTHLY_SLACK
}

fn gcd(a: i32, b: i32) -> i32 {
    if b == 0 { a } else { gcd(b, a % b) }
}

fn days_of(month: i32, grid: MonthGrid) -> Range<Day> {
    grid.first_day(month)..grid.first_day(month + 1)
}

/// The days that rows dated `day` stand for. `next` is the date after it.
fn stretch(day: Day, next: Option<Day>, cadence: Cadence, grid: MonthGrid) -> Range<Day> {
    match cadence {
        Cadence::Day => day..day + 1,
        Cadence::Weeks(step) => day..next.unwrap_or(Day::MAX).min(day + step),
        Cadence::Month | Cadence::Months(_) => days_of(grid.month_of(day), grid),
    }
}

/// The share of `days` that lies in `other`.
fn share_within(days: &Range<Day>, other: &Range<Day>) -> f64 {
    let common = days.end.min(other.end) - days.start.max(other.start);
    f64::from(common) / f64::from(days.end - days.start)
}
