//! Stored values as the text of cells, by Apache Parquet's "Logical Types".

use std::fmt::Display;
use std::io::Write;

use num_bigint::{BigInt, Sign};
use parquet::data_type::{ByteArray, FixedLenByteArray, Int96};

use super::instant::{self, DATE_BYTES, NANOS_A_SECOND, SECONDS_A_DAY};
use super::thrift::Struct;
use crate::cell::Stored;
use crate::cell::eight::{self, Padded};

/// The fields of a SchemaElement that say what it means.
pub(super) const CONVERTED_TYPE: i64 = 6;
pub(super) const LOGICAL_TYPE: i64 = 10;
/// BigQuery's BIGNUMERIC, the widest in use, has 32 bytes and 38 decimals.
const DECIMAL_BYTES: usize = 64;
/// Few numbers or instants are longer as text.
const NUMBER_BYTES: usize = 32;
const MOST_DECIMALS: usize = 160;
const MILLISECOND: i64 = 1_000_000;
const MICROSECOND: i64 = 1_000;
const JULIAN_DAY_OF_1970: i64 = 2_440_588;
/// Text that is neither a date nor a number, so that a row which needs it is refused.
const OUT_OF_RANGE: &str = "out of range";

/// What the integers or bytes of a column stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    Plain,
    Unsigned,
    Decimal {
        scale: usize,
    },
    Date,
    /// A time of day, in steps of so many nanoseconds.
    Clock {
        step: i64,
    },
    Instant {
        step: i64,
    },
    Uuid,
    HalfFloat,
}

/// `parquet.thrift`: the members of the union LogicalType, and their fields.
mod logical {
    pub(super) const DECIMAL: i64 = 5;
    pub(super) const DATE: i64 = 6;
    pub(super) const TIME: i64 = 7;
    pub(super) const TIMESTAMP: i64 = 8;
    pub(super) const INTEGER: i64 = 10;
    pub(super) const UUID: i64 = 14;
    pub(super) const FLOAT16: i64 = 15;

    pub(super) const SCALE: i64 = 1;
    pub(super) const IS_SIGNED: i64 = 2;
    pub(super) const UNIT: i64 = 2;
    pub(super) const MILLIS: i64 = 1;
    pub(super) const MICROS: i64 = 2;
    pub(super) const NANOS: i64 = 3;
}

/// The values of ConvertedType, which older writers give alone.
mod converted {
    pub(super) const DECIMAL: u8 = 5;
    pub(super) const DATE: u8 = 6;
    pub(super) const TIME_MILLIS: u8 = 7;
    pub(super) const TIME_MICROS: u8 = 8;
    pub(super) const TIMESTAMP_MILLIS: u8 = 9;
    pub(super) const TIMESTAMP_MICROS: u8 = 10;
    pub(super) const UINT_8: u8 = 11;
    pub(super) const UINT_64: u8 = 14;

    /// The field of SchemaElement that goes with DECIMAL.
    pub(super) const SCALE: i64 = 7;
}

impl Meaning {
    /// `None` if the element is malformed.
    pub(super) fn of(element: Struct) -> Option<Self> {
        match element.inner(LOGICAL_TYPE).map(Self::of_logical) {
            None | Some(Some(Self::Plain)) => Self::of_converted(element),
            Some(meaning) => meaning,
        }
    }

    fn of_logical(kind: Struct) -> Option<Self> {
        if let Some(decimal) = kind.inner(logical::DECIMAL) {
            return Self::decimal(decimal.number(logical::SCALE)?);
        }
        if let Some(time) = kind.inner(logical::TIME) {
            return step(time).map(|step| Self::Clock { step });
        }
        if let Some(time) = kind.inner(logical::TIMESTAMP) {
            return step(time).map(|step| Self::Instant { step });
        }
        Some(match kind.inner(logical::INTEGER) {
            Some(integer) if !integer.flag(logical::IS_SIGNED)? => Self::Unsigned,
            _ if kind.has(logical::DATE) => Self::Date,
            _ if kind.has(logical::UUID) => Self::Uuid,
            _ if kind.has(logical::FLOAT16) => Self::HalfFloat,
            _ => Self::Plain,
        })
    }

