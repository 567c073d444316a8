//! The numbers that a pricing page can show, as ladders of fees, allowances and rates.

mod nearest;
mod rounder;

pub(super) use self::rounder::Rounder;
use super::{Format, Terms};
use crate::{Result, check};

/// Which fees may be published.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FeeRounding {
    /// Whole amounts up to 10; 12, 15, 19, 20, 25, 29 and so on up to 100; then two significant
    /// digits.
    #[default]
    Friendly,
    /// Any whole amount.
    Whole,
    /// Any number of cents.
    Cents,
}

/// The numbers that plans may use. The default is friendly fees, two-digit allowances and whole
/// percents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rounding {
    fees: FeeRounding,
    included_digits: u8,
    discount_step_percent: u8,
}

impl Default for Rounding {
    fn default() -> Self {
        Self {
            fees: FeeRounding::Friendly,
            included_digits: 2,
            discount_step_percent: 1,
        }
    }
}

/// Friendly fees below 100, in cents.
const SMALL_FEES: [u32; 53] = [
    0, 1, 2, 3, 5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90, 100, 200, 300, 400, 500, 600, 700,
    800, 900, 1000, 1200, 1500, 1900, 2000, 2500, 2900, 3000, 3500, 3900, 4000, 4500, 4900, 5000,
    5500, 5900, 6000, 6500, 6900, 7000, 7500, 7900, 8000, 8500, 8900, 9000, 9500, 9900,
];

/// The positive numbers with `digits` significant digits, in order. Rung 0 is 10^(digits − 1).
fn significant(digits: u8, rung: i64) -> f64 {
    let lowest = 10_i64.pow(u32::from(digits) - 1);
    let (mantissa, exponent) = (
        (lowest + rung.rem_euclid(9 * lowest)) as f64,
        rung.div_euclid(9 * lowest).clamp(-320, 320) as i32,
    );
    if exponent >= 0 {
        mantissa * 10_f64.powi(exponent)
    } else {
        mantissa / 10_f64.powi(-exponent)
    }
}

/// The last rung in `from..=to` that passes, or `from`. Passing rungs must come first.
fn last_passing(mut from: i64, mut to: i64, passes: impl Fn(i64) -> bool) -> i64 {
    while from < to {
        let middle = from + (to - from + 1) / 2;
        if passes(middle) {
            from = middle
        } else {
            to = middle - 1
        }
    }
    from
}

/// A rounded plan, as its places on two ladders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Rungs {
    fee: i64,
    /// A larger allowance under a hard cap, and otherwise a lower rate.
    generosity: i64,
}

/// Further than any ladder needs.
const FAR: i64 = 1 << 52;

impl Rounding {
    /// Allowances keep 1 to 6 significant digits, and discounts are multiples of 1 to 50 percent.
    ///
    /// # Errors
    ///
    /// If either is outside its range.
    pub fn new(fees: FeeRounding, included_digits: u8, discount_step_percent: u8) -> Result<Self> {
        check::require(
            (1..=6).contains(&included_digits),
            "/included_digits",
            || "must be from 1 to 6".into(),
        )?;
        check::require(
            (1..=50).contains(&discount_step_percent),
            "/discount_step_percent",
            || "must be from 1 to 50".into(),
        )?;
        Ok(Self {
            fees,
            included_digits,
            discount_step_percent,
        })
    }

    fn fee(&self, rung: i64) -> f64 {
        match (self.fees, SMALL_FEES.get(rung.max(0) as usize)) {
            (FeeRounding::Whole, _) => rung as f64,
            (FeeRounding::Cents, _) => rung as f64 / 100.0,
            (FeeRounding::Friendly, Some(&cents)) => f64::from(cents) / 100.0,
            (FeeRounding::Friendly, None) => significant(2, rung - SMALL_FEES.len() as i64 + 90),
        }
    }

    fn rate(&self, rung: i64) -> f64 {
        (100 - rung * i64::from(self.discount_step_percent)) as f64 / 100.0
    }

    /// `None` off the end of a ladder.
    fn terms(&self, format: Format, Rungs { fee, generosity }: Rungs) -> Option<Terms> {
        let fee = (fee >= 0).then(|| self.fee(fee))?;
        let rate = self.rate(generosity);
        let terms = match format {
            Format::MaxSpend => Terms {
                fee,
                included: significant(self.included_digits, generosity),
                rate: None,
            },
            Format::TwoPart => Terms {
                fee,
                included: 0.0,
                rate: Some(rate),
            },
            Format::MinSpend => Terms {
                fee,
                included: fee / rate,
                rate: Some(rate),
            },
        };
        Some(terms).filter(|terms| {
            (terms.fee + terms.included).is_finite() && terms.rate.is_none_or(|rate| rate > 0.0)
        })
    }

    /// The rungs at or just below `terms`.
    fn rungs(&self, terms: &Terms) -> Rungs {
        let generosity = match terms.rate {
            Some(rate) => last_passing(-FAR, FAR, |rung| self.rate(rung) >= rate),
            None => last_passing(-FAR, FAR, |rung| {
                significant(self.included_digits, rung) <= terms.included
            }),
        };
        Rungs {
            fee: last_passing(0, FAR, |rung| self.fee(rung) <= terms.fee),
            generosity,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn friendly_fees_rise_and_include_the_familiar_ones() {
        let fees: Vec<f64> = (0..400).map(|rung| Rounding::default().fee(rung)).collect();
        assert!(fees.is_sorted_by(|a, b| a < b));
        assert!(
            [0.0, 0.5, 19.0, 49.0, 99.0, 100.0, 200.0, 1500.0, 25_000.0]
                .iter()
                .all(|fee| fees.contains(fee))
        );
    }
}
