//! Reading usage files: the options that say how, and the account of what was read.
//!
//! The bytes come from `cli::files` or from `http::upload`.

mod checksum;
mod files;
mod inspection;
mod options;
mod summary;

pub(crate) use self::files::{Files, Prices, Reading};
pub(crate) use self::inspection::{Inspection, LargeCustomer, UsageFile, UsedModel, files_of};
pub(crate) use self::options::{CachedTokens, ReadOptions};
pub(crate) use self::summary::{Input, MonthsSource, TokenCounts};
