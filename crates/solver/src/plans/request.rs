//! What plans to look for, and how hard.

use super::{Format, Limits, ListPrices, Rounding};
use crate::{Result, check};

/// What plans to look for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TiersRequest {
    /// At most this many plans, existing ones included.
    pub count: usize,
    /// The shape of the new plans.
    pub format: Format,
    /// Whether list prices stay on offer.
    pub list_prices: ListPrices,
    /// None by default.
    pub limits: Limits,
    /// None by default.
    pub rounding: Option<Rounding>,
}

impl TiersRequest {
    /// A request with no limits and no rounding.
    pub fn new(count: usize, format: Format, list_prices: ListPrices) -> Self {
        Self {
            count,
            format,
            list_prices,
            limits: Limits::default(),
            rounding: None,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        check::require(self.count > 0, "/count", || "must be at least 1".into())?;
        self.limits
            .validate(self.count)
            .map_err(|error| error.under("/limits"))
    }
}

/// How hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Every count, with cutoffs to the limit of precision.
    Full,
    /// The largest count alone, to about four digits of profit. It is for advice, which solves
    /// hundreds of markets.
    Quick,
}
