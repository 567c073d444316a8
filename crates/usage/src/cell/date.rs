//! Dates in their usual spellings, as days since 1970 in UTC.

use std::sync::LazyLock;

use jiff::SignedDuration;
use jiff::civil::{Date, date};
use unicode_normalization::UnicodeNormalization;

use super::iso::{self, LocalTime};
use super::{number, text};
use crate::DateOrder;

/// Days since 1 January 1970.
pub(crate) type Day = i32;

/// The days of a mean month.
pub(crate) const MEAN_MONTH: f64 = 365.25 / 12.0;
/// The years in which a date is believed. The zero of a clock, in 1970, is not among them.
const YEARS: std::ops::Range<i64> = 1990..2100;
/// The same years, as days.
const DAYS_OF_YEARS: std::ops::Range<f64> = 7305.0..47_482.0;
const SECONDS_A_DAY: f64 = 86_400.0;
/// A longer cell is no date.
const LONGEST_BYTES: usize = 100;
const EPOCH: Date = date(1970, 1, 1);
/// 1 January 1970 as a spreadsheet counts days.
const SERIAL_OF_EPOCH: f64 = 25_569.0;

const MONTHS: usize = 12 * (YEARS.end - YEARS.start) as usize;

/// The first day of each month of those years, and of the next. A lookup spares each row the
/// calendar's arithmetic.
static MONTH_STARTS: LazyLock<[Day; MONTHS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|place| {
        let year = YEARS.start as usize + place / 12;
        day_of(date(year as i16, (place % 12 + 1) as i8, 1))
    })
});

/// A date read day first and read month first. The two differ only for spellings such as
/// 01/02/2026.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct When {
    pub(crate) day_first: Option<Day>,
    pub(crate) month_first: Option<Day>,
    /// The cell names a month, and its day is the first of that.
    pub(crate) whole_month: bool,
}

impl When {
    pub(crate) fn on(day: Day) -> Self {
        Self {
            day_first: Some(day),
            month_first: Some(day),
            whole_month: false,
        }
    }

    #[inline]
    pub(crate) fn read(self, order: DateOrder) -> Option<Day> {
        match order {
            DateOrder::DayFirst => self.day_first,
            DateOrder::MonthFirst => self.month_first,
        }
    }

    /// Whether both orders give the same day.
    pub(crate) fn is_plain(self) -> bool {
        self.day_first == self.month_first
    }

    /// The only order in which this is a date.
    #[inline]
    pub(crate) fn proves(self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }
}

pub(crate) fn day_of(date: Date) -> Day {
    (date.duration_since(EPOCH).as_hours() / 24) as Day
}

pub(crate) fn date_of(day: Day) -> Date {
    EPOCH.saturating_add(SignedDuration::from_hours(i64::from(day) * 24))
}

#[inline]
pub(crate) fn civil(year: i64, month: i64, day: i64) -> Option<Day> {
    if !YEARS.contains(&year) || !(1..=12).contains(&month) {
        return None;
    }
    let place = ((year - YEARS.start) * 12 + month - 1) as usize;
    let (start, end) = (MONTH_STARTS[place], MONTH_STARTS[place + 1]);
    (1..=i64::from(end - start))
        .contains(&day)
        .then(|| start + day as Day - 1)
}

pub(crate) fn month(year: i64, month: i64) -> Option<When> {
    civil(year, month, 1).map(|day| When {
        whole_month: true,
        ..When::on(day)
    })
}

#[inline(always)]
pub(crate) fn parse(bytes: &[u8]) -> Option<When> {
    match iso_day(bytes) {
        Some(day) => Some(When::on(day)),
        None => parse_other(bytes),
    }
}

/// The part of [`parse`] that reads dates as programs write them.
#[inline(always)]
pub(crate) fn iso_day(bytes: &[u8]) -> Option<Day> {
    let iso = iso::parse(bytes)?;
    Some(civil(iso.year, iso.month, iso.day)? + iso.local.map_or(0, shift_to_utc))
}

