//! How many months the dates cover, and where to cut them in two.

use super::buckets::MonthGrid;
use super::cadence::MONTHS_TOLERANCE;
use super::calendar::Calendar;
use crate::cell::date::{Day, MEAN_MONTH, date_of};
use crate::error::option;
use crate::{Error, MonthsFrom, Period, Result};

/// Dates with no year and a gap of more days than this may run over New Year.
const LONGEST_YEARLESS_GAP: Day = 62;
const WEEK: Day = 7;
/// A gap is pointed out if it is longer than a month, and than this share of the period.
const LONGEST_MONTH: Day = 31;
const NOTABLE_GAP: f64 = 0.25;

/// The period as the dates and the `months` option give it.
pub(super) struct Length {
    pub(super) months: f64,
    pub(super) from: MonthsFrom,
    pub(super) period: Option<Period>,
    pub(super) cut: Option<Cut>,
    /// The dates have one reading, and measure a period.
    pub(super) dates_usable: bool,
    pub(super) need: Option<Error>,
    pub(super) warnings: Vec<String>,
}

/// Where the period is cut in two.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    /// The first day of the later half.
    pub(super) day: Day,
    pub(super) half_months: [f64; 2],
}

/// How a day maps to a position in months.
#[derive(Clone, Copy, PartialEq)]
enum Scale {
    /// A part of a month counts by its days.
    Days,
    /// Each row stands for its whole month.
    Months,
    /// Days that belong to no calendar.
    Numbered,
}

/// The days that have rows. There is at least one.
struct Dates<'a> {
    calendar: &'a Calendar,
    days: &'a [Day],
    first: Day,
    last: Day,
    scale: Scale,
    are_month_ends: bool,
}

pub(super) fn length(calendar: &Calendar, chosen: Option<f64>) -> Length {
    let mut length = Length {
        months: chosen.unwrap_or(1.0),
        from: chosen.map_or(MonthsFrom::Default, |_| MonthsFrom::Option),
        period: None,
        cut: None,
        dates_usable: false,
        need: None,
        warnings: Vec::new(),
    };
    let days = calendar.timeline.days();
    let Some(dates) = Dates::new(calendar, &days) else {
        return length;
    };
    length.period = dates.period();
    let dated = match dates.measure() {
        Ok(dated) => dated,
        Err(_) if chosen.is_some() => return length,
        Err(need) => {
            return Length {
                from: MonthsFrom::Unknown,
                need: Some(need),
                ..length
            };
        }
    };
    length.dates_usable = true;
    length.months = chosen.unwrap_or(dated);
    length.cut = dates.cut(dated, length.months);

    let setting = option("months");
    match chosen {
        None => {
            length.from = MonthsFrom::Dates;
            let doubt = dates.doubt();
            (length.warnings).extend(doubt.map(|why| {
                format!("{why} If the period is not {dated:.2} months, set {setting}.")
            }));
        }
        Some(months) if (months / dated - 1.0).abs() > MONTHS_TOLERANCE => length.warnings.push(
            format!("{setting} is {months} and was used, but the dates span {dated:.2} months."),
        ),
        Some(_) => {}
    }
    length
}

fn months_between(first: Day, last: Day) -> i32 {
    MonthGrid::Calendar.month_of(last) - MonthGrid::Calendar.month_of(first)
}

fn is_first_of_month(day: Day) -> bool {
    date_of(day).day() == 1
}

/// The share of its month that has passed `offset` days after `day` begins.
fn share_of_month(day: Day, offset: i8) -> f64 {
    let date = date_of(day);
    f64::from(date.day() - 1 + offset) / f64::from(date.days_in_month())
}

impl<'a> Dates<'a> {
    fn new(calendar: &'a Calendar, days: &'a [Day]) -> Option<Self> {
        let are_several = days.len() > 1;
        let are_month_ends = are_several && days.iter().all(|&day| is_first_of_month(day + 1));
        let are_month_starts = are_several && days.iter().all(|&day| is_first_of_month(day));
        let scale = if calendar.only_months || are_month_ends || are_month_starts {
            Scale::Months
        } else if calendar.nominal {
            Scale::Numbered
        } else {
            Scale::Days
        };
        Some(Self {
            calendar,
            days,
            first: *days.first()?,
            last: *days.last()?,
            scale,
            are_month_ends,
        })
    }

