//! Contracts that fix the tokens of each task.

pub(super) mod separability;
pub(super) mod two_types;
pub(super) mod value_scale;
