//! Evidence that buyers would choose as a menu intends, from their own best responses.
//!
//! These are the paper's incentive and participation constraints, checked on the published numbers
//! and not taken from the theory that made them.

use crate::market::TIE;
use crate::numeric::row_maxima;
use crate::{Interrupt, Result, check};

/// A price is known only to this share, which matters when a small buyer weighs an item many times
/// his own.
const PRICE_ROUNDING: f64 = 1e-12;
/// A gain under this is too near underflow to have any digits.
const LEAST_GAIN: f64 = 1e3 * f64::MIN_POSITIVE;

/// The result of letting each checked type pick freely from everything on offer.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// How many types were checked.
    pub types_checked: usize,
    /// The largest gain that any of them has over its own item. `None` if none gains more than a
    /// tie.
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

impl Standing {
    /// Type `theta` with an item of this `quality` and `price`.
    ///
    /// An excluded type has no gross value of its own, so its ties are sized by `least_quality`,
    /// the smallest on offer.
    pub(crate) fn with_item(theta: f64, quality: f64, price: f64, least_quality: f64) -> Self {
        Self {
            theta,
            gross_value: theta * quality.max(least_quality),
            surplus: theta * quality - price,
        }
    }
}

/// Something that a checked type could take in place of its own item.
pub(crate) trait Offer {
    /// The type that it is meant for.
    fn owner(&self) -> f64;
}

/// A set quality for a set price.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FixedOffer {
    pub(crate) owner: f64,
    pub(crate) quality: f64,
    pub(crate) price: f64,
}

impl FixedOffer {
    /// The price is raised by its rounding, so that rounding alone tempts nobody.
    pub(crate) fn new(owner: f64, quality: f64, price: f64) -> Self {
        Self {
            owner,
            quality,
            price: price * (1.0 + PRICE_ROUNDING),
        }
    }

    /// `offers` in the order that [`Certificate::consider_offers`] needs.
    pub(crate) fn by_quality(offers: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut offers: Vec<Self> = offers.into_iter().collect();
        offers.sort_by(|a, b| a.quality.total_cmp(&b.quality));
        offers
    }

    /// What type `theta` would keep: θ·Q − t.
    pub(crate) fn surplus(&self, theta: f64) -> f64 {
        theta * self.quality - self.price
    }
}

impl Offer for FixedOffer {
    fn owner(&self) -> f64 {
        self.owner
    }
}

impl Certificate {
    /// Checks `standings` against walking away with nothing. Items are checked by the calls that
    /// follow.
    pub(crate) fn begin(standings: &[Standing]) -> Result<Self> {
        let mut certificate = Self::default();
        certificate.consider_walking_away(standings)?;
        Ok(certificate)
    }

    /// Counts `standings` as checked, and checks each against a surplus of 0.
    pub(crate) fn consider_walking_away(&mut self, standings: &[Standing]) -> Result<()> {
        self.types_checked += standings.len();
        for standing in standings {
            self.consider(standing, 0.0, None)?;
        }
        Ok(())
    }

    /// Records that `standing` could have `surplus` from the item of type `takes`.
    pub(crate) fn consider(
        &mut self,
        standing: &Standing,
        surplus: f64,
        takes: Option<f64>,
    ) -> Result<()> {
        let gain = check::finite(surplus - standing.surplus)?;
        let tie = (TIE * standing.gross_value.max(surplus)).max(LEAST_GAIN);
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
    /// `offers` are in an order along which higher types gain more: by quality, say, or by falling
    /// markup. Any list can be put in such an order, however wrong its prices.
    pub(crate) fn consider_offers<T: Offer>(
        &mut self,
        standings: &[Standing],
        offers: &[T],
        surplus: impl Fn(&T, f64) -> f64,
        interrupt: &Interrupt,
    ) -> Result<()> {
        if offers.is_empty() {
            return Ok(());
        }
        interrupt.check()?;
        let picks = row_maxima(standings.len(), offers.len(), &|i, j| {
            surplus(&offers[j], standings[i].theta)
        });
        for (standing, pick) in standings.iter().zip(picks) {
            let offer = &offers[pick];
            self.consider(
                standing,
                surplus(offer, standing.theta),
                Some(offer.owner()),
            )?;
        }
        Ok(())
    }
}
