//! Dates as programs write them, such as 2026-01-31 and 2026-01-31T09:30:00.5+01:00, read without
//! allocating. Most large files have one in every row.

use wide::u8x16;

/// A day, and the time of it if that has an offset from UTC.
pub(super) struct Iso {
    pub(super) year: i64,
    pub(super) month: i64,
    pub(super) day: i64,
    pub(super) local: Option<LocalTime>,
}

/// Both in minutes.
#[derive(Clone, Copy)]
pub(super) struct LocalTime {
    pub(super) since_midnight: i32,
    pub(super) offset: i32,
}

const DATE_BYTES: usize = "2026-01-31".len();

#[inline]
fn two_digits(tens: u8, ones: u8) -> Option<i32> {
    let (tens, ones) = (tens.wrapping_sub(b'0'), ones.wrapping_sub(b'0'));
    (tens < 10 && ones < 10).then(|| i32::from(tens) * 10 + i32::from(ones))
}

/// `None` for any other spelling.
#[inline(always)]
pub(super) fn parse(bytes: &[u8]) -> Option<Iso> {
    let (date, time) = bytes.split_first_chunk::<DATE_BYTES>()?;
    let [c1, c2, y1, y2, b'-', m1, m2, b'-', d1, d2] = *date else {
        return None;
    };
    Some(Iso {
        year: (two_digits(c1, c2)? * 100 + two_digits(y1, y2)?).into(),
        month: two_digits(m1, m2)?.into(),
        day: two_digits(d1, d2)?.into(),
        local: if is_in_utc(time) {
            None
        } else {
            Some(local_time(time)?)
        },
    })
}

#[inline(always)]
fn is_in_utc(time: &[u8]) -> bool {
    let time = time.strip_suffix(b"+00:00").unwrap_or(time);
    time.first().is_none_or(|byte| matches!(byte, b'T' | b' ')) && has_only_time_bytes(time)
}

#[inline(always)]
fn has_only_time_bytes(time: &[u8]) -> bool {
    let (Some(front), Some(back), ..=16) = (time.first_chunk(), time.last_chunk(), time.len())
    else {
        return time.iter().all(is_time_byte);
    };
    // A time of usual length is covered by its two ends, and tested at once.
    let ends = u128::from(u64::from_le_bytes(*front)) << 64 | u128::from(u64::from_le_bytes(*back));
    let bytes = u8x16::new(ends.to_le_bytes());
    // The colon follows the digits.
    let nearest = bytes.max(u8x16::splat(b'0')).min(u8x16::splat(b':'));
    let mut fitting = nearest.cmp_eq(bytes);
    for mark in *b"T .Z" {
        fitting |= bytes.cmp_eq(u8x16::splat(mark));
    }
    fitting.all()
}

fn is_time_byte(byte: &u8) -> bool {
    matches!(byte, b'0'..=b'9' | b':' | b'T' | b' ' | b'.' | b'Z')
}

/// A time that ends like `+01:00`, `-0800`, `+01` or ` UTC`.
fn local_time(time: &[u8]) -> Option<LocalTime> {
    /// Seconds to the nanosecond, as in `:00.000000001`.
    const SECONDS_BYTES: usize = 13;

    let [b'T' | b' ', h1, h2, b':', m1, m2, ref rest @ ..] = *time else {
        return None;
    };
    let seconds = (rest.iter().take(SECONDS_BYTES))
        .take_while(|byte| matches!(byte, b'0'..=b'9' | b':' | b'.'))
        .count();
    let offset = match rest[seconds..] {
        [b' ', b'U', b'T', b'C'] => 0,
        [b'+', ref size @ ..] => minutes_of(size)?,
        [b'-', ref size @ ..] => -minutes_of(size)?,
        _ => return None,
    };
    Some(LocalTime {
        since_midnight: minutes_of(&[h1, h2, m1, m2])?,
        offset,
    })
}

fn minutes_of(clock: &[u8]) -> Option<i32> {
    let (hours, minutes) = match *clock {
        [h1, h2] => (two_digits(h1, h2)?, 0),
        [h1, h2, m1, m2] | [h1, h2, b':', m1, m2] => (two_digits(h1, h2)?, two_digits(m1, m2)?),
        _ => return None,
    };
    (hours < 24).then_some(hours * 60 + minutes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_counts_at_every_place_in_a_time() {
        for length in 1..20 {
            for (place, byte) in (0..length).flat_map(|place| (0..=255).map(move |b| (place, b))) {
                let mut time = vec![b'0'; length];
                time[place] = byte;
                assert_eq!(has_only_time_bytes(&time), is_time_byte(&byte));
            }
        }
    }
}
