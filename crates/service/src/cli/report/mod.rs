//! Answers as a pricing manager reads them in a terminal.

mod advice;
mod audit;
mod experiment;
mod parts;
mod plans;
mod replay;
mod worlds;

pub(super) use self::advice::{advice, appraisal};
pub(super) use self::audit::audit;
pub(super) use self::experiment::{test_design, test_reading};
