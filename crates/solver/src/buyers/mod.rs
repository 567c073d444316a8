//! Who buys: task profiles, distributions of the aggregate type θ, and their ironed virtual types.
//!
//! A [`Profile`] says what each task is worth to one buyer. By the paper's Buyer Indirect Utility,
//! only its aggregate type θ matters to a seller of token budgets, so [`Buyers`] is a distribution
//! of θ. Throughout, S(θ) is the share of buyers above θ, f is the density, and φ = θ − S/f is the
//! virtual type.

mod continuous;
mod distribution;
mod family;
mod fit;
mod histogram;
mod ironing;
mod points;
mod profile;
mod rises;
mod support;
mod virtual_types;

pub(crate) use continuous::Continuous;
pub use distribution::Buyers;
pub(crate) use distribution::Distribution;
pub(crate) use fit::Fitter;
pub use ironing::Pool;
pub(crate) use points::Points;
pub use profile::Profile;
pub(crate) use rises::{Sample, sample_types, split_at_falls, type_at_level};
pub(crate) use support::Support;
pub(crate) use virtual_types::VirtualTypes;
