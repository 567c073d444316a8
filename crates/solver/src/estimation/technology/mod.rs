//! A model's technology from its scores at several token budgets.
//!
//! The fit is ln score = ln multiplier + σ·ln mix(x) + σ̂·ln(base + mix(z)), with one multiplier
//! for each model and everything else in common. The paper takes this technology as given.

mod curve;
mod findings;
mod fit;
mod logs;
mod runs;

pub use curve::MixFit;
pub use fit::TechnologyFit;
pub use runs::{Run, Runs};
