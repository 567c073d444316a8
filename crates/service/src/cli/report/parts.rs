//! Pieces that every report has.

use crate::cli::text::wrap;
use crate::format::words::{counted, grouped, money, price_in_words};
use crate::jobs::read::Input;
use crate::wire::Overage;

pub(super) fn paragraph(text: &str) -> String {
    wrap(text, "", "")
}

/// A remark under a table.
pub(super) fn legend(text: &str) -> String {
    wrap(text, "  ", "  ")
}

/// Nothing if `body` is empty.
pub(super) fn section(heading: &str, body: &str) -> String {
    if body.is_empty() {
        return String::new();
    }
    format!("\n{heading}\n{body}")
}

pub(super) fn bullets<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    let lines = lines.into_iter();
    lines.map(|line| wrap(line, "  - ", "    ")).collect()
}

/// `heading`, with the file's currency if it names one.
pub(super) fn in_currency(heading: &str, input: &Input) -> String {
    match &input.currency {
        Some(currency) => format!("{heading}, in {currency}"),
        None => heading.to_owned(),
    }
}

pub(super) fn what_was_read(input: &Input) -> String {
    let read = format!(
        "{} of {} rows, from {}, make up {} at list prices.",
        grouped(input.rows_used as f64, 0),
        grouped(input.rows as f64, 0),
        counted(input.customers, "customer"),
        money(input.list_value)
    );
    section("What was read", &bullets([&read]))
}

/// These can make the headline wrong, so they come right after it.
pub(super) fn warnings(input: &Input) -> String {
    section("Check the input", &bullets(&input.warnings))
}

pub(super) fn overage(overage: Overage) -> String {
    match overage {
        Overage::Blocked => "capped".into(),
        Overage::ListMultiple(0.0) => "unlimited".into(),
        Overage::ListMultiple(rate) => price_in_words(rate),
    }
}

/// An empty cell for 0.
pub(super) fn money_if_any(amount: f64) -> String {
    if amount == 0.0 {
        String::new()
    } else {
        money(amount)
    }
}

/// A mean number of customers, with a decimal where that matters.
pub(super) fn heads(count: f64) -> String {
    let is_whole = (count - count.round()).abs() < 0.05;
    grouped(count, usize::from(count < 10.0 && !is_whole))
}
