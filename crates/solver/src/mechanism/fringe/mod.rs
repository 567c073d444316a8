//! A leader's menu when buyers can also use an open model at cost (Leader-Fringe Competition), for
//! any buyers.
//!
//! A buyer pays at most min(θ, C_F′(Q)) for the Q-th unit of the leader's quality, since the fringe
//! would sell it for C_F′(Q). Two terms recur:
//!
//! - A type's *deterrence quality* is what it would buy from the fringe alone. With that much from
//!   the leader, it does not top up.
//! - An item's *level* is the leader's marginal cost at its quality. Without a fringe, a type's
//!   level would be its virtual type.
//!
//! The paper finds three regions: the fringe only, the deterrence quality, and the monopoly
//! quality. That needs a rising hazard rate, which the solvers here do not: `steps` solves points,
//! and `continuum` with `ironing` solves continuous buyers. Where the fringe fine-tunes,
//! `fine_tuning` bounds the profit and looks for a better menu.

mod benchmarks;
mod choice;
mod competition;
mod continuum;
mod fine_tuning;
mod gaps;
mod ironing;
mod results;
mod rivals;
mod steps;
mod terms;

pub use benchmarks::{Benchmark, Benchmarks};
pub use competition::Competition;
pub use results::{Cutoffs, FringeItem, Optimality, Region};
