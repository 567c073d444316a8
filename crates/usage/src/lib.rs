//! Reads usage exports and price lists into per-customer totals.
//!
//! ```
//! use tokenmenu_usage::{Options, PriceList, UsageReader};
//!
//! let options = Options::default();
//! let prices = PriceList::read("prices.csv", "model,input,output\nlarge,2,8\n".as_bytes(), &options)?;
//! let mut reader = UsageReader::new(options, Some(prices))?;
//! reader.add("usage.csv", "customer,model,input_tokens,output_tokens\nacme,large,3000000,500000\n".as_bytes())?;
//! let usage = reader.finish()?;
//! assert_eq!(usage.customers[0].list_value, 10.0);
//! # Ok::<(), tokenmenu_usage::Error>(())
//! ```
//!
//! Bytes become a table of text cells (`table`), the header becomes a column mapping (`layout`), worker threads turn
//! cells into typed rows (`cell`, `row`), and one thread adds those up in file order (`tally`). Every sum is therefore
//! the same for any number of threads, and memory grows with customers, not rows. To stop a long read, pass a
//! [`Read`](std::io::Read) that starts to fail.

mod cell;
mod error;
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
pub use options::{AmountUnit, CachedTokens, DateOrder, DecimalMark, Limits, Options, Role};
pub use prices::PriceList;
pub use reader::{Inspection, UsageReader};
pub use subscriptions::{PlanRow, Subscriber};
pub use usage::{
    ByClass, CalendarMonth, ClassTotal, Column, Credits, Customer, FileReport, LeftOut,
    ModelMonthUse, ModelUse, MonthUse, MonthsFrom, Period, Reason, Rows, Usage, Valuation,
};
