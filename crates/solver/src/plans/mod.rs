//! Finitely many plans: the one simulator, the best tiers, and an audit of given plans.

mod audit;
mod design;
mod exact;
mod limits;
mod offer;
mod plan;
mod rounding;
mod search;
mod simulate;
mod sketch;
mod tiers;

pub use audit::{Finding, FindingKind, audit};
pub use limits::Limits;
pub(crate) use offer::Offers;
pub(crate) use plan::Terms;
pub use plan::{Format, ListPrices, Overage, Plan};
pub use rounding::{FeeRounding, Rounding};
pub use simulate::{Simulation, Takeup, simulate};
pub(crate) use tiers::{Effort, best_tiers_below};
pub use tiers::{Tiers, TiersRequest, best_tiers};
