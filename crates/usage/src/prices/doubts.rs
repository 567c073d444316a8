//! What looks wrong in a model's prices, or is missing from them.

use super::entry::Entry;
use crate::cell::currency::Currency;
use crate::class::Class::{self, CacheRead, CacheWrite, CacheWrite1h, Input, Output};
use crate::class::PerClass;
use crate::error::quoted;

/// The plausible prices of a million tokens, in a currency about as large as the dollar.
const CHEAPEST: f64 = 0.001;
const DEAREST: f64 = 1000.0;
const LIKE_DOLLAR: [&str; 6] = ["USD", "EUR", "GBP", "CHF", "CAD", "AUD"];

/// Only the classes of `tokens` that were used count.
pub(crate) fn doubts(
    entry: &Entry,
    tokens: &PerClass<f64>,
    currency: Option<Currency>,
) -> Vec<String> {
    let (name, stated) = (quoted(&entry.name), entry.stated());
    let used: Vec<_> = Class::ALL
        .into_iter()
        .filter(|&class| tokens[class] > 0.0)
        .collect();
    let prices: Vec<_> = used.iter().filter_map(|&class| stated[class]).collect();
    let mut doubts = Vec::new();
    if let Some(price) = prices
        .iter()
        .find(|&&price| is_implausible(price, currency))
    {
        doubts.push(format!(
            "A price of {price} per million tokens for {name} is implausible. Check its unit."
        ));
    } else if !prices.is_empty() && prices.iter().all(|&price| price == 0.0) {
        doubts.push(format!(
            "The price of {name} is zero, so its usage is worth nothing."
        ));
    }
    for (cheaper, dearer, words) in [
        (Input, Output, "input than for output"),
        (CacheRead, Input, "cache reads than for input"),
    ] {
        let is_charged = stated[dearer].is_some_and(|price| price > 0.0);
        if used.contains(&cheaper) && is_charged && stated[cheaper] > stated[dearer] {
            doubts.push(format!(
                "{name} charges more for {words}, which is implausible. Check the columns."
            ));
        }
    }
    if used
        .iter()
        .any(|&class| stated[class].is_some() && entry.own_costs[class] > stated[class])
    {
        doubts.push(format!(
            "{name} costs more than its list price for some tokens."
        ));
    }
    for &class in used.iter().filter(|&&class| stated[class].is_none()) {
        let (what, instead) = match class {
            CacheRead => ("cache reads", "input"),
            CacheWrite1h if stated[CacheWrite].is_some() => {
                ("one-hour cache writes", "other cache writes")
            }
            CacheWrite1h => ("one-hour cache writes", "input"),
            _ => ("cache writes", "input"),
        };
        doubts.push(format!(
            "{name} has no price for {what}, so they were priced like {instead}."
        ));
    }
    if entry.has_unused_prices {
        doubts.push(format!(
            "{name} has other prices on conditions such as the time of day, which were not applied."
        ));
    }
    doubts
}

fn is_implausible(price: f64, currency: Option<Currency>) -> bool {
    let is_like_dollar =
        currency.is_none_or(|currency| LIKE_DOLLAR.contains(&currency.name().as_str()));
    price > 0.0 && (price < CHEAPEST || (is_like_dollar && price > DEAREST))
}
