//! Writes the bundled example files. Every customer, model and figure in them is made up.
//!
//! `cargo run -p tokenmenu-usage --example generate -- crates/service/assets/examples`

mod demand;
mod list_prices;
mod price_test;
mod random;
mod subscriptions;

use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).map(PathBuf::from);
    let folder = folder.ok_or("name the folder to write to")?;
    list_prices::write(&folder)?;
    subscriptions::write(&folder.join("subscriptions"))?;
    price_test::write(&folder.join("price-test"))
}
