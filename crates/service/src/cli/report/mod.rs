//! Answers as a pricing manager reads them in a terminal.

mod advice;
mod audit;
mod parts;
mod plans;
mod replay;
mod worlds;

pub(super) use self::advice::{advice, appraisal};
pub(super) use self::audit::audit;