    fn of_converted(element: Struct) -> Option<Self> {
        Some(match element.number(CONVERTED_TYPE) {
            Some(converted::DECIMAL) if element.has(converted::SCALE) => {
                Self::decimal(element.number(converted::SCALE)?)?
            }
            Some(converted::DECIMAL) => Self::Decimal { scale: 0 },
            Some(converted::DATE) => Self::Date,
            Some(converted::TIME_MILLIS) => Self::Clock { step: MILLISECOND },
            Some(converted::TIME_MICROS) => Self::Clock { step: MICROSECOND },
            Some(converted::TIMESTAMP_MILLIS) => Self::Instant { step: MILLISECOND },
            Some(converted::TIMESTAMP_MICROS) => Self::Instant { step: MICROSECOND },
            Some(converted::UINT_8..=converted::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        })
    }

    fn decimal(scale: usize) -> Option<Self> {
        (scale <= MOST_DECIMALS).then_some(Self::Decimal { scale })
    }
}

/// The nanoseconds in the unit of a time or a timestamp.
fn step(time: Struct) -> Option<i64> {
    let unit = time.inner(logical::UNIT)?;
    if unit.has(logical::MILLIS) {
        Some(MILLISECOND)
    } else if unit.has(logical::MICROS) {
        Some(MICROSECOND)
    } else {
        unit.has(logical::NANOS).then_some(1)
    }
}

/// A value of one of Parquet's physical types.
pub(super) trait Value {
    /// Appends the value to `cell`, as UTF-8.
    fn write(&self, meaning: &Meaning, cell: &mut Vec<u8>) -> Stored;

    /// Roughly how long its text is.
    fn text_bytes(&self) -> usize {
        NUMBER_BYTES
    }
}

impl Value for bool {
    fn write(&self, _: &Meaning, cell: &mut Vec<u8>) -> Stored {
        text(self, cell)
    }
}

impl Value for i32 {
    #[inline(always)]
    fn write(&self, meaning: &Meaning, cell: &mut Vec<u8>) -> Stored {
        match *meaning {
            Meaning::Unsigned => i64::from(self.cast_unsigned()).write(meaning, cell),
            _ => i64::from(*self).write(meaning, cell),
        }
    }
}

impl Value for i64 {
    #[inline(always)]
    fn write(&self, meaning: &Meaning, cell: &mut Vec<u8>) -> Stored {
        match *meaning {
            Meaning::Unsigned => integer(self.cast_unsigned(), cell),
            Meaning::Decimal { scale } => decimal(*self < 0, self.unsigned_abs(), scale, cell),
            Meaning::Date => date(*self, cell),
            Meaning::Clock { step } => clock(i128::from(*self) * i128::from(step), cell),
            Meaning::Instant { step } => steps_after(0, *self, step, cell),
            _ => integer(*self, cell),
        }
    }
}

/// The timestamp of Spark, Hive and Impala: the nanoseconds of a Julian day.
impl Value for Int96 {
    fn write(&self, _: &Meaning, cell: &mut Vec<u8>) -> Stored {
        let &[low, high, day] = self.data() else {
            return text(OUT_OF_RANGE, cell);
        };
        let nanos = i64::from(high.cast_signed()) << u32::BITS | i64::from(low);
        let days = i64::from(day.cast_signed()) - JULIAN_DAY_OF_1970;
        steps_after(days * SECONDS_A_DAY, nanos, 1, cell)
    }
}

/// Written as its own shortest digits: 0.1, and not the 0.10000000149 that it widens to.
impl Value for f32 {
    fn write(&self, _: &Meaning, cell: &mut Vec<u8>) -> Stored {
        if self.is_finite() {
            number(self, cell)
        } else {
            text(self, cell)
        }
    }
}

impl Value for f64 {
    fn write(&self, _: &Meaning, cell: &mut Vec<u8>) -> Stored {
        if self.is_finite() {
            number(self, cell)
        } else {
            text(self, cell)
        }
    }
}

impl Value for FixedLenByteArray {
    fn write(&self, meaning: &Meaning, cell: &mut Vec<u8>) -> Stored {
        ByteArray::write(self, meaning, cell)
    }

