//! Finitely many plans: the one simulator, the best tiers, and an audit of given plans.

mod audit;
mod by_count;
mod design;
mod exact;
mod limits;
mod offer;
mod plan;
mod request;
mod rounding;
mod search;
mod simulate;
mod tail_table;
mod tally;
mod terms;
mod tiers;
mod usage;

pub use audit::{Finding, FindingKind, audit};
pub use limits::Limits;
pub(crate) use offer::Offers;
pub use plan::{Format, ListPrices, Overage, Plan};
pub(crate) use request::Effort;
pub use request::TiersRequest;
pub use rounding::{FeeRounding, Rounding};
pub use simulate::simulate;
pub(crate) use tally::{Sales, Scale, Tally};
pub use tally::{Simulation, Takeup};
pub(crate) use terms::Terms;
pub(crate) use tiers::best_tiers_below;
pub use tiers::{Tiers, best_tiers};
