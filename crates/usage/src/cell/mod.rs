//! The meaning of one cell's text.

mod content;
pub(crate) mod currency;
pub(crate) mod date;
pub(crate) mod eight;
mod iso;
pub(crate) mod notation;
pub(crate) mod number;
mod pairs;
pub(crate) mod text;

pub(crate) use content::{Cell, Stored};
