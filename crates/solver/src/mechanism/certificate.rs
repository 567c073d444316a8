//! Evidence that buyers would choose as a menu intends, from their own best responses.

use crate::market::TIE;
use crate::numeric::row_maxima;
use crate::{Interrupt, Result, check};

/// A price is known only to this share, which matters when a small buyer weighs an item many times his own.
pub(super) const PRICE_ROUNDING: f64 = 1e-12;

/// The result of letting each checked type pick freely from everything on offer.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// How many types were checked.
    pub types_checked: usize,
    /// The largest gain that any of them has over its own item. `None` if none gains more than a tie.
    pub deviation: Option<Deviation>,
}

/// A better choice than the one that a type was meant to make.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deviation {
    /// The type that gains.
    pub theta: f64,
    /// What it gains, in money.
    pub gain: f64,
    /// The type whose item it takes; `None` if it walks away.
    pub takes: Option<f64>,
}

/// What a checked type is meant to get.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    pub(crate) theta: f64,
    /// The gross value of the items that it weighs, which sets the size of a tie.
    pub(crate) gross_value: f64,
    /// Its surplus from that item.
    pub(crate) surplus: f64,
}

impl Certificate {
    /// Checks `standings` against walking away with `outside(θ)`. Items are checked by the calls that follow.
    pub(crate) fn begin(standings: &[Standing], outside: impl Fn(f64) -> f64) -> Result<Self> {
        let mut certificate = Self {
            types_checked: standings.len(),
            deviation: None,
        };
        for standing in standings {
            certificate.consider(standing, outside(standing.theta), None)?;
        }
        Ok(certificate)
    }

    /// Records that `standing` could have `surplus` from the item of type `takes`.
    pub(crate) fn consider(
        &mut self,
        standing: &Standing,
        surplus: f64,
        takes: Option<f64>,
    ) -> Result<()> {
        let gain = check::finite(surplus - standing.surplus)?;
        let tie = (TIE * standing.gross_value.max(surplus)).max(1e3 * f64::MIN_POSITIVE);
        if gain > tie && self.deviation.is_none_or(|worst| gain > worst.gain) {
            self.deviation = Some(Deviation {
                theta: standing.theta,
                gain,
                takes,
            });
        }
        Ok(())
    }

    /// Lets each of the rising `standings` pick its best of `offers`, in time linear in both.
    ///
    /// `offers` pairs the type that an item is meant for with its terms, in an order along which higher types gain
    /// more: by quality, say, or by falling markup. Any list can be put in such an order, however wrong its prices.
    pub(crate) fn consider_offers<T>(
        &mut self,
        standings: &[Standing],
        offers: &[(f64, T)],
        surplus: impl Fn(f64, &T) -> f64,
        interrupt: &Interrupt,
    ) -> Result<()> {
        if offers.is_empty() {
            return Ok(());
        }
        interrupt.check()?;
        let entry = |i: usize, j: usize| surplus(standings[i].theta, &offers[j].1);
        for (i, j) in row_maxima(standings.len(), offers.len(), &entry)
            .into_iter()
            .enumerate()
        {
            self.consider(&standings[i], entry(i, j), Some(offers[j].0))?;
        }
        Ok(())
    }
}
