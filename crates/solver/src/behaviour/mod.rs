//! Customers' months, the worlds, and what new pricing does to a customer in each.
//!
//! The paper's buyer knows his demand, has the same one every month, and has a known elasticity.
//! Here a customer has the months that a usage file shows, and how it responds is unknown, so it
//! is simulated in each of several [`Worlds`].
//!
//! ```
//! use tokenmenu_solver::Interrupt;
//! use tokenmenu_solver::behaviour::{CustomerMonth, Pricing, Seller, Worlds};
//! use tokenmenu_solver::plans::{ListPrices, Overage, Plan};
//!
//! // One customer, with three months on list prices at a margin of 60%.
//! let months = [900.0, 1000.0, 1100.0].map(|usage| CustomerMonth::new(usage, 0.4 * usage));
//! let seller = Seller::new(Pricing::list_prices(), 3, [months.to_vec()])?;
//! let plan = Plan::new("Team".into(), 100.0, 0.0, Overage::ListMultiple(0.8))?;
//! let proposal = Pricing::new(vec![plan], ListPrices::Keep)?;
//!
//! // At unchanged usage the discount is worth 200 a month, and the fee takes back 100.
//! let replay = seller.replay(&proposal, &Interrupt::default())?;
//! assert!((replay.switching + 100.0).abs() < 1e-9);
//! let impact = seller.impact(&proposal, &Worlds::default(), &Interrupt::default())?;
//! assert_eq!(impact.by_world.len(), 45);
//! # Ok::<(), tokenmenu_solver::Error>(())
//! ```

mod account;
mod audit;
mod caps;
mod demand;
mod habits;
mod impact;
mod ledger;
mod options;
mod origins;
mod panel;
mod pools;
mod pricing;
mod reach;
mod replay;
mod response;
mod seller;
mod spread;
mod world;

pub(crate) use account::FIRST_SCORED;
pub use audit::{Audit, CustomerAudit, MonthAudit, OfferAudit};
pub(crate) use habits::{Habits, Observer};
pub use impact::Impact;
pub use ledger::{Assessment, CustomerImpact, ProfitChange};
pub(crate) use ledger::{Ledger, Purchase};
pub(crate) use options::MEMORY;
pub use panel::{CustomerMonth, Takings};
pub(crate) use panel::{History, Panel};
pub(crate) use pools::Pools;
pub(crate) use pricing::LineUp;
pub use pricing::Pricing;
pub(crate) use replay::is_worse_off;
pub use replay::{BeforeAndAfter, CustomerReplay, Replay, ReplayedBill};
pub(crate) use response::Responder;
pub use seller::Seller;
pub use spread::{FEWEST_MONTHS, MONTHLY_NOISE, SPREAD_MONTHS};
pub use world::{Choice, World, Worlds};
