//! Advice for customers who are the paper's buyers: each knows its demand, has the same one every
//! month, and has one assumed elasticity.

mod calibration;
mod customers;
mod impact;
mod method;
mod recommend;
mod risk;
mod validation;

pub use calibration::Calibration;
pub use customers::{Customer, CustomerBase};
pub use method::FittedBuyers;
pub use recommend::{Advice, LEAST_RATIO};
pub use risk::{Risk, Sensitivity};
pub use validation::Validation;
