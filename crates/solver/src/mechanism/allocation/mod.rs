//! One buyer's tokens, task by task (Efficient Allocation, Buyer Indirect Utility, Buyer-Optimal
//! Payoff).
//!
//! Models may differ in their returns to scale here. The more valuable tasks then go to the models
//! with the higher returns, so an allocation is a split of the sorted tasks into runs.

mod budgets;
mod efficient;
mod result;
mod tasks;

pub use result::{Allocation, ModelUse, TaskPart};
