//! Price tests: design one from past usage, and read it once it has run.
//!
//! Errors point into the options, at `/assignment`, or at `/customers`.

mod answer;
mod assignment;
mod design;
mod months;
mod read;
mod wording;

pub(crate) use self::answer::{Arm, TestDesign, TestReading};
pub(crate) use self::design::{DesignOptions, design};
pub(crate) use self::read::{ReadingOptions, read};
