//! Dates and instants as text, quickly enough for one in every row.

use std::io::Write;
use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::civil::{Date, date};

use crate::cell::eight::{self, Padded, pair};

pub(super) const NANOS_A_SECOND: i64 = 1_000_000_000;
pub(super) const SECONDS_A_DAY: i64 = 86_400;
/// The length of a date such as 2026-01-31.
pub(super) const DATE_BYTES: usize = 10;
const SECONDS_BYTES: usize = "2026-01-31T09:30:00".len();
const LONGEST: &[u8; 30] = b"0000-00-00T00:00:00.000000000Z";

/// Each day from 1970 to 2099. A lookup spares each row the calendar's arithmetic.
static DATES: LazyLock<Vec<[u8; DATE_BYTES]>> = LazyLock::new(|| {
    let days = std::iter::successors(Some(date(1970, 1, 1)), |day| day.tomorrow().ok());
    let listed = days.take_while(|day| day.year() < 2100);
    listed.map(date_text).collect()
});

fn date_text(day: Date) -> [u8; DATE_BYTES] {
    let mut text = *b"0000-00-00";
    text[0..2].copy_from_slice(&pair(day.year() as u32 / 100));
    text[2..4].copy_from_slice(&pair(day.year() as u32 % 100));
    text[5..7].copy_from_slice(&pair(day.month() as u32));
    text[8..10].copy_from_slice(&pair(day.day() as u32));
    text
}

/// Appends a Unix time as a `Timestamp` is displayed, which takes several times as long. `nanos`
/// are less than a second. `None` if no `Timestamp` is that early or late.
#[inline(always)]
pub(super) fn write(seconds: i64, nanos: u32, cell: &mut Vec<u8>) -> Option<()> {
    let day = usize::try_from(seconds.div_euclid(SECONDS_A_DAY)).ok();
    let Some(date) = day.and_then(|day| DATES.get(day)) else {
        return display(seconds, nanos, cell);
    };
    let clock = seconds.rem_euclid(SECONDS_A_DAY) as u32;
    let after_tenths = Padded::of(nanos % eight::LIMIT);

    let start = cell.len();
    cell.extend_from_slice(LONGEST);
    let text = &mut cell[start..][..LONGEST.len()];
    text[..DATE_BYTES].copy_from_slice(date);
    text[11..13].copy_from_slice(&pair(clock / 3600));
    text[14..16].copy_from_slice(&pair(clock / 60 % 60));
    text[17..19].copy_from_slice(&pair(clock % 60));
    text[20] = b'0' + (nanos / eight::LIMIT) as u8;
    text[21..29].copy_from_slice(&after_tenths.bytes());
    let end = match nanos {
        0 => SECONDS_BYTES,
        _ => LONGEST.len() - "Z".len() - after_tenths.zeros_at_end(),
    };
    text[end] = b'Z';
    cell.truncate(start + end + 1);
    Some(())
}

#[cold]
fn display(seconds: i64, nanos: u32, cell: &mut Vec<u8>) -> Option<()> {
    let instant = Timestamp::new(seconds, nanos.cast_signed()).ok()?;
    write!(cell, "{instant}").ok()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(3000))]

        #[test]
        fn an_instant_is_written_as_jiff_writes_it(
            seconds in prop_oneof![-100_000_000_000..250_000_000_000_i64, 0..4_200_000_000_i64],
            nanos in 0..1_000_000_000_u32,
            zeros in 0..=9_u32,
        ) {
            let nanos = nanos - nanos % 10_u32.pow(zeros);
            let instant = Timestamp::new(seconds, nanos.cast_signed()).unwrap();
            let mut cell = Vec::new();
            write(seconds, nanos, &mut cell).unwrap();
            prop_assert_eq!(String::from_utf8(cell).unwrap(), instant.to_string());
        }
    }
}
