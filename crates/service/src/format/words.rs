//! Numbers as a reader wants them.

/// Outside this range an amount is written with an exponent, since its digits would be a blur.
const PLAIN_AMOUNTS: std::ops::Range<f64> = 1e-6..1e15;

/// Whole from 100 up, with thousands separators; to the cent from 1 up; and to three digits below
/// that.
pub(crate) fn money(amount: f64) -> String {
    let size = amount.abs();
    if size > 0.0 && !PLAIN_AMOUNTS.contains(&size) {
        return format!("{amount:.2e}");
    }
    let decimals = if size >= 100.0 || size == 0.0 {
        0
    } else {
        (2.0 - size.log10().floor()).max(2.0) as usize
    };
    // Adding 0 turns -0 into 0.
    let text = grouped(amount + 0.0, decimals);
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    match fraction.trim_end_matches('0') {
        "" => whole.to_owned(),
        fraction => format!("{whole}.{fraction:0<2}"),
    }
}

/// A number with thousands commas.
pub(crate) fn grouped(value: f64, decimals: usize) -> String {
    let mut text = format!("{value:.decimals$}");
    let start = usize::from(text.starts_with('-'));
    let point = text.find('.').unwrap_or(text.len());
    for at in (start + 1..point).rev().filter(|at| (point - at) % 3 == 0) {
        text.insert(at, ',');
    }
    text
}

/// A ratio to today as a signed change in percent.
pub(crate) fn change(ratio: f64) -> String {
    format!("{:+.1}%", 100.0 * (ratio - 1.0)).replace("-0.0%", "+0.0%")
}

/// A count with its noun, which takes a plain s.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(count as f64, 0),
        if count == 1 { "" } else { "s" }
    )
}

/// A share in percent, to one decimal where it has one.
pub(crate) fn percent(share: f64) -> String {
    let text = format!("{:.1}", 100.0 * share);
    format!("{}%", text.trim_end_matches(".0"))
}

/// An amount with its sign, even if that is a plus.
pub(crate) fn signed(amount: f64) -> String {
    let sign = if amount > 0.0 { "+" } else { "" };
    format!("{sign}{}", money(amount))
}

/// A number to at most three decimals, with no zeros at its end.
pub(crate) fn decimal(value: f64) -> String {
    let text = format!("{value:.3}");
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// A multiple of list price, such as "25% off".
pub(crate) fn price_in_words(multiple: f64) -> String {
    match multiple {
        1.0 => "list price".into(),
        ..1.0 => format!("{} off", percent(1.0 - multiple)),
        _ => format!("{} over list", percent(multiple - 1.0)),
    }
}

pub(crate) fn to_the_cent(amount: f64) -> f64 {
    (100.0 * amount).round() / 100.0 + 0.0
}

/// Writes amounts with the code of their currency, where the files name one.
#[derive(Clone, Copy)]
pub(crate) struct Currency<'a>(pub(crate) Option<&'a str>);

impl Currency<'_> {
    pub(crate) fn exact(self, amount: f64) -> String {
        self.after(money(amount))
    }

    pub(crate) fn signed(self, amount: f64) -> String {
        self.after(signed(amount))
    }

    /// For an estimate, whose further digits would mean nothing.
    pub(crate) fn about(self, amount: f64) -> String {
        self.after(money(two_digits(amount)))
    }

    pub(crate) fn range(self, low: f64, high: f64) -> String {
        let (low, high) = (signed(two_digits(low)), signed(two_digits(high)));
        self.after(format!("{low} to {high}"))
    }

    fn after(self, amount: String) -> String {
        match self.0 {
            Some(code) => format!("{amount} {code}"),
            None => amount,
        }
    }
}

fn two_digits(amount: f64) -> f64 {
    format!("{amount:.1e}").parse().unwrap_or(amount)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_keep_the_digits_that_matter() {
        let amounts = [
            0.0, 0.004_567, 0.5, 19.0, 99.999, 12.345, -1234.5678, 2e6, 3e20,
        ]
        .map(money);
        assert_eq!(
            amounts,
            [
                "0",
                "0.00457",
                "0.50",
                "19",
                "100",
                "12.35",
                "-1,235",
                "2,000,000",
                "3.00e20"
            ]
        );
        assert_eq!(
            [grouped(0.0, 0), grouped(999.996, 2), grouped(-123_456.0, 0)],
            ["0", "1,000.00", "-123,456"]
        );
        assert_eq!([0.2, 0.0751, 1.0].map(percent), ["20%", "7.5%", "100%"]);
    }
}
