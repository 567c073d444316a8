//! The request and the answer of a billing export.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use tokenmenu_billing as billing;
use utoipa::ToSchema;

use super::{Overage, Plan};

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
    /// The meter counts whole units of 10^-n of the currency. At the default, 6, an event's value
    /// is its tokens times their list price per million.
    #[schema(maximum = 9)]
    pub(crate) meter_decimals: Option<u8>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct ExportResponse {
    /// In the order to send them.
    requests: Vec<BillingRequest>,
    /// What the system cannot express, what was rounded, how to feed the meter, and which ids to
    /// fill in.
    notes: Vec<String>,
    meter: Meter,
    /// The plans as they will be billed, after any rounding that the currency or the system needs.
    plans: Vec<ExportedPlan>,
}

/// A request for you to send to the billing system.
#[derive(Serialize, ToSchema)]
struct BillingRequest {
    /// What it creates.
    description: String,
    method: &'static str,
    /// The path on the billing system's API host.
    path: &'static str,
    #[schema(value_type = Object)]
    body: Value,
    /// The body as `application/x-www-form-urlencoded`, for a system that takes no JSON; otherwise
    /// null.
    #[schema(required)]
    form: Option<String>,
    /// Null if no later request needs an id from this one's reply.
    #[schema(required)]
    gives_id: Option<GivenId>,
}

/// An id that later requests need.
#[derive(Serialize, ToSchema)]
struct GivenId {
    /// The text that stands for it in later requests. It ends in this request's number, counted
    /// from 1.
    placeholder: String,
    /// A JSON Pointer to the real id in the reply.
    pointer: &'static str,
}

/// The one meter that every plan bills: usage at list prices.
#[derive(Serialize, ToSchema)]
#[schema(as = ExportMeter)]
struct Meter {
    /// The meter's key in the billing system, and the name of its events.
    key: String,
    /// The meter units in usage worth 1 of the currency at list prices.
    units_per_currency_unit: u64,
}

/// A plan's terms as they will be billed.
#[derive(Serialize, ToSchema)]
struct ExportedPlan {
    name: String,
    fee: f64,
    included: f64,
    overage: Overage,
}

impl From<billing::Export> for ExportResponse {
    fn from(export: billing::Export) -> Self {
        Self {
            requests: export.requests.into_iter().map(Into::into).collect(),
            notes: export.notes,
            meter: Meter {
                key: export.meter.key,
                units_per_currency_unit: export.meter.units_per_currency_unit,
            },
            plans: export.plans.into_iter().map(Into::into).collect(),
        }
    }
}

impl From<billing::Request> for BillingRequest {
    fn from(request: billing::Request) -> Self {
        Self {
            description: request.description,
            method: request.method,
            path: request.path,
            body: request.body,
            form: request.form,
            gives_id: request.gives_id.map(|id| GivenId {
                placeholder: id.placeholder,
                pointer: id.pointer,
            }),
        }
    }
}

impl From<billing::BilledPlan> for ExportedPlan {
    fn from(plan: billing::BilledPlan) -> Self {
        Self {
            name: plan.name,
            fee: plan.fee,
            included: plan.included,
            overage: plan.overage.into(),
        }
    }
}