fn parse_other(bytes: &[u8]) -> Option<When> {
    let whole = number::digits(bytes).map(|value| value as f64);
    if let Some(when) = whole.or_else(|| number::plain(bytes)).and_then(numeric) {
        return Some(when);
    }
    if bytes.len() > LONGEST_BYTES {
        return None;
    }
    let cell: String = text::decode(bytes)
        .nfkc()
        .flat_map(char::to_lowercase)
        .collect();
    written(cell.trim()).or_else(|| with_separators(bytes))
}

/// A serial number or Unix time that a spreadsheet wrote with thousands separators.
fn with_separators(bytes: &[u8]) -> Option<When> {
    let readings = number::readings(bytes)?;
    [readings.point, readings.comma]
        .into_iter()
        .flatten()
        .find_map(numeric)
}

/// A spreadsheet's serial number, 202601, 20260131, or Unix time in seconds down to nanoseconds.
fn numeric(value: f64) -> Option<When> {
    let whole = value as i64;
    match whole {
        ..100_000 => believed(value - SERIAL_OF_EPOCH),
        100_000..1_000_000 => month(whole / 100, whole % 100),
        1_000_000..100_000_000 => {
            civil(whole / 10_000, whole / 100 % 100, whole % 100).map(When::on)
        }
        _ => [1.0, 1e3, 1e6, 1e9]
            .into_iter()
            .find_map(|per_second| believed(value / per_second / SECONDS_A_DAY)),
    }
}

fn believed(day: f64) -> Option<When> {
    DAYS_OF_YEARS.contains(&day).then(|| When::on(day as Day))
}

fn full_year(year: i64) -> i64 {
    if year < 100 { year + 2000 } else { year }
}

/// A date in words, or in numbers with separators. `cell` is in lower case.
fn written(cell: &str) -> Option<When> {
    let (calendar, shift) = split_time(cell)?;
    let mut named = None;
    for word in calendar
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
    {
        match month_number(word) {
            Some(number) => named = Some(number),
            None if is_filler(word) => {}
            None => return None,
        }
    }
    let runs: Vec<_> = calendar
        .split(|c: char| !c.is_ascii_digit())
        .filter(|run| !run.is_empty())
        .collect();
    let numbers: Vec<i64> = runs
        .iter()
        .map(|run| run.parse().ok())
        .collect::<Option<_>>()?;
    let when = match (named, numbers.as_slice()) {
        // "Jan 26" may be a day, but "Jan-26" and "Jan '26" are a month.
        (Some(m), &[y]) => {
            return month(full_year(y), m).filter(|_| y > 31 || calendar.contains(['-', '\'']));
        }
        (None, &[y, m] | &[m, y]) if y > 1000 => return month(y, m),
        (None, &[packed]) if runs[0].len() == 8 => numeric(packed as f64)?,
        (Some(m), &[y, d]) if y > 1000 => When::on(civil(y, m, d)?),
        (Some(m), &[d, y]) => When::on(civil(full_year(y), m, d)?),
        (None, &[y, m, d]) if y > 1000 => When::on(civil(y, m, d)?),
        // No country writes the month first with dots.
        (None, &[d, m, y]) if calendar.contains('.') => When::on(civil(full_year(y), m, d)?),
        (None, &[first, second, y]) => When {
            day_first: civil(full_year(y), second, first),
            month_first: civil(full_year(y), first, second),
            whole_month: false,
        },
        _ => return None,
    };
    when.day_first.or(when.month_first).map(|_| When {
        day_first: when.day_first.map(|day| day + shift),
        month_first: when.month_first.map(|day| day + shift),
        whole_month: false,
    })
}

/// The minutes of an offset such as +05:30, -0800 or +01.
fn offset_minutes(offset: &str) -> Option<i32> {
    let digits: String = offset[1..]
        .chars()
        .filter(|c| *c != ':')
        .take_while(char::is_ascii_digit)
        .collect();
    let value: i32 = digits.parse().ok().filter(|value| *value < 2400)?;
    let minutes = if digits.len() <= 2 {
        value * 60
    } else {
        value / 100 * 60 + value % 100
    };
    Some(if offset.starts_with('-') {
        -minutes
    } else {
        minutes
    })
}

