//! The economics of selling LLM access, after Bergemann, Bonatti and Smolin, "Menu Pricing of Large
//! Language Models".
//!
//! The crate does no I/O and keeps no global state. Each module uses only those before it in this
//! list: `numeric`, [`technology`], [`buyers`], [`mechanism`], [`plans`], [`behaviour`],
//! [`advice`], [`estimation`]. Constructors validate, and an [`Error`] points at the value to
//! change.
//!
//! A [`Market`] holds a seller's models and its buyers, and every computation starts from one. This
//! finds the paper's optimal menu, which has an item for every type of buyer, and then the best two
//! plans:
//!
//! ```
//! use tokenmenu_solver::buyers::Buyers;
//! use tokenmenu_solver::mechanism::Menu;
//! use tokenmenu_solver::plans::{Format, ListPrices, TiersRequest, best_tiers};
//! use tokenmenu_solver::technology::{Lineup, Model, ReturnsToScale};
//! use tokenmenu_solver::{Interrupt, Market};
//!
//! // Quality Q costs Q², and a unit of it is worth anything from 0 to 1 to a buyer.
//! let model = Model::from_cost_index("base".into(), ReturnsToScale::new(0.5)?, 1.0, 0.0)?;
//! let market = Market::new(Lineup::new(vec![model])?, Buyers::uniform(0.0, 1.0)?, 1.0, 1.0)?;
//! let interrupt = Interrupt::default();
//!
//! let menu = Menu::optimal(&market, &interrupt)?;
//! assert!((menu.outcome().profit - 1.0 / 24.0).abs() < 1e-12);
//!
//! // Two capped plans earn 96% of that.
//! let request = TiersRequest::new(2, Format::MaxSpend, ListPrices::Replace);
//! let tiers = best_tiers(&market, &request, &interrupt)?;
//! assert!((tiers.simulation.outcome.profit - 1.0 / 25.0).abs() < 1e-12);
//! # Ok::<(), tokenmenu_solver::Error>(())
//! ```

#![warn(missing_docs)]

pub mod advice;
pub mod behaviour;
pub mod buyers;
mod check;
mod error;
pub mod estimation;
mod interrupt;
mod market;
pub mod mechanism;
mod numeric;
pub mod plans;
pub mod technology;
mod text;

pub use error::{Error, Result};
pub use interrupt::Interrupt;
pub use market::{Market, Outcome};
