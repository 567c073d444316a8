//! Dates and instants as text, quickly enough for one in every row.

use std::io::Write;

use jiff::Timestamp;
use jiff::tz::Offset;

pub(super) const NANOS_A_SECOND: i64 = 1_000_000_000;
/// The length of a date such as 2026-01-31.
pub(super) const DATE_BYTES: usize = 10;
const SECONDS_BYTES: usize = "2026-01-31T09:30:00".len();
const NANOS_A_MILLISECOND: usize = 1_000_000;

/// From 000 to 999.
static DIGITS: [[u8; 3]; 1000] = {
    let (mut table, mut number) = ([*b"000"; 1000], 0);
    while number < table.len() {
        table[number][0] += (number / 100) as u8;
        table[number][1] += (number / 10 % 10) as u8;
        table[number][2] += (number % 10) as u8;
        number += 1;
    }
    table
};

/// Appends the instant as its `Display` would, which takes several times as long.
#[inline]
pub(super) fn write(instant: Timestamp, cell: &mut Vec<u8>) {
    let time = Offset::UTC.to_datetime(instant);
    let Ok(year) = u32::try_from(time.year()) else {
        // Writing to a list cannot fail.
        let _ = write!(cell, "{instant}");
        return;
    };
    let start = cell.len();
    cell.extend_from_slice(b"0000-00-00T00:00:00.000000000Z");
    let text = &mut cell[start..];
    let pairs = [
        (0, year / 100),
        (2, year % 100),
        (5, time.month() as u32),
        (8, time.day() as u32),
        (11, time.hour() as u32),
        (14, time.minute() as u32),
        (17, time.second() as u32),
    ];
    for (place, number) in pairs {
        text[place..place + 2].copy_from_slice(&DIGITS[number as usize][1..]);
    }
    let mut end = SECONDS_BYTES;
    let mut nanos = time.subsec_nanosecond() as usize;
    if nanos > 0 {
        end += ".".len();
        while nanos > 0 {
            text[end..end + 3].copy_from_slice(&DIGITS[nanos / NANOS_A_MILLISECOND]);
            nanos = nanos % NANOS_A_MILLISECOND * 1000;
            end += 3;
        }
        while text[end - 1] == b'0' {
            end -= 1;
        }
    }
    text[end] = b'Z';
    cell.truncate(start + end + 1);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(3000))]

        #[test]
        fn an_instant_is_written_as_jiff_writes_it(
            seconds in -100_000_000_000..250_000_000_000_i64,
            nanos in 0..1_000_000_000,
            zeros in 0..=9_u32,
        ) {
            let instant = Timestamp::new(seconds, nanos - nanos % 10_i32.pow(zeros)).unwrap();
            let mut cell = Vec::new();
            write(instant, &mut cell);
            prop_assert_eq!(String::from_utf8(cell).unwrap(), instant.to_string());
        }
    }
}
