//! From customers' bills to plans, with the profit change measured on customers that the plans were not fitted to.

mod calibration;
mod customers;
mod impact;
mod method;
mod recommend;
mod risk;
mod validation;

pub use calibration::Calibration;
pub use customers::{Customer, CustomerBase};
pub use impact::{Assessment, CustomerImpact, ProfitChange};
pub use method::FittedBuyers;
pub use recommend::{Advice, FEWEST_CUSTOMERS, LEAST_RATIO, Verdict};
pub use risk::{Risk, Sensitivity};
pub use validation::Validation;
