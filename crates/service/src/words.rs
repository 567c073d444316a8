//! Numbers as a reader wants them.

/// Whole from 100 up, with thousands separators; to the cent from 1 up; and to three digits below that.
pub(crate) fn money(amount: f64) -> String {
    let size = amount.abs();
    if size >= 1e15 || (size > 0.0 && size < 1e-6) {
        return format!("{amount:.2e}");
    }
    let decimals = if size >= 100.0 || size == 0.0 { 0 } else { (2.0 - size.log10().floor()).max(2.0) as usize };
    let digits = format!("{size:.decimals$}");
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let mut text = String::from(if amount < 0.0 { "-" } else { "" });
    for (i, digit) in whole.chars().enumerate() {
        if i > 0 && (whole.len() - i) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    match fraction.trim_end_matches('0') {
        "" => text,
        fraction => format!("{text}.{fraction:0<2}"),
    }
}

/// A share in percent, to one decimal where it has one.
pub(crate) fn percent(share: f64) -> String {
    let text = format!("{:.1}", 100.0 * share);
    format!("{}%", text.trim_end_matches(".0"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_keep_the_digits_that_matter() {
        let amounts = [0.0, 0.004_567, 0.5, 19.0, 99.999, 12.345, -1234.5678, 2e6, 3e20].map(money);
        assert_eq!(amounts, ["0", "0.00457", "0.50", "19", "100", "12.35", "-1,235", "2,000,000", "3.00e20"]);
        assert_eq!([0.2, 0.0751, 1.0].map(percent), ["20%", "7.5%", "100%"]);
    }
}
