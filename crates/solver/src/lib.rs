//! The economics of selling LLM access, after Bergemann, Bonatti and Smolin, "Menu Pricing of Large Language Models".
//!
//! The crate does no I/O and keeps no global state. Each module uses only those before it in this list: `numeric`,
//! [`technology`], [`buyers`], [`mechanism`], [`plans`], [`advice`], [`estimation`]. Constructors validate, and an
//! [`Error`] points at the value to change.
//!
//! ```
//! use tokenmenu_solver::buyers::Buyers;
//! use tokenmenu_solver::mechanism::Menu;
//! use tokenmenu_solver::technology::{Lineup, Model, ReturnsToScale};
//! use tokenmenu_solver::{Interrupt, Market};
//!
//! let model = Model::from_cost_index("base".into(), ReturnsToScale::new(0.5)?, 1.0, 0.0)?;
//! let market = Market::new(Lineup::new(vec![model])?, Buyers::uniform(0.0, 1.0)?, 1.0, 1.0)?;
//! let menu = Menu::optimal(&market, &Interrupt::default())?;
//! assert!((menu.outcome().profit - 1.0 / 24.0).abs() < 1e-12);
//! # Ok::<(), tokenmenu_solver::Error>(())
//! ```

#![warn(missing_docs)]

pub mod advice;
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
