//! Whether a file looks like fees, and not like usage that was paid for by the token.

use std::collections::HashMap;

use tokenmenu_usage::{Usage, Valuation};

use crate::format::words::{counted, money, percent};

/// Reports of products that are sold by the seat.
const SOLD_BY_THE_SEAT: [(&str, &str); 2] = [("copilot", "GitHub Copilot"), ("cursor", "Cursor")];
/// A line-up has about this many fees, counting yearly and monthly ones.
const A_FEW_AMOUNTS: usize = 6;
/// Metered amounts hardly ever repeat, so this share on a few values is no chance.
const TELLING_SHARE: f64 = 0.5;
/// Fees for seats are whole multiples of a few amounts, which takes more to be sure of.
const TELLING_SHARE_OF_MULTIPLES: f64 = 0.9;
/// In a small file a few values hold everything, so an amount must recur this often to count.
const FEWEST_REPEATS: usize = 5;
/// In cents. Smaller amounts repeat because of rounding.
const SMALLEST_FEE: i64 = 200;

/// Why the file seems to come from a seller of subscriptions, as the start of a sentence.
pub(crate) fn sign_of_fees(usage: &Usage) -> Option<String> {
    (plan_column(usage))
        .or_else(|| seat_report(usage))
        .or_else(|| is_in_money(usage).then(|| few_amounts(usage))?)
        .or_else(|| is_in_money(usage).then(|| unchanging_amounts(usage))?)
}

fn plan_column(usage: &Usage) -> Option<String> {
    let shown: Vec<&str> = usage.plans.iter().take(3).map(String::as_str).collect();
    let more = if usage.plans.len() > shown.len() {
        " and others"
    } else {
        ""
    };
    (!shown.is_empty()).then(|| format!("The file has a plan column ({}{more})", shown.join(", ")))
}

fn seat_report(usage: &Usage) -> Option<String> {
    let (_, product) = SOLD_BY_THE_SEAT
        .iter()
        .find(|(layout, _)| (usage.files.iter()).any(|file| file.layout.starts_with(layout)))?;
    Some(format!(
        "The file is a report from {product}, which is sold by the seat with an allowance"
    ))
}

fn is_in_money(usage: &Usage) -> bool {
    (usage.files.iter()).any(|file| file.valuation == Some(Valuation::Amount))
}

fn cents(amount: f64) -> i64 {
    (100.0 * amount).round() as i64
}

/// Seats and taxes make many values of a few fees. Still, most customers then pay the same every
/// month, and the same as some other customer.
fn unchanging_amounts(usage: &Usage) -> Option<String> {
    let mut payers: HashMap<i64, usize> = HashMap::new();
    let mut customers = 0;
    for customer in &usage.customers {
        let amounts = customer
            .by_month
            .iter()
            .map(|month| cents(month.list_value));
        let amounts: Vec<i64> = amounts.filter(|&cents| cents > 0).collect();
        if amounts.len() >= 3 {
            customers += 1;
            if amounts[0] >= SMALLEST_FEE && amounts.iter().all(|&cents| cents == amounts[0]) {
                *payers.entry(amounts[0]).or_default() += 1;
            }
        }
    }
    let alike: usize = payers.values().filter(|&&count| count > 1).sum();
    let share = alike as f64 / f64::from(customers.max(1));
    (alike >= 2 * FEWEST_REPEATS && share >= TELLING_SHARE).then(|| {
        let share = percent(share);
        format!("{share} of customers pay the same every month, and the same as another customer")
    })
}

fn few_amounts(usage: &Usage) -> Option<String> {
    let mut repeats: HashMap<i64, usize> = HashMap::new();
    for month in usage.customers.iter().flat_map(|one| &one.by_month) {
        if month.list_value > 0.0 {
            *repeats.entry(cents(month.list_value)).or_default() += 1;
        }
    }
    let all = repeats.values().sum::<usize>() as f64;
    let mut common: Vec<(i64, usize)> = (repeats.iter())
        .map(|(&cents, &count)| (cents, count))
        .filter(|&(cents, count)| cents >= SMALLEST_FEE && count >= FEWEST_REPEATS)
        .collect();
    common.sort_by_key(|&(cents, count)| (std::cmp::Reverse(count), cents));
    common.truncate(A_FEW_AMOUNTS);
    let commonest = money(common.first()?.0 as f64 / 100.0);

    let share = common.iter().map(|(_, count)| count).sum::<usize>() as f64 / all;
    if share >= TELLING_SHARE {
        return Some(format!(
            "{} of the amounts that customers paid are on just {}, such as {commonest}",
            percent(share),
            counted(common.len(), "value")
        ));
    }
    // Any whole amount is likely to be a multiple of something small.
    common.retain(|&(cents, _)| cents >= 4 * SMALLEST_FEE);
    let multiples = repeats
        .iter()
        .filter(|&(cents, _)| common.iter().any(|(fee, _)| cents % fee == 0));
    let share = multiples.map(|(_, count)| count).sum::<usize>() as f64 / all;
    (share >= TELLING_SHARE_OF_MULTIPLES).then(|| {
        format!(
            "{} of the amounts that customers paid are multiples of just {}, as fees for seats are",
            percent(share),
            counted(common.len(), "value")
        )
    })
}