    fn period(&self) -> Option<Period> {
        if self.calendar.settled().is_err() || self.calendar.nominal {
            return None;
        }
        let (first, last) = (date_of(self.first), date_of(self.last));
        Some(match self.scale {
            Scale::Months => Period {
                first: first.first_of_month(),
                last: last.last_of_month(),
            },
            _ => Period { first, last },
        })
    }

    /// The months from the start of the first day to the end of `last`.
    fn months_to(&self, last: Day) -> f64 {
        let whole = f64::from(months_between(self.first, last));
        match self.scale {
            Scale::Days => whole + share_of_month(last, 1) - share_of_month(self.first, 0),
            Scale::Months => whole + 1.0,
            Scale::Numbered => f64::from(last - self.first + 1) / MEAN_MONTH,
        }
    }

    fn gaps(&self) -> impl Iterator<Item = Day> {
        self.days.windows(2).map(|pair| pair[1] - pair[0])
    }

    fn measure(&self) -> Result<f64> {
        self.calendar.settled()?;
        let nominal = self.calendar.nominal;
        let why = if self.first == self.last && !self.calendar.only_months {
            let day = if nominal {
                "one day".into()
            } else {
                format!("the single date {}", date_of(self.first))
            };
            format!("every row has {day}, which may stand for a day, a month or more")
        } else if nominal && self.gaps().any(|gap| gap > LONGEST_YEARLESS_GAP) {
            "the dates have no year, and may run over New Year".into()
        } else {
            return Ok(self.months_to(self.last));
        };
        let detail = format!(
            "{why}; set {} to the period that the file covers",
            option("months")
        );
        Err(Error::option("months", detail))
    }

    /// The months of the rows that are dated before `cut`.
    fn months_before(&self, cut: Day) -> f64 {
        if self.scale != Scale::Months {
            return self.months_to(cut - 1);
        }
        let own_month_is_before = !self.are_month_ends && !is_first_of_month(cut);
        f64::from(months_between(self.first, cut) + i32::from(own_month_is_before))
    }

    /// The start of a slot that is nearest to the middle. The dates span `dated` months, and the
    /// period is taken to be `months`.
    fn cut(&self, dated: f64, months: f64) -> Option<Cut> {
        let starts = self.calendar.timeline.starts().skip(1);
        let (day, share) = starts
            .map(|day| (day, self.months_before(day) / dated))
            .min_by(|(_, a), (_, b)| (a - 0.5).abs().total_cmp(&(b - 0.5).abs()))?;
        let half_months = [share * months, months - share * months];
        (share > 0.0 && share < 1.0).then_some(Cut { day, half_months })
    }

    /// Why the dates may not show the period.
    fn doubt(&self) -> Option<String> {
        let shortest = self.gaps().min()?;
        let widest = self.days.windows(2).max_by_key(|pair| pair[1] - pair[0])?;
        let (longest, span) = (widest[1] - widest[0], self.last - self.first);
        let is_notable =
            longest > LONGEST_MONTH && f64::from(longest) > NOTABLE_GAP * f64::from(span);
        if self.are_month_ends {
            Some("Every date is the last of a month, so each stands for its whole month.".into())
        } else if self.scale == Scale::Numbered {
            Some(format!(
                "The days are numbers, not dates, and span {} days.",
                span + 1
            ))
        } else if self.scale == Scale::Days && shortest >= WEEK {
            Some(format!(
                "The dates are at least {shortest} days apart, and the last one counts as a \
                 single day."
            ))
        } else if is_notable && !self.calendar.nominal {
            let (from, to) = (date_of(widest[0]), date_of(widest[1]));
            Some(format!(
                "No row is dated between {from} and {to}, and that gap counts as time."
            ))
        } else {
            None
        }
    }
}
