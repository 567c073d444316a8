//! How many months the dates cover, and where to cut them in two.

use super::calendar::Calendar;
use crate::cell::date::{Day, MEAN_MONTH, date_of, day_of};
use crate::error::option;
use crate::{Error, MonthsFrom, Period, Result};

/// The period as the dates and the `months` option give it.
pub(super) struct Length {
    pub(super) months: f64,
    pub(super) from: MonthsFrom,
    pub(super) period: Option<Period>,
    /// The first day of the later half, and each half's months.
    pub(super) cut: Option<(Day, [f64; 2])>,
    /// The dates have one reading, and measure a period.
    pub(super) dates_usable: bool,
    pub(super) need: Option<Error>,
    pub(super) warnings: Vec<String>,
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

fn month_index(day: Day) -> i32 {
    let date = date_of(day);
    i32::from(date.year()) * 12 + i32::from(date.month())
}

impl Scale {
    /// The months from the start of `first` to the end of `last`.
    fn months(self, first: Day, last: Day) -> f64 {
        let share = |day: Day, done: i8| {
            f64::from(date_of(day).day() - 1 + done) / f64::from(date_of(day).days_in_month())
        };
        let whole = f64::from(month_index(last) - month_index(first));
        match self {
            Self::Days => whole + share(last, 1) - share(first, 0),
            Self::Months => whole + 1.0,
            Self::Numbered => f64::from(last - first + 1) / MEAN_MONTH,
        }
    }
}

pub(super) fn length(calendar: &Calendar, chosen: Option<f64>) -> Length {
    let days = calendar.timeline.days();
    let from = if chosen.is_some() {
        MonthsFrom::Option
    } else {
        MonthsFrom::Default
    };
    let mut length = Length {
        months: chosen.unwrap_or(1.0),
        from,
        period: None,
        cut: None,
        dates_usable: false,
        need: None,
        warnings: Vec::new(),
    };
    let (Some(&first), Some(&last)) = (days.first(), days.last()) else {
        return length;
    };
    let all = |test: fn(Day) -> bool| days.len() > 1 && days.iter().all(|&day| test(day));
    let month_ends = all(|day| date_of(day + 1).day() == 1);
    let scale = if calendar.only_months || month_ends || all(|day| date_of(day).day() == 1) {
        Scale::Months
    } else if calendar.nominal {
        Scale::Numbered
    } else {
        Scale::Days
    };
    if calendar.doubt.is_none() && !calendar.nominal {
        let (first, last) = (date_of(first), date_of(last));
        let whole = Period {
            first: first.first_of_month(),
            last: last.last_of_month(),
        };
        length.period = Some(if scale == Scale::Months {
            whole
        } else {
            Period { first, last }
        });
    }
    let dated = match measure(calendar, &days, scale) {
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
    let months = chosen.unwrap_or(dated);
    let earlier = |cut: Day| match scale {
        Scale::Months => {
            let month_start = day_of(date_of(cut).first_of_month());
            let counted_before = !month_ends && cut > month_start;
            f64::from(month_index(cut) - month_index(first) + i32::from(counted_before))
        }
        _ => scale.months(first, cut - 1),
    };
    let cuts = calendar
        .timeline
        .starts()
        .skip(1)
        .map(|cut| (cut, earlier(cut) / dated));
    let best = cuts
        .min_by(|a, b| (a.1 - 0.5).abs().total_cmp(&(b.1 - 0.5).abs()))
        .filter(|cut| cut.1 > 0.0 && cut.1 < 1.0);
    length.cut = best.map(|(cut, share)| (cut, [share * months, months - share * months]));

    let setting = option("months");
    if chosen.is_none() {
        (length.months, length.from) = (dated, MonthsFrom::Dates);
        let doubt = doubt(&days, scale, month_ends, calendar.nominal);
        length
            .warnings
            .extend(doubt.map(|why| {
                format!("{why} If the period is not {dated:.2} months, set {setting}.")
            }));
    } else if (months / dated - 1.0).abs() > super::cadence::MONTHS_TOLERANCE {
        length.warnings.push(format!(
            "{setting} is {months} and was used, but the dates span {dated:.2} months."
        ));
    }
    length
}

fn measure(calendar: &Calendar, days: &[Day], scale: Scale) -> Result<f64> {
    calendar.settled()?;
    let (first, last) = (days[0], days[days.len() - 1]);
    let months = scale.months(first, last);
    let why = if first == last && !calendar.only_months {
        let day = if calendar.nominal {
            "one day".into()
        } else {
            format!("the single date {}", date_of(first))
        };
        format!("every row has {day}, which may stand for a day, a month or more")
    } else if calendar.nominal && days.windows(2).any(|pair| pair[1] - pair[0] > 62) {
        "the dates have no year, and may run over New Year".into()
    } else {
        return Ok(months);
    };
    Err(Error::option(
        "months",
        format!(
            "{why}; set {} to the period that the file covers",
            option("months")
        ),
    ))
}

/// Why the dates may not show the period.
fn doubt(days: &[Day], scale: Scale, month_ends: bool, nominal: bool) -> Option<String> {
    let gaps = || {
        days.windows(2)
            .map(|pair| (pair[1] - pair[0], pair[0], pair[1]))
    };
    let ((shortest, ..), (longest, from, to)) = (gaps().min()?, gaps().max()?);
    let span = days[days.len() - 1] - days[0];
    if month_ends {
        Some("Every date is the last of a month, so each stands for its whole month.".into())
    } else if scale == Scale::Numbered {
        Some(format!(
            "The days are numbers, not dates, and span {} days.",
            span + 1
        ))
    } else if scale == Scale::Days && shortest >= 7 {
        Some(format!(
            "The dates are at least {shortest} days apart, and the last one counts as a single day."
        ))
    } else if longest > 31 && longest * 4 > span && !nominal {
        Some(format!(
            "No row is dated between {} and {}, and that gap counts as time.",
            date_of(from),
            date_of(to)
        ))
    } else {
        None
    }
}
