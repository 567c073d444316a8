//! Reading usage files: the options that say how, and the account of what was read.
//!
//! The bytes come from `cli::files` or from `http::upload`.

mod checksum;
mod files;
mod hasher;
mod inspection;
mod kept;
mod options;
mod summary;
mod totals;

pub(crate) use self::files::{Files, Prices, Reading, Refusal, Summed};
pub(crate) use self::inspection::{Inspection, LargeCustomer, UsageFile, UsedModel};
pub(crate) use self::kept::{KeptUsage, Recipe};
pub(crate) use self::options::{CachedTokens, ReadOptions};
pub(crate) use self::summary::{Input, MonthsSource, TokenCounts};
