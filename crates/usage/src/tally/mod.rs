//! Adding rows up, one at a time and in file order.
//!
//! A `sheet` picks the totals out of one table's rows and hands the rest to the `ledger`. That
//! prices each row (`models`, `tariff`) and adds it to its customer (`accounts`) and its date
//! (`calendar`, `timeline`, `buckets`). After the last file, `summary` works out the `period` and
//! the `months`, and collects the warnings.

mod accounts;
mod buckets;
mod cadence;
mod calendar;
mod entry;
mod index;
mod ledger;
mod models;
mod months;
mod oddities;
mod pages;
mod period;
mod premiums;
mod register;
mod repeats;
mod sheet;
mod summary;
mod sums;
mod tariff;
mod timeline;

pub(crate) use ledger::Ledger;
pub(crate) use sheet::Sheet;
