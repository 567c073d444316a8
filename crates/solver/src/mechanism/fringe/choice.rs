//! Buyers' own choices among the leader's items, with the fringe at hand for topping up or walking away.

use super::Terms;
use super::rivals::Rivals;
use crate::market::TIE;
use crate::mechanism::certificate::{Certificate, PRICE_ROUNDING, Standing};
use crate::{Interrupt, Result};

/// Types whose every top-up is solved for when the fringe fine-tunes.
const SOLVED_TYPES: usize = 150;

/// About `count` of `list`, evenly spread by position.
pub(super) fn sample<T>(list: &[T], count: usize) -> impl Iterator<Item = &T> + Clone {
    list.iter().rev().step_by(list.len() / count + 1)
}

/// What `theta` picks from `offers`; nothing if it does best with the fringe alone.
pub(super) fn pick(rivals: Rivals, theta: f64, offers: impl Iterator<Item = Terms>) -> Terms {
    let scored: Vec<_> = [Terms::default()]
        .into_iter()
        .chain(offers)
        .map(|terms| (terms, rivals.top_up(theta, terms.quality).1 - terms.price))
        .collect();
    let best = scored
        .iter()
        .map(|offer| offer.1)
        .fold(f64::NEG_INFINITY, f64::max);
    let tied = scored
        .into_iter()
        .filter(|(terms, surplus)| best - surplus <= TIE * (surplus + terms.price));
    let profit = |terms: &Terms| terms.price - rivals.leader.cost(terms.quality.ln());
    tied.map(|offer| offer.0)
        .max_by(|a, b| profit(a).total_cmp(&profit(b)))
        .unwrap_or_default()
}

/// Lets each type of `menu`, which rises in type, choose among all of its items. Surpluses are net of the outside option.
///
/// Every pair of a type and an item is covered, in linear time, by [`Rivals::payoff`]. Where that is only an upper
/// bound it still proves that nobody gains, and a sample of pairs has its top-up solved as well.
pub(super) fn certify(
    rivals: Rivals,
    menu: &[(f64, Terms)],
    interrupt: &Interrupt,
) -> Result<Certificate> {
    let standing = |&(theta, Terms { quality, price }): &(f64, Terms)| Standing {
        theta,
        gross_value: theta * quality.max(rivals.ln_deterrence(theta).exp()),
        surplus: if quality > 0.0 {
            theta * quality - price - rivals.outside(theta)
        } else {
            -price
        },
    };
    let standings: Vec<Standing> = menu.iter().map(standing).collect();
    let distinct = menu.chunk_by(|a, b| a.1 == b.1).map(|run| run[0]);
    let mut offers: Vec<(f64, Terms)> = distinct.filter(|offer| offer.1.quality > 0.0).collect();
    offers
        .iter_mut()
        .for_each(|offer| offer.1.price *= 1.0 + PRICE_ROUNDING);
    offers.sort_by(|a, b| a.1.quality.total_cmp(&b.1.quality));

    let mut certificate = Certificate::begin(&standings, |_| 0.0)?;
    let surplus =
        |theta: f64, terms: &Terms| rivals.payoff(theta, terms.quality.ln()) - terms.price;
    certificate.consider_offers(&standings, &offers, surplus, interrupt)?;
    if rivals.fringe.fine_tunes() {
        for standing in sample(&standings, SOLVED_TYPES) {
            let outside = rivals.outside(standing.theta);
            for (owner, terms) in sample(&offers, SOLVED_TYPES) {
                let surplus =
                    rivals.top_up(standing.theta, terms.quality).1 - terms.price - outside;
                certificate.consider(standing, surplus, Some(*owner))?;
            }
        }
    }
    Ok(certificate)
}
