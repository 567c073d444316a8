//! One plan in decimal, rounded once to what the currency and the billing system can hold.

use rust_decimal::Decimal;
use tokenmenu_solver::plans::{Overage, Plan};

use crate::amount;
use crate::currency::Units;
use crate::error::{Error, Result};
use crate::meter::Meter;
use crate::requests::RequestList;

/// In thousandths, the finest minor unit, such a fee is still well under [`LARGEST_UNITS`].
const LARGEST_FEE: f64 = 1e11;
/// With [`RATE_DECIMALS`], such a rate still fits the 15 digits that a double keeps.
const LARGEST_RATE: f64 = 1e4;
/// Clients that read JSON numbers as doubles keep whole numbers exact up to here.
const LARGEST_UNITS: f64 = 9e15;
/// This moves a bill by under a cent for usage of up to ten million.
const RATE_DECIMALS: u32 = 9;
/// A relative change up to this is a double's own noise, as in 0.1 + 0.2, and gets no note.
const NOISE: f64 = 1e-14;
const LONGEST_NAME: usize = 200;

/// A plan's terms as they will be billed, after any rounding that the currency or the system needs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BilledPlan {
    /// As it was given.
    pub name: String,
    /// The monthly fee.
    pub fee: f64,
    /// The usage that the fee covers, in money at list prices.
    pub included: f64,
    /// What happens past the included usage.
    pub overage: Overage,
}

/// Money is in whole units of the currency.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DecimalPlan {
    pub(crate) name: String,
    /// Unique, and of lower-case letters and digits joined by underscores, which all systems take.
    pub(crate) key: String,
    pub(crate) fee: Decimal,
    pub(crate) included: Decimal,
    /// The multiple of list price for further usage. `None` is a hard cap, and 0 no limit.
    pub(crate) rate: Option<Decimal>,
}

impl DecimalPlan {
    /// Notes in `list` whatever it rounds. The key is left empty, as it may depend on the result.
    pub(crate) fn new(
        plan: &Plan,
        units: Units,
        meter: &Meter,
        list: &mut RequestList,
    ) -> Result<Self> {
        if plan.name().chars().count() > LONGEST_NAME {
            let detail = format!("is too long to bill; keep to {LONGEST_NAME} characters");
            return Err(Error::new("/name", detail));
        }
        let mut rounder = Rounder {
            plan_name: plan.name(),
            list,
        };

        at_most(LARGEST_FEE, plan.fee(), "/fee", "lower it")?;
        let fee = rounder.round("fee", plan.fee(), units.fee_decimals);

        let most_included = LARGEST_UNITS / meter.units_per_currency_unit as f64;
        let remedy = "lower it, or lower `meter_decimals`";
        at_most(most_included, plan.included(), "/included", remedy)?;
        let included = rounder.round("included usage", plan.included(), meter.decimals());

        // A meter unit's price is the rate times the unit, so the two share the price's decimals.
        let rate_decimals = RATE_DECIMALS.min(units.price_decimals - meter.decimals());
        let rate = match plan.overage() {
            Overage::Blocked => None,
            Overage::ListMultiple(rate) => Some(rounder.round_rate(rate, rate_decimals)?),
        };

        Ok(Self {
            name: plan.name().to_owned(),
            key: String::new(),
            fee,
            included,
            rate,
        })
    }

    pub(crate) fn is_capped(&self) -> bool {
        self.rate.is_none()
    }

    /// Whether some usage is included and the rest is billed.
    pub(crate) fn is_tiered(&self) -> bool {
        !self.is_capped() && !self.included.is_zero()
    }
}

impl From<&DecimalPlan> for BilledPlan {
    fn from(plan: &DecimalPlan) -> Self {
        Self {
            name: plan.name.clone(),
            fee: amount::to_double(plan.fee),
            included: amount::to_double(plan.included),
            overage: match plan.rate {
                Some(rate) => Overage::ListMultiple(amount::to_double(rate)),
                None => Overage::Blocked,
            },
        }
    }
}

/// Rounds the terms of one plan, and notes each that changes.
struct Rounder<'a> {
    plan_name: &'a str,
    list: &'a mut RequestList,
}

impl Rounder<'_> {
    fn round(&mut self, term: &str, value: f64, decimals: u32) -> Decimal {
        let rounded = amount::rounded(value, decimals);
        if (amount::to_double(rounded) - value).abs() > NOISE * value {
            self.list.note(format!(
                "The {term} of \"{}\" is rounded from {value:?} to {rounded}.",
                self.plan_name
            ));
        }
        rounded
    }

    fn round_rate(&mut self, rate: f64, decimals: u32) -> Result<Decimal> {
        const POINTER: &str = "/overage/list_multiple";
        at_most(LARGEST_RATE, rate, POINTER, "lower it")?;
        let rounded = self.round("rate", rate, decimals);
        if rounded.is_zero() && rate > 0.0 {
            let detail = "rounds to 0, which would make usage free; raise it, or give 0 for an \
                          unlimited plan";
            return Err(Error::new(POINTER, detail));
        }
        Ok(rounded)
    }
}

fn at_most(most: f64, value: f64, pointer: &str, remedy: &str) -> Result<()> {
    if value <= most {
        return Ok(());
    }
    let detail = format!("is over {most:e}, the most that can be billed exactly; {remedy}");
    Err(Error::new(pointer, detail))
}
