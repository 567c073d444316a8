//! Plans in decimal, rounded once to what the currency and the billing system can hold.

use rust_decimal::prelude::ToPrimitive;
use rust_decimal::{Decimal, RoundingStrategy};
use serde::Serialize;
use serde_json::Value;
use tokenmenu_solver::plans::{self, Plan};
use utoipa::ToSchema;

use super::currency::{Currency, Units};
use super::script::Script;
use crate::problem::Problem;
use crate::wire::{Overage, each};

const LARGEST_FEE: f64 = 1e11;
const LARGEST_RATE: f64 = 1e4;
/// Clients that read JSON numbers as doubles keep whole numbers exact up to here.
const LARGEST_UNITS: f64 = 9e15;
/// This moves a bill by under a cent for usage of up to ten million.
const RATE_DECIMALS: u32 = 9;
const LONGEST_NAME: usize = 200;
const LONGEST_KEY: usize = 48;

/// The event property that holds the meter's value.
pub(super) const VALUE: &str = "value";

/// The one meter that every plan bills: usage at list prices.
#[derive(Serialize, ToSchema)]
#[schema(as = ExportMeter)]
pub(super) struct Meter {
    /// The meter's key in the billing system, and the name of its events.
    pub(super) key: String,
    /// The meter units in usage worth 1 of the currency at list prices.
    pub(super) units_per_currency_unit: u64,
}

/// A plan's terms as they will be billed.
#[derive(Serialize, ToSchema)]
pub(super) struct ExportedPlan {
    name: String,
    fee: f64,
    included: f64,
    overage: Overage,
}

pub(super) struct Catalogue {
    pub(super) currency: Currency,
    pub(super) units: Units,
    pub(super) meter: Meter,
    pub(super) plans: Vec<BillablePlan>,
}

/// Money is in whole units of the currency.
pub(super) struct BillablePlan {
    pub(super) name: String,
    /// Unique, and of lower-case letters and digits joined by underscores, which every system takes.
    pub(super) key: String,
    pub(super) fee: Decimal,
    pub(super) included: Decimal,
    /// `None` is a hard cap.
    pub(super) rate: Option<Decimal>,
}

impl Catalogue {
    /// Notes in `script` whatever it rounds.
    pub(super) fn new(
        plans: &[Plan],
        currency: Currency,
        units: Units,
        meter_decimals: Option<u8>,
        script: &mut Script,
    ) -> Result<Self, Problem> {
        let decimals = u32::from(meter_decimals.unwrap_or(6));
        if decimals > 9 {
            return Err(Problem::invalid(
                "/meter_decimals",
                format!("must be from 0 to 9, but is {decimals}"),
            ));
        }
        if plans.is_empty() {
            let detail = "there is no plan to export; advice that recommends keeping today's prices has none";
            return Err(Problem::invalid("/plans", detail));
        }
        let code = currency.code().to_ascii_lowercase();
        let mut keys = Vec::new();
        let plans = each(plans, "/plans", |plan| {
            let key = fresh_key(plan.name(), &code, &keys);
            keys.push(key.clone());
            BillablePlan::new(plan, key, units, decimals, script)
        })?;
        // The key holds the unit, so that events in one unit can never reach a meter of another.
        let key = format!("list_usage_{code}_e{decimals}");
        Ok(Self {
            currency,
            units,
            plans,
            meter: Meter {
                key,
                units_per_currency_unit: 10_u64.pow(decimals),
            },
        })
    }

    /// What one meter unit is worth at list prices.
    fn unit(&self) -> Decimal {
        Decimal::new(1, self.meter.units_per_currency_unit.ilog10())
    }

    pub(super) fn meter_name(&self) -> String {
        format!(
            "Usage at list prices, in units of {} {}",
            self.unit(),
            self.currency.code()
        )
    }

    /// The price of one meter unit at `rate`.
    pub(super) fn unit_price(&self, rate: Decimal) -> Decimal {
        (rate * self.unit()).normalize()
    }

    /// The plan's allowance in meter units.
    pub(super) fn included_units(&self, plan: &BillablePlan) -> u64 {
        (plan.included / self.unit())
            .to_u64()
            .expect("an allowance is checked against LARGEST_UNITS")
    }

    /// How to work out an event's value, to follow a sentence on where to send it.
    pub(super) fn event_value(&self) -> String {
        let (units, code) = (self.meter.units_per_currency_unit, self.currency.code());
        let shortcut = match units {
            1_000_000 => {
                ": the sum, over token classes, of tokens times the list price per million tokens"
            }
            _ => "",
        };
        format!(
            "That value is the worth of one call at list prices in {code}, times {units}, as a whole number{shortcut}. \
             Apply no discount; the plan does that."
        )
    }

