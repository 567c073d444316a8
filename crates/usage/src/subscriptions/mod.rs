//! Small tables of what customers pay by: plans, who is on which, and who had which test price.

mod assignment;
mod form;
mod plans;
mod subscribers;

pub use assignment::AssignedPrice;
pub use plans::PlanRow;
pub use subscribers::Subscriber;
