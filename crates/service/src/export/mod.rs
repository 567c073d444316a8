//! Plans as the requests that create them in a billing system. Nothing here sends a request.
//!
//! No system pools an allowance over token classes, so every export bills one meter of usage at list prices.

mod catalogue;
mod currency;
mod lago;
mod metronome;
mod openmeter;
mod script;
mod stripe;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use self::catalogue::{Catalogue, ExportedPlan, Meter};
use self::script::{BillingRequest, Script};
use crate::limits::Limits;
use crate::problem::Problem;
use crate::wire::Plan;

/// A billing system.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum System {
    Stripe,
    Metronome,
    Lago,
    Openmeter,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"currency": "USD", "plans": [
    {"name": "Starter", "fee": 20, "included": 25, "overage": "blocked"},
    {"name": "Team", "fee": 49, "included": 0, "overage": {"list_multiple": 0.85}},
    {"name": "Scale", "fee": 700, "included": 1000, "overage": {"list_multiple": 0.7}}
]}))]
pub(crate) struct ExportRequest {
    /// Monthly plans.
    #[schema(min_items = 1)]
    pub(crate) plans: Vec<Plan>,
    /// The ISO 4217 code of the plans' money, such as USD. Nothing is converted.
    pub(crate) currency: String,
    /// The meter counts whole units of 10^-n of the currency. At the default, 6, an event's value is its tokens times
    /// their list price per million.
    #[schema(maximum = 9)]
    pub(crate) meter_decimals: Option<u8>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct ExportResponse {
    /// In the order to send them.
    requests: Vec<BillingRequest>,
    /// What the system cannot express, what was rounded, how to feed the meter, and which ids to fill in.
    notes: Vec<String>,
    meter: Meter,
    /// The plans as they will be billed, after any rounding that the currency or the system needs.
    plans: Vec<ExportedPlan>,
}

pub(crate) fn export(
    system: System,
    request: ExportRequest,
    limits: &Limits,
) -> Result<ExportResponse, Problem> {
    let currency = currency::Currency::parse(&request.currency)?;
    let (units, write): (_, fn(&Catalogue, &mut Script)) = match system {
        System::Stripe => (stripe::units(&currency)?, stripe::write),
        System::Metronome => (metronome::units(&currency)?, metronome::write),
        System::Lago => (lago::units(&currency)?, lago::write),
        System::Openmeter => (openmeter::units(&currency), openmeter::write),
    };
    let plans = Plan::build_all(request.plans, "/plans", limits)?;
    let mut script = Script::default();
    let catalogue = Catalogue::new(&plans, currency, units, request.meter_decimals, &mut script)?;
    write(&catalogue, &mut script);
    script.note("A customer on a plan is billed through the meter alone: stop billing that customer by the token.");
    let (requests, notes) = script.finish();
    Ok(ExportResponse {
        requests,
        notes,
        plans: catalogue.plans.iter().map(ExportedPlan::from).collect(),
        meter: catalogue.meter,
    })
}
