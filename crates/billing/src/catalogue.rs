//! What a billing system is asked to create: the meter, and the plans that bill it.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use tokenmenu_solver::plans::Plan;

use crate::currency::{Currency, Units};
use crate::error::{Error, Result};
use crate::event::SAMPLE_VALUE;
use crate::keys::Keys;
use crate::meter::Meter;
use crate::plan::DecimalPlan;
use crate::requests::RequestList;

/// List prices are for this many tokens.
const TOKENS_PER_LIST_PRICE: u64 = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Catalogue {
    pub(crate) currency: Currency,
    pub(crate) units: Units,
    pub(crate) meter: Meter,
    pub(crate) keys: Keys,
    pub(crate) plans: Vec<DecimalPlan>,
}

impl Catalogue {
    /// Notes in `list` whatever it rounds.
    pub(crate) fn new(
        plans: &[Plan],
        currency: &Currency,
        units: Units,
        meter: Meter,
        keys: Keys,
        list: &mut RequestList,
    ) -> Result<Self> {
        if plans.is_empty() {
            let detail = "there is no plan to export; advice that recommends keeping today's \
                          prices has none";
            return Err(Error::new("/plans", detail));
        }
        let mut rounded = Vec::new();
        for (index, plan) in plans.iter().enumerate() {
            let mut plan = DecimalPlan::new(plan, units, &meter, list)
                .map_err(|error| error.in_plan(index))?;
            plan.key = keys.fresh(&plan, currency, &meter, &rounded);
            rounded.push(plan);
        }
        Ok(Self {
            currency: currency.clone(),
            units,
            meter,
            keys,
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

    /// What a subscriber gets, in words.
    pub(crate) fn terms(&self, plan: &DecimalPlan) -> String {
        let code = self.currency.code();
        let included = format!("{} {code} of usage at list prices", plan.included);
        let usage = match plan.rate {
            None => format!("{included}, then a hard cap"),
            Some(rate) if rate.is_zero() => "unlimited usage".to_owned(),
            Some(rate) if plan.is_tiered() => format!("{included}, then {rate} times list prices"),
            Some(rate) => format!("usage at {rate} times list prices"),
        };
        format!("{} {code} a month, with {usage}", plan.fee)
    }

    pub(crate) fn sample_description(&self) -> String {
        let worth = (Decimal::from(SAMPLE_VALUE) * self.meter.unit()).normalize();
        format!(
            "The event for a call worth {worth} {} at list prices. Replace its time, and the ids \
             in capitals",
            self.currency.code()
        )
    }

    /// Notes what a later export to the same account needs. `shared` says which requests to skip
    /// then, and `on_repeat` what the system does with a key that is taken.
    pub(crate) fn note_later_exports(&self, shared: &str, on_repeat: &str, list: &mut RequestList) {
        list.note_for_sender(format!(
            "If the account has the meter `{}` from an earlier export, {shared}. Also skip every \
             request of a plan whose key it has: {on_repeat}. The export's script looks all this \
             up for you.",
            self.meter.key
        ));
        list.note(match self.keys {
            Keys::Name => {
                "These keys are made from names alone, so a changed plan would ask for a key that \
                 is taken. To export one to the same account, set `keys` to `terms` (`--keys \
                 terms`)."
            }
            Keys::Terms => {
                "A plan's key ends in a fingerprint of its terms, so a changed plan is created \
                 beside the old one. Subscribers keep their terms, and a new subscriber gets the \
                 terms of whichever plan your sign-up code names."
            }
        });
    }

    /// Notes each hard cap, for a system that cannot enforce one.
    pub(crate) fn note_caps(&self, system: &str, list: &mut RequestList) {
        for plan in self.plans.iter().filter(|plan| plan.is_capped()) {
            list.note(format!(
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
