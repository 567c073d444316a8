//! From customers' usage to plans, and what those will earn.
//!
//! [`Seller::advise`](crate::behaviour::Seller::advise) looks for the plans that do best over all
//! the [worlds](crate::behaviour::Worlds), and gives their [`Outlook`] as measured on other
//! customers and later months than they were fitted to. [`CustomerBase::advise`] takes customers
//! to be the paper's buyers instead.

mod design;
mod holdout;
mod learning;
mod outlook;
mod paper;
mod request;
mod robust;
mod verdict;

pub use crate::behaviour::{Assessment, CustomerImpact, ProfitChange};
pub use outlook::{Outlook, fewest_customers_holding};
pub use paper::{
    Advice, Calibration, Customer, CustomerBase, FittedBuyers, LEAST_RATIO, Risk, Sensitivity,
    Validation,
};
pub use request::{DEFAULT_MAX_LOSS, RobustRequest};
pub use robust::{Checks, Proposal, RobustAdvice};
pub use verdict::{FEWEST_CUSTOMERS, FIRM_GAIN, LEAST_GAIN, Verdict};
