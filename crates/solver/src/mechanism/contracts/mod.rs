//! Contracts that fix the tokens of each task (the appendix on contractible tasks).

mod distance_correlation;
mod same_tasks;
mod separability;
mod two_types;
mod value_scale;

pub use separability::Separability;
pub use two_types::{Regime, TaskContract, TwoTypes};
pub use value_scale::{RentCondition, ScaleCertificate, ScaleItem, ValueScale};
