//! The readers, through the crate's public functions.

mod arbitrary;
mod containers;
mod dates;
mod large;
mod numbers;
mod prices;
mod public_data;
mod rows;
mod support;
mod vendors;
