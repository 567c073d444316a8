//! What a billing system is asked to create: the meter, and the plans that bill it.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use tokenmenu_solver::plans::Plan;

use crate::currency::{Currency, Units};
use crate::error::{Error, Result};
use crate::meter::Meter;
use crate::plan::DecimalPlan;
use crate::script::Script;

/// This leaves room for the currency and a number in the 64 characters that OpenMeter allows a key.
const LONGEST_KEY_STEM: usize = 48;
/// List prices are for this many tokens.
const TOKENS_PER_LIST_PRICE: u64 = 1_000_000;

pub(crate) struct Catalogue {
    pub(crate) currency: Currency,
    pub(crate) units: Units,
    pub(crate) meter: Meter,
    pub(crate) plans: Vec<DecimalPlan>,
}

impl Catalogue {
    /// Notes in `script` whatever it rounds.
    pub(crate) fn new(
        plans: &[Plan],
        currency: &Currency,
        units: Units,
        meter: Meter,
        script: &mut Script,
    ) -> Result<Self> {
        if plans.is_empty() {
            let detail = "there is no plan to export; advice that recommends keeping today's \
                          prices has none";
            return Err(Error::new("/plans", detail));
        }
        let mut rounded = Vec::new();
        for (index, plan) in plans.iter().enumerate() {
            let key = fresh_key(plan.name(), currency, &rounded);
            let plan = DecimalPlan::new(plan, key, units, &meter, script);
            rounded.push(plan.map_err(|error| error.in_plan(index))?);
        }
        Ok(Self {
            currency: currency.clone(),
            units,
            meter,
            plans: rounded,
        })
    }

    pub(crate) fn meter_name(&self) -> String {
        format!(
            "Usage at list prices, in units of {} {}",
            self.meter.unit(),
            self.currency.code()
        )
    }

    /// The price of one meter unit at `rate`, in whole units of the currency.
    pub(crate) fn unit_price(&self, rate: Decimal) -> Decimal {
        (rate * self.meter.unit()).normalize()
    }

    /// The plan's allowance in meter units.
    pub(crate) fn included_units(&self, plan: &DecimalPlan) -> u64 {
        (plan.included / self.meter.unit())
            .to_u64()
            .expect("an allowance is checked against LARGEST_UNITS")
    }

    /// How to work out an event's value, to follow a sentence on where to send it.
    pub(crate) fn event_value(&self) -> String {
        let code = self.currency.code();
        let units = self.meter.units_per_currency_unit;
        let shortcut = if units == TOKENS_PER_LIST_PRICE {
            ": the sum, over token classes, of tokens times the list price per million tokens"
        } else {
            ""
        };
        format!(
            "That value is the worth of one call at list prices in {code}, times {units}, as a \
             whole number{shortcut}. Apply no discount; the plan does that."
        )
    }

    /// Notes each hard cap, for a system that cannot enforce one.
    pub(crate) fn note_caps(&self, system: &str, script: &mut Script) {
        for plan in self.plans.iter().filter(|plan| plan.is_capped()) {
            script.note(format!(
                "{system} cannot enforce a hard cap. Stop a customer on \"{}\" in your own \
                 gateway at {} {} of usage ({} meter units) in a month; usage past that is not \
                 billed.",
                plan.name,
                plan.included,
                self.currency.code(),
                self.included_units(plan)
            ));
        }
    }
}

/// A key made of the name and the currency, which none of the `earlier` plans has.
fn fresh_key(name: &str, currency: &Currency, earlier: &[DecimalPlan]) -> String {
    let first_choice = format!("{}_{}", key_stem(name), currency.lower_case_code());
    let mut key = first_choice.clone();
    let mut number = 1;
    while earlier.iter().any(|plan| plan.key == key) {
        number += 1;
        key = format!("{first_choice}_{number}");
    }
    key
}

/// The name's ASCII words in lower case, joined by underscores.
fn key_stem(name: &str) -> String {
    let words: Vec<_> = name
        .split(|character: char| !character.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() {
        return "plan".to_owned();
    }
    let mut stem = words.join("_").to_ascii_lowercase();
    stem.truncate(LONGEST_KEY_STEM);
    stem.trim_end_matches('_').to_owned()
}
