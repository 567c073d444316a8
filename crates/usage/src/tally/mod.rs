//! Adding rows up, one at a time and in file order.

mod accounts;
mod buckets;
mod cadence;
mod calendar;
mod ledger;
mod models;
mod months;
mod period;
mod sheet;
mod summary;

pub(crate) use ledger::Ledger;
pub(crate) use sheet::Sheet;

use crate::ByClass;

/// Five priced classes as the four reported ones.
fn by_class([input, cache_read, writes, long_writes, output]: [f64; 5]) -> ByClass<f64> {
    ByClass {
        input,
        cache_read,
        cache_write: writes + long_writes,
        output,
    }
}

fn whole(tokens: f64) -> u64 {
    tokens.round() as u64
}

#[inline]
fn add<const N: usize>(sums: &mut [f64; N], values: [f64; N]) {
    sums.iter_mut()
        .zip(values)
        .for_each(|(sum, value)| *sum += value);
}
