//! The leader's items, and what they add up to.

use crate::market::Totals;

/// An item of the leader's. The default is to buy nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Terms {
    pub(super) quality: f64,
    pub(super) price: f64,
}

/// The terms that are meant for one type.
#[derive(Clone, Copy, Debug)]
pub(super) struct MenuRow {
    pub(super) theta: f64,
    pub(super) terms: Terms,
}

/// What a menu brings, over all buyers.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sales {
    /// Buyers' surplus includes what they get from the fringe.
    pub(super) means: Totals,
    pub(super) served_share: f64,
}

impl Sales {
    pub(super) fn profit(&self) -> f64 {
        self.means.revenue - self.means.cost
    }
}
