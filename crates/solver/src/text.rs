//! Numbers in messages.

/// `value` to six significant digits, with an exponent only when it is very large or small.
pub(crate) fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A total of money, to the cent below 1,000 and whole above. Tiny and huge ones are [`short`].
pub(crate) fn money(amount: f64) -> String {
    match amount {
        1.0..999.995 => format!("{amount:.2}"),
        999.995..1e15 => with_thousands(amount.round() as u64),
        _ => short(amount),
    }
}

fn with_thousands(whole: u64) -> String {
    match whole / 1000 {
        0 => whole.to_string(),
        thousands => format!("{},{:03}", with_thousands(thousands), whole % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn money_has_the_digits_that_a_reader_wants() {
        let amounts = [0.0, 0.004_567, 104.386, 999.999, 4_562.84, 12_005_072.5];
        let written = ["0", "0.004567", "104.39", "1,000", "4,563", "12,005,073"];
        assert_eq!(amounts.map(money), written);
    }
}
