//! The economics of selling LLM access, after Bergemann, Bonatti and Smolin, "Menu Pricing of Large Language Models".

mod error;
mod interrupt;

pub use error::{Error, Result};
pub use interrupt::Interrupt;
