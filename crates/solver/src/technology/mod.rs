//! How tokens become quality: a token mix, a model, and a line-up of models.
//!
//! A [`Mix`] turns the tokens of several classes into one input. A [`Model`] turns its inference
//! and fine-tuning mixes into a quality Q, at a least cost C(Q) that is a power of Q (the paper's
//! Cost Function lemma). A [`Lineup`] knows which of several models is best for each buyer.

mod least_cost;
mod lineup;
mod mix;
mod model;
mod power_cost;
mod recipe;
mod returns;

pub use least_cost::{CostLaw, LeastCost};
pub use lineup::Lineup;
pub use mix::{Mix, TokenClass};
pub use model::Model;
pub(crate) use power_cost::PowerCost;
pub use recipe::FineTuning;
pub use returns::ReturnsToScale;