/// Cuts off a time of day, and returns the days by which its offset moves the date in UTC.
fn split_time(cell: &str) -> Option<(&str, Day)> {
    let Some((front, rest)) = cell.split_once(':') else {
        let packed = cell
            .split_once('t')
            .map(|(day, _)| day)
            .filter(|day| day.len() == 8 && number::digits(day.as_bytes()).is_some());
        return Some((packed.unwrap_or(cell), 0));
    };
    let calendar = front.trim_end_matches(|c: char| c.is_ascii_digit());
    let mut hour: i32 = front[calendar.len()..]
        .parse()
        .ok()
        .filter(|hour| *hour <= 24)?;
    let minute: i32 = rest.get(..2)?.parse().ok()?;
    if rest.contains("pm") || rest.contains("am") {
        hour = hour % 12 + if rest.contains("pm") { 12 } else { 0 };
    }
    let offset = rest
        .find(['+', '-'])
        .map_or(Some(0), |at| offset_minutes(&rest[at..]))?;
    let time = LocalTime {
        since_midnight: hour * 60 + minute,
        offset,
    };
    Some((calendar, shift_to_utc(time)))
}

fn shift_to_utc(time: LocalTime) -> Day {
    // Local midnight is how exports write a whole day or month.
    if time.since_midnight == 0 {
        return 0;
    }
    (time.since_midnight - time.offset).div_euclid(24 * 60)
}

/// A month's name or its abbreviation, in English, German, French or Spanish.
pub(crate) fn month_number(word: &str) -> Option<i64> {
    const NAMES: [&str; 12] = [
        "january januar janvier enero",
        "february februar février febrero",
        "march märz mrz mars marzo",
        "april avril abril",
        "may mai mayo",
        "june juni juin junio",
        "july juli juillet julio",
        "august août agosto",
        "september septembre septiembre",
        "october oktober octobre octubre",
        "november novembre noviembre",
        "december dezember décembre diciembre",
    ];
    let place = NAMES
        .iter()
        .position(|names| names.split(' ').any(|name| name.starts_with(word)));
    place
        .filter(|_| word.chars().count() >= 3)
        .map(|index| index as i64 + 1)
}

fn is_filler(word: &str) -> bool {
    const WEEKDAYS: [&str; 7] = [
        "monday",
        "tuesday",
        "wednesday",
        "thursday",
        "friday",
        "saturday",
        "sunday",
    ];
    matches!(
        word,
        "t" | "z" | "utc" | "at" | "of" | "de" | "st" | "nd" | "rd" | "th" | "年" | "月" | "日"
    ) || (word.len() >= 3 && WEEKDAYS.iter().any(|day| day.starts_with(word)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn every_day_agrees_with_jiff() {
        for year in YEARS {
            for (month, day) in (0..=13).flat_map(|month| (0..=32).map(move |day| (month, day))) {
                let expected = Date::new(year as i16, month, day).ok().map(day_of);
                assert_eq!(civil(year, month.into(), day.into()), expected);
            }
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(3000))]

        #[test]
        fn an_iso_time_is_read_as_a_written_one_is(
            day in "20[0-9]{2}-(0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])",
            time in "[T ](00|[01][0-9]|2[0-3]):(00|[0-5][0-9])(:[0-5][0-9](\\.[0-9]{1,9})?)?",
            zone in "|Z| UTC|[-+](0[0-9]|1[0-4])(:?(00|30|45))?",
        ) {
            let cell = format!("{day}{time}{zone}");
            let quick = iso_day(cell.as_bytes()).map(When::on);
            prop_assert!(quick.is_some());
            prop_assert_eq!(quick, parse_other(cell.as_bytes()));
        }
    }
}
