//! JSON in and out, for routes and the command line alike: errors point at their place, and numbers
//! are finite.

mod finite;
mod long_lists;
mod parse;
mod path;
mod strict;

use serde::Serialize;

pub(crate) use self::finite::check_finite;
pub(crate) use self::long_lists::{numbers, optional_numbers};
pub(crate) use self::parse::parse;
use crate::format::Problem;

/// Room that spares most answers from being moved as they grow.
const TYPICAL_ANSWER_BYTES: usize = 8 << 10;

/// Compact JSON, or a 422 if `value` holds NaN or infinity.
pub(crate) fn to_vec<T: Serialize>(value: &T) -> Result<Vec<u8>, Problem> {
    check_finite(value)?;
    let mut bytes = Vec::with_capacity(TYPICAL_ANSWER_BYTES);
    serde_json::to_writer(&mut bytes, value).map_err(unwritable)?;
    Ok(bytes)
}

/// The same as text.
pub(crate) fn to_string<T: Serialize>(value: &T) -> Result<String, Problem> {
    check_finite(value)?;
    serde_json::to_string(value).map_err(unwritable)
}

/// Indented JSON for a terminal, or a 422 if `value` holds NaN or infinity.
pub(crate) fn to_pretty<T: Serialize>(value: &T) -> Result<String, Problem> {
    check_finite(value)?;
    serde_json::to_string_pretty(value).map_err(unwritable)
}

fn unwritable(error: serde_json::Error) -> Problem {
    Problem::failure(format!("cannot write the answer as JSON: {error}"))
}
