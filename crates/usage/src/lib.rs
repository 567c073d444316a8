//! Reads usage exports and price lists into usage by customer, month and model.
//!
//! ```
//! use tokenmenu_usage::{Options, PriceList, UsageReader};
//!
//! let prices = "model,input,output\nlarge,2,8\n";
//! let rows = "date,customer,model,input_tokens,output_tokens\n\
//!             2026-01,acme,large,3000000,500000\n\
//!             2026-03,acme,large,1000000,0\n";
//!
//! let options = Options::default();
//! let prices = PriceList::read("prices.csv", prices.as_bytes(), &options)?;
//! let mut reader = UsageReader::new(options, Some(prices))?;
//! reader.add("usage.csv", rows.as_bytes())?;
//! let usage = reader.finish()?;
//!
//! let acme = &usage.customers[0];
//! assert_eq!(acme.list_value, 12.0);
//! assert_eq!(usage.calendar.len(), 3);
//! let months: Vec<_> = acme.by_month.iter().map(|used| (used.month, used.list_value)).collect();
//! assert_eq!(months, [(0, 10.0), (2, 2.0)]);
//! # Ok::<(), tokenmenu_usage::Error>(())
//! ```
//!
//! [`PlanRow`] and [`Subscriber`] read the tables of a seller of subscriptions, and
//! [`AssignedPrice`] that of a price test.
//!
//! Bytes become a table of text cells (`table`), and its header and first rows decide how it is
//! read (`layout`). Worker threads turn cells into typed rows (`cell`, `row`), and one thread adds
//! those up in file order (`tally`), so every sum is the same for any number of threads. Memory
//! grows with customers, months and models, and by up to 16 bytes for each row that has a request
//! id. To stop a long read, pass a [`Read`](std::io::Read) that starts to fail.

mod cell;
mod class;
mod error;
mod kinds;
mod layout;
mod options;
mod pipeline;
mod prices;
mod reader;
mod row;
mod subscriptions;
mod table;
mod tally;
mod usage;

pub use error::{Error, ErrorKind, Result, Subject};
pub use options::{
    AmountUnit, CachedTokens, DateOrder, DecimalMark, Limits, Options, ReasoningTokens, Role,
};
pub use prices::PriceList;
pub use reader::UsageReader;
pub use subscriptions::{AssignedPrice, PlanRow, Subscriber};
pub use usage::{
    ByClass, CalendarMonth, ClassTotal, Column, Credits, Customer, FileReport, Inspection, LeftOut,
    ModelMonthUse, ModelUse, MonthUse, MonthsFrom, Period, Reason, Rows, Usage, Valuation,
};

/// The same cases in every run of a property test.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(5),
        failure_persistence: None,
        ..Default::default()
    }
}
