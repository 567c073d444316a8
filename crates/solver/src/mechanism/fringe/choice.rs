//! Buyers' own choices among the leader's items, with the fringe at hand for topping up or walking
//! away.

use super::rivals::Rivals;
use super::terms::{MenuRow, Terms};
use crate::market::TIE;
use crate::mechanism::certificate::{Certificate, FixedOffer, Standing};
use crate::{Interrupt, Result};

/// Types whose every top-up is solved for when the fringe fine-tunes.
const SOLVED_TYPES: usize = 150;
/// More items than a listed menu has, unless very many types of its matched bands are reported.
const MOST_SOLVED_OFFERS: usize = 600;
/// Items that a type outside the market weighs, besides those of its neighbours.
const WEIGHED_ITEMS: usize = 64;

/// About `count` of `list`, evenly spread by position.
fn sample<T>(list: &[T], count: usize) -> impl Iterator<Item = &T> {
    list.iter().rev().step_by(list.len() / count + 1)
}

/// The items that every type outside the market weighs: a spread of those of `menu`.
pub(super) fn spread_of_items(menu: &[MenuRow]) -> Vec<Terms> {
    sample(menu, WEIGHED_ITEMS).map(|row| row.terms).collect()
}

/// What `theta` takes from `menu`, which rises in type. A type of the menu's takes its own item,
/// and any other the best of its neighbours' and of `weighed`.
pub(super) fn pick(rivals: Rivals, menu: &[MenuRow], weighed: &[Terms], theta: f64) -> Terms {
    let next = menu.partition_point(|row| row.theta < theta);
    if let Some(own) = menu.get(next).filter(|row| row.theta == theta) {
        return own.terms;
    }
    let neighbours = &menu[next.saturating_sub(1)..menu.len().min(next + 1)];
    let offers = neighbours.iter().map(|row| row.terms);
    best_response(rivals, theta, offers.chain(weighed.iter().copied()))
}

/// The best of `offers` and buying nothing. A tie goes to whichever earns the leader most.
fn best_response(rivals: Rivals, theta: f64, offers: impl Iterator<Item = Terms>) -> Terms {
    let offers: Vec<Terms> = [Terms::default()].into_iter().chain(offers).collect();
    let surpluses: Vec<f64> = offers
        .iter()
        .map(|terms| rivals.top_up(theta, terms.quality).net_value - terms.price)
        .collect();
    let best = surpluses.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    offers
        .into_iter()
        .zip(surpluses)
        .filter(|(terms, surplus)| best - surplus <= TIE * (surplus + terms.price))
        .map(|(terms, _)| terms)
        .max_by(|a, b| leader_profit(rivals, a).total_cmp(&leader_profit(rivals, b)))
        .unwrap_or_default()
}

fn leader_profit(rivals: Rivals, terms: &Terms) -> f64 {
    terms.price - rivals.leader.cost(terms.quality.ln())
}

/// Lets each type of `menu`, which rises in type, choose among all of its items. Surpluses are net
/// of the outside option.
///
/// Every pair of a type and an item is covered, in linear time, by [`Rivals::payoff`]. Where that
/// is only an upper bound it still proves that nobody gains, and a sample of pairs has its top-up
/// solved as well.
pub(super) fn certify(
    rivals: Rivals,
    menu: &[MenuRow],
    interrupt: &Interrupt,
) -> Result<Certificate> {
    let standings: Vec<Standing> = menu.iter().map(|row| standing(rivals, row)).collect();
    let offers = distinct_offers(menu);

    let mut certificate = Certificate::begin(&standings)?;
    certificate.consider_offers(
        &standings,
        &offers,
        |offer, theta| rivals.payoff(theta, offer.quality.ln()) - offer.price,
        interrupt,
    )?;
    if rivals.fringe.fine_tunes() {
        for standing in sample(&standings, SOLVED_TYPES) {
            let outside_option = rivals.outside_option(standing.theta);
            for offer in sample(&offers, SOLVED_TYPES) {
                let top_up = rivals.top_up(standing.theta, offer.quality);
                let surplus = top_up.net_value - offer.price - outside_option;
                certificate.consider(standing, surplus, Some(offer.owner))?;
            }
        }
    }
    Ok(certificate)
}

/// Like [`certify`], for a menu that counts on top-ups being dear, so that each must be solved.
///
/// What a type makes of any item is convex in the type. So neighbours with the same terms all keep
/// to them if the lowest and the highest do, and only those two weigh every item.
pub(super) fn certify_with_top_ups(
    rivals: Rivals,
    menu: &[MenuRow],
    interrupt: &Interrupt,
) -> Result<Certificate> {
    let standings: Vec<Standing> = menu.iter().map(|row| standing(rivals, row)).collect();
    let offers = distinct_offers(menu);
    let mut certificate = Certificate::begin(&standings)?;
    for equal_rows in menu.chunk_by(|a, b| a.terms == b.terms) {
        interrupt.check()?;
        for row in equal_rows.iter().step_by((equal_rows.len() - 1).max(1)) {
            let standing = standing(rivals, row);
            let outside_option = rivals.outside_option(row.theta);
            for offer in sample(&offers, MOST_SOLVED_OFFERS) {
                let mut payoff = rivals.payoff(row.theta, offer.quality.ln());
                if payoff - offer.price > standing.surplus {
                    payoff = rivals.top_up(row.theta, offer.quality).net_value - outside_option;
                }
                certificate.consider(&standing, payoff - offer.price, Some(offer.owner))?;
            }
        }
    }
    Ok(certificate)
}

fn distinct_offers(menu: &[MenuRow]) -> Vec<FixedOffer> {
    FixedOffer::by_quality(
        menu.chunk_by(|a, b| a.terms == b.terms)
            .map(|equal_rows| equal_rows[0])
            .filter(|row| row.terms.quality > 0.0)
            .map(|row| FixedOffer::new(row.theta, row.terms.quality, row.terms.price)),
    )
}

fn standing(rivals: Rivals, &MenuRow { theta, terms }: &MenuRow) -> Standing {
    let surplus = if terms.quality > 0.0 {
        theta * terms.quality - terms.price - rivals.outside_option(theta)
    } else {
        -terms.price
    };
    Standing {
        theta,
        gross_value: theta * terms.quality.max(rivals.ln_deterrence(theta).exp()),
        surplus,
    }
}
