//! The readers, through the crate's public functions.

mod arbitrary;
mod archives;
mod cases;
mod containers;
mod dates;
mod evidence;
mod json_lines;
mod large;
mod misreads;
mod months;
mod numbers;
mod parquet;
mod prices;
mod public_data;
mod rows;
mod subscriptions;
mod support;
mod vendors;
