//! Measuring the model's parameters from data, with intervals and a plain verdict.

mod elasticity;
mod estimate;
mod least_squares;
pub mod price_test;
mod technology;

pub use elasticity::{ElasticityFit, PriceChange};
pub use estimate::{Estimate, Goodness, Verdict};
pub use technology::{MixFit, Run, Runs, TechnologyFit};
