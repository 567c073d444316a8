//! The meaning of one cell's text.

pub(crate) mod currency;
pub(crate) mod date;
pub(crate) mod notation;
pub(crate) mod number;
pub(crate) mod text;
