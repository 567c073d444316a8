//! Amounts between doubles, decimals and JSON.

use rust_decimal::prelude::ToPrimitive;
use rust_decimal::{Decimal, RoundingStrategy};
use serde_json::Value;

/// Rounds halves up, starting from the shortest text that gives the double back. That is the number
/// that its author meant: as a double, 1.005 is a little less and would round down.
pub(crate) fn rounded(value: f64, decimals: u32) -> Decimal {
    let meant: Decimal = value.to_string().parse().unwrap_or_default();
    meant
        .round_dp_with_strategy(decimals, RoundingStrategy::MidpointAwayFromZero)
        .normalize()
}

/// The nearest double, which prints as the same digits.
pub(crate) fn to_double(amount: Decimal) -> f64 {
    amount
        .to_string()
        .parse()
        .expect("a decimal's text is a number")
}

/// A JSON number, and an integer where `amount` is whole.
pub(crate) fn to_json(amount: Decimal) -> Value {
    match amount.to_u64() {
        Some(whole) if amount.is_integer() => whole.into(),
        _ => to_double(amount).into(),
    }
}
