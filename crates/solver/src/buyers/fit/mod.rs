//! A smooth population fitted to a sample of positive amounts, with care for the tail that the
//! sample barely shows.
//!
//! The paper takes the distribution of types as known. Plans fitted to the sample itself are
//! tailored to its largest customers, and do badly on the next ones.
//!
//! The best plans turn on the largest few percent of customers, and no one family describes those.
//! So the population is a blend of three opinions, each of which fails in a different way:
//!
//! - five tail families, fitted above each of several thresholds and averaged by their evidence,
//!   over a kernel body;
//! - mixtures of lognormals, averaged by BIC;
//! - a Pareto tail over the top few customers, for the far larger ones that a sample tends to miss.
//!
//! Each candidate is weighted by the inverse of its mean. Plans are judged by profit over today's,
//! and otherwise the candidates with the heaviest tails would decide everything.

mod fitter;
mod grid;
mod kernel;
mod mixture;
mod sample;
mod tails;

pub(crate) use fitter::Fitter;
