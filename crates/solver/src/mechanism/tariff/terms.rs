//! The forms of tariff, and one menu item in each.

use crate::mechanism::Item;

/// Markups that differ by less than this share are the same.
const SAME_MARKUP: f64 = 1e-14;

/// A way to post the menu.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TariffForm {
    /// A fee, then any number of tokens at a markup on cost.
    TwoPart,
    /// A fee for a budget to spend on tokens priced at cost.
    MaxSpend,
    /// A commitment to spend at least so much on tokens at a markup on cost.
    MinSpend,
}

/// The terms meant for one type.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TariffItem {
    /// The type.
    pub theta: f64,
    /// The position of the model that it uses; `None` for an excluded type.
    pub model: Option<usize>,
    /// What the menu means it to use, in money at cost. Under maximum spend this is the cap.
    pub budget: f64,
    /// The fee, or under minimum spend the commitment.
    pub upfront: f64,
    /// Token prices as a multiple of cost, on every model; `None` for an excluded type.
    pub markup: Option<f64>,
}

impl TariffForm {
    pub(super) fn terms(self, item: &Item) -> TariffItem {
        let (upfront, markup) = match (self, item.virtual_type.filter(|_| item.cost > 0.0)) {
            (_, None) => (0.0, None),
            (Self::TwoPart, Some(virtual_type)) => {
                let markup = item.theta / virtual_type;
                ((item.price - markup * item.cost).max(0.0), Some(markup))
            }
            (Self::MaxSpend, _) => (item.price, Some(1.0)),
            (Self::MinSpend, _) => (item.price, Some(item.price / item.cost)),
        };
        TariffItem {
            theta: item.theta,
            model: item.model,
            budget: item.cost,
            upfront,
            markup,
        }
    }
}

/// Far up a heavy tail a fee is a tiny difference of two huge amounts, and mostly rounding. Between
/// neighbours it must rise by the fall in markup times a usage that lies between theirs, which pins
/// it down without that subtraction.
pub(super) fn steady_fees(offers: &mut [TariffItem]) {
    for i in 1..offers.len() {
        let (below, offer) = (offers[i - 1], &mut offers[i]);
        let Some((before, markup)) = below.markup.zip(offer.markup) else {
            continue;
        };
        let fall = before - markup;
        if fall.abs() <= SAME_MARKUP * markup {
            offer.upfront = below.upfront;
            offer.markup = below.markup;
        } else if fall > 0.0 {
            offer.upfront = offer
                .upfront
                .min(below.upfront + fall * offer.budget)
                .max(below.upfront + fall * below.budget);
        }
    }
}
