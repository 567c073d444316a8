//! Turns plans into the requests that create them in a billing system, and into a [`Script`] that
//! sends them. Nothing is sent from here.
//!
//! No system pools an allowance over token classes, so every export bills one [`Meter`] of usage at
//! list prices. Amounts are rounded once, in decimal, to what the currency and the system can hold.
//!
//! ```
//! use tokenmenu_billing::{Exporter, System};
//! use tokenmenu_solver::plans::{Overage, Plan};
//!
//! let team = Plan::new("Team".into(), 49.0, 0.0, Overage::ListMultiple(0.85))?;
//! let export = Exporter::new(System::Lago, "EUR")?.export(&[team])?;
//!
//! let create_plan = &export.requests[1];
//! assert_eq!(create_plan.path, "/api/v1/plans");
//! assert_eq!(create_plan.body["plan"]["amount_cents"], 4900);
//! assert_eq!(export.script().key_variable, "LAGO_API_KEY");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod amount;
mod catalogue;
mod currency;
mod error;
mod event;
mod exporter;
mod keys;
mod meter;
mod plan;
mod requests;
mod script;
mod systems;

pub use error::{Error, Result};
pub use event::UsageEvent;
pub use exporter::{Export, Exporter};
pub use keys::Keys;
pub use meter::Meter;
pub use plan::BilledPlan;
pub use requests::{GivenId, Request};
pub use script::Script;
pub use systems::System;
