//! The two tables of a seller of subscriptions: its plans, and who is on which.

mod form;
mod plans;
mod subscribers;

pub use plans::PlanRow;
pub use subscribers::Subscriber;
