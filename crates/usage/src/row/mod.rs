//! One row's cells as figures. This needs no other row, so any thread can do it.

mod dates;
mod figures;
mod fingerprint;
mod labels;
mod line;
mod money;
mod parsed;
mod standing;
mod tokens;

pub(crate) use dates::NOMINAL_YEAR;
pub(crate) use line::{Batch, Line, read};
pub(crate) use parsed::{Extras, Row};
