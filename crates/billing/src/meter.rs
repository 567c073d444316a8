//! The meter, and its unit.

use rust_decimal::Decimal;

use crate::currency::Currency;

/// The event property that holds the meter's value.
pub(crate) const VALUE: &str = "value";
/// Stripe's prices have as few as 12 decimals, and this leaves three of them for a plan's rate.
pub(crate) const MOST_METER_DECIMALS: u8 = 9;

/// The one meter that every plan bills: usage at list prices.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Meter {
    /// The meter's key in the billing system, and the name of its events.
    pub key: String,
    /// The meter units in usage worth 1 of the currency at list prices.
    pub units_per_currency_unit: u64,
}

impl Meter {
    /// A meter that counts whole units of 10^-`decimals` of the currency.
    pub(crate) fn new(currency: &Currency, decimals: u32) -> Self {
        Self {
            // The key holds the unit, so that events in one unit never reach a meter of another.
            key: format!("list_usage_{}_e{decimals}", currency.lower_case_code()),
            units_per_currency_unit: 10_u64.pow(decimals),
        }
    }

    /// The keys of the meters that other exports in `currency` may have made.
    pub(crate) fn keys_in_other_units(&self, currency: &Currency) -> Vec<String> {
        (0..=MOST_METER_DECIMALS)
            .map(|decimals| Self::new(currency, decimals.into()).key)
            .filter(|key| *key != self.key)
            .collect()
    }

    pub(crate) fn decimals(&self) -> u32 {
        self.units_per_currency_unit.ilog10()
    }

    /// What one meter unit is worth at list prices.
    pub(crate) fn unit(&self) -> Decimal {
        Decimal::new(1, self.decimals())
    }
}
