//! The readers, through the crate's public functions.

mod arbitrary;
mod containers;
mod dates;
mod large;
mod months;
mod numbers;
mod prices;
mod public_data;
mod rows;
mod subscriptions;
mod support;
mod vendors;