    /// Notes each hard cap, for a system that cannot enforce one.
    pub(super) fn note_caps(&self, system: &str, script: &mut Script) {
        for plan in self.plans.iter().filter(|plan| plan.rate.is_none()) {
            script.note(format!(
                "{system} cannot enforce a hard cap. Stop a customer on \"{}\" in your own gateway at {} {} of usage \
                 ({} meter units) in a month; usage past that is not billed.",
                plan.name,
                plan.included,
                self.currency.code(),
                self.included_units(plan)
            ));
        }
    }
}

impl BillablePlan {
    fn new(
        plan: &Plan,
        key: String,
        units: Units,
        meter_decimals: u32,
        script: &mut Script,
    ) -> Result<Self, Problem> {
        let name = plan.name();
        if name.chars().count() > LONGEST_NAME {
            return Err(Problem::invalid(
                "/name",
                format!("is too long to bill; keep to {LONGEST_NAME} characters"),
            ));
        }
        let mut round = |value: f64, decimals: u32, what: &str| {
            // The shortest text that gives the double back is the number that its author meant.
            let meant: Decimal = value.to_string().parse().unwrap_or_default();
            let rounded = meant
                .round_dp_with_strategy(decimals, RoundingStrategy::MidpointAwayFromZero)
                .normalize();
            if (double(rounded) - value).abs() > 1e-14 * value {
                script.note(format!(
                    "The {what} of \"{name}\" is rounded from {value:?} to {rounded}."
                ));
            }
            rounded
        };

        below(plan.fee(), LARGEST_FEE, "/fee", "lower it")?;
        let fee = round(plan.fee(), units.fee_decimals, "fee");
        let most_included = LARGEST_UNITS / 10_f64.powi(meter_decimals as i32);
        below(
            plan.included(),
            most_included,
            "/included",
            "lower it, or lower `meter_decimals`",
        )?;
        let included = round(plan.included(), meter_decimals, "included usage");
        let rate = match plan.overage() {
            plans::Overage::Blocked => None,
            plans::Overage::ListMultiple(rate) => {
                let pointer = "/overage/list_multiple";
                below(rate, LARGEST_RATE, pointer, "lower it")?;
                let rate = round(
                    rate,
                    RATE_DECIMALS.min(units.price_decimals - meter_decimals),
                    "rate",
                );
                if rate.is_zero() {
                    return Err(Problem::invalid(
                        pointer,
                        "rounds to 0, which would make usage free; raise it",
                    ));
                }
                Some(rate)
            }
        };
        Ok(Self {
            name: name.to_owned(),
            key,
            fee,
            included,
            rate,
        })
    }
}

impl From<&BillablePlan> for ExportedPlan {
    fn from(plan: &BillablePlan) -> Self {
        let overage = plan
            .rate
            .map_or(Overage::Blocked, |rate| Overage::ListMultiple(double(rate)));
        Self {
            name: plan.name.clone(),
            fee: double(plan.fee),
            included: double(plan.included),
            overage,
        }
    }
}

fn below(value: f64, most: f64, pointer: &str, remedy: &str) -> Result<(), Problem> {
    if value <= most {
        return Ok(());
    }
    Err(Problem::invalid(
        pointer,
        format!("is over {most:e}, the most that can be billed exactly; {remedy}"),
    ))
}

/// The nearest double, which prints as the same digits.
fn double(amount: Decimal) -> f64 {
    amount
        .to_string()
        .parse()
        .expect("a decimal's text is a number")
}

/// A JSON number, and an integer where `amount` is whole.
pub(super) fn number(amount: Decimal) -> Value {
    amount
        .to_u64()
        .filter(|_| amount.is_integer())
        .map_or_else(|| double(amount).into(), Value::from)
}

/// A key made of the name and the currency, and not among `taken`.
fn fresh_key(name: &str, currency: &str, taken: &[String]) -> String {
    let words: Vec<_> = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let mut stem = if words.is_empty() {
        "plan".to_owned()
    } else {
        words.join("_").to_ascii_lowercase()
    };
    stem.truncate(LONGEST_KEY);
    let first = format!("{}_{currency}", stem.trim_end_matches('_'));
    let mut candidates =
        std::iter::once(first.clone()).chain((2..).map(|n| format!("{first}_{n}")));
    candidates
        .find(|key| !taken.contains(key))
        .expect("the candidates never end")
}