    fn text_bytes(&self) -> usize {
        self.len()
    }
}

impl Value for ByteArray {
    fn text_bytes(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn write(&self, meaning: &Meaning, cell: &mut Vec<u8>) -> Stored {
        match (*meaning, self.data()) {
            (Meaning::Decimal { scale }, bytes) => wide_decimal(bytes, scale, cell),
            (Meaning::HalfFloat, &[low, high]) => {
                let value = half::f16::from_le_bytes([low, high]).to_f32();
                value.write(meaning, cell)
            }
            (Meaning::Uuid, bytes) => hexadecimal(bytes, &[4, 6, 8, 10], cell),
            // The first test is much the quicker on short text.
            (_, bytes) if bytes.is_ascii() || str::from_utf8(bytes).is_ok() => {
                cell.extend_from_slice(bytes);
                Stored::Text
            }
            // Binary ids must stay apart, which a replacement character would not ensure.
            (_, bytes) => hexadecimal(bytes, &[], cell),
        }
    }
}

fn text(value: impl Display, cell: &mut Vec<u8>) -> Stored {
    // Writing to a list cannot fail.
    let _ = write!(cell, "{value}");
    Stored::Text
}

fn number(value: impl Display, cell: &mut Vec<u8>) -> Stored {
    text(value, cell);
    Stored::Number
}

#[inline(always)]
fn integer(value: impl itoa::Integer + TryInto<u32>, cell: &mut Vec<u8>) -> Stored {
    match value.try_into() {
        Ok(small) if small < eight::LIMIT => Padded::of(small).write(cell),
        _ => cell.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
    }
    Stored::Number
}

fn hexadecimal(bytes: &[u8], dashes_before: &[usize], cell: &mut Vec<u8>) -> Stored {
    for (place, byte) in bytes.iter().enumerate() {
        if dashes_before.contains(&place) {
            cell.push(b'-');
        }
        text(format_args!("{byte:02x}"), cell);
    }
    Stored::Text
}

/// `bytes` are an integer in two's complement, the highest first.
fn wide_decimal(bytes: &[u8], scale: usize, cell: &mut Vec<u8>) -> Stored {
    if bytes.len() > DECIMAL_BYTES {
        return text(OUT_OF_RANGE, cell);
    }
    if bytes.len() > size_of::<i128>() {
        let value = BigInt::from_signed_bytes_be(bytes);
        return decimal(value.sign() == Sign::Minus, value.magnitude(), scale, cell);
    }
    let is_negative = bytes.first().is_some_and(|byte| byte.cast_signed() < 0);
    let mut value = -i128::from(is_negative);
    for &byte in bytes {
        value = value << u8::BITS | i128::from(byte);
    }
    decimal(is_negative, value.unsigned_abs(), scale, cell)
}

/// Exact, and without the zeros that only fill up the scale.
fn decimal(is_negative: bool, digits: impl Display, scale: usize, cell: &mut Vec<u8>) -> Stored {
    let sign = if is_negative { "-" } else { "" };
    text(format_args!("{sign}{digits:0>0$}", scale + 1), cell);
    cell.insert(cell.len() - scale, b'.');
    while cell.pop_if(|last| *last == b'0').is_some() {}
    cell.pop_if(|last| *last == b'.');
    Stored::Number
}

/// The instant that is `count` steps of so many nanoseconds after the Unix time `start`, in UTC. A
/// timestamp with no zone is taken as it stands, as it is in text.
#[inline(always)]
fn steps_after(start: i64, count: i64, step: i64, cell: &mut Vec<u8>) -> Stored {
    // Dividing by a constant is several times quicker.
    let seconds = match step {
        MILLISECOND => count.div_euclid(NANOS_A_SECOND / MILLISECOND),
        MICROSECOND => count.div_euclid(NANOS_A_SECOND / MICROSECOND),
        _ => count.div_euclid(NANOS_A_SECOND / step),
    };
    let nanos =
        i128::from(count) * i128::from(step) - i128::from(seconds) * i128::from(NANOS_A_SECOND);
    if instant::write(start + seconds, nanos as u32, cell).is_none() {
        cell.extend_from_slice(OUT_OF_RANGE.as_bytes());
    }
    Stored::Text
}

fn date(days: i64, cell: &mut Vec<u8>) -> Stored {
    let end = cell.len() + DATE_BYTES;
    steps_after(days.saturating_mul(SECONDS_A_DAY), 0, 1, cell);
    if cell.get(end) == Some(&b'T') {
        cell.truncate(end);
    }
    Stored::Text
}

fn clock(nanos: i128, cell: &mut Vec<u8>) -> Stored {
    let seconds = nanos / i128::from(NANOS_A_SECOND);
    let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    text(format_args!("{hour:02}:{minute:02}:{second:02}"), cell)
}
