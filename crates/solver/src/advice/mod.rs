//! From customers' bills to plans, with the profit change measured on customers that the plans were not fitted to.

mod calibration;
mod customers;
mod impact;
mod recommend;
mod risk;
mod validation;

pub use calibration::Calibration;
pub use customers::{Customer, CustomerBase, FittedBuyers};
pub use impact::{Assessment, CustomerImpact, ProfitChange};
pub use recommend::{Advice, FEWEST_CUSTOMERS, LEAST_RATIO, Verdict};
pub use risk::{Risk, Sensitivity};
pub use validation::Validation;
