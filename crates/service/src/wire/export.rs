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
    /// Whether to add `script` to the answer. False by default.
    pub(crate) script: Option<bool>,
    /// By default `terms` with `script`, and otherwise `name`.
    pub(crate) keys: Option<ExportKeys>,
}

/// What a plan's key in the billing system is made from. `name` gives `team_usd`, which a changed
/// plan would repeat. `terms` adds a fingerprint of the terms, as in `team_usd_405e8259`, so that a
/// changed plan is created beside the old one.
#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ExportKeys {
    Name,
    Terms,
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
    usage_event: UsageEvent,
    /// Null unless the request asks for it.
    #[schema(required)]
    script: Option<Script>,
}

/// A program that you run with your own key. It looks up what the account has, shows what it will
/// create, asks, and sends the requests. It can be run again without making anything twice.
#[derive(Serialize, ToSchema)]
#[schema(as = ExportScript)]
struct Script {
    /// A name to save it under.
    file_name: String,
    /// Source for Python 3.9 or later. It needs only the standard library.
    text: String,
    /// The environment variable that it reads the key from.
    key_variable: &'static str,
    /// Those of the answer's notes that it shows. It takes care of the rest itself.
    notes: Vec<String>,
}

/// A usage event for your gateway to copy, and the system's rules for sending such events.
#[derive(Serialize, ToSchema)]
struct UsageEvent {
    /// What the sample stands for, and what to replace in it.
    description: String,
    /// The path to POST it to.
    path: &'static str,
    content_type: &'static str,
    /// The event, or a list of one where the system takes only lists.
    body: Value,
    /// The body as `application/x-www-form-urlencoded`, for a system that takes no JSON; otherwise
    /// null.
    #[schema(required)]
    form: Option<String>,
    /// A JSON Pointer to the id in `body` that keeps a call from being billed twice. Use the same
    /// id when you send a call's event again.
    id_pointer: &'static str,
    /// What the system does with an id that it has seen.
    repeats: &'static str,
    /// The most events in one request, to `path` or to the one that `batches` names. Null if no
    /// limit is known.
    #[schema(required)]
    batch_limit: Option<u32>,
    /// How to send several at once.
    batches: &'static str,
    /// How fast they may be sent.
    rate_limit: &'static str,
    /// Which times it takes.
    timestamps: &'static str,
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
    /// The key of the plan that it is part of. Null for what all plans share, such as the meter.
    #[schema(required)]
    plan_key: Option<String>,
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

impl ExportRequest {
    pub(crate) fn wants_script(&self) -> bool {
        self.script.unwrap_or(false)
    }

    /// Programs may rely on the keys of a plain list, so only a script has another default.
    pub(crate) fn keys(&self) -> billing::Keys {
        match self.keys {
            Some(ExportKeys::Terms) => billing::Keys::Terms,
            None if self.wants_script() => billing::Keys::Terms,
            Some(ExportKeys::Name) | None => billing::Keys::Name,
        }
    }
}

impl ExportResponse {
    pub(crate) fn new(export: billing::Export, script: Option<billing::Script>) -> Self {
        Self {
            requests: export.requests.into_iter().map(Into::into).collect(),
            notes: export.notes,
            meter: Meter {
                key: export.meter.key,
                units_per_currency_unit: export.meter.units_per_currency_unit,
            },
            plans: export.plans.into_iter().map(Into::into).collect(),
            usage_event: export.usage_event.into(),
            script: script.map(Into::into),
        }
    }

    pub(crate) fn script_text(&self) -> Option<&str> {
        self.script.as_ref().map(|script| script.text.as_str())
    }
}

impl From<billing::Script> for Script {
    fn from(script: billing::Script) -> Self {
        Self {
            file_name: script.file_name,
            text: script.text,
            key_variable: script.key_variable,
            notes: script.notes,
        }
    }
}

impl From<billing::UsageEvent> for UsageEvent {
    fn from(event: billing::UsageEvent) -> Self {
        Self {
            description: event.description,
            path: event.path,
            content_type: event.content_type,
            body: event.body,
            form: event.form,
            id_pointer: event.id_pointer,
            repeats: event.repeats,
            batch_limit: event.batch_limit,
            batches: event.batches,
            rate_limit: event.rate_limit,
            timestamps: event.timestamps,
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
            plan_key: request.plan_key,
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
