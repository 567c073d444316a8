//! OpenMeter: a meter, a feature over it, and a draft for each plan.

use rust_decimal::Decimal;
use serde_json::{Value, json};

use super::Api;
use crate::catalogue::Catalogue;
use crate::currency::{Currency, Units};
use crate::event::{SAMPLE_ID, SAMPLE_TIME, SAMPLE_VALUE, UsageEvent};
use crate::meter::VALUE;
use crate::plan::DecimalPlan;
use crate::requests::RequestList;

const MONTHLY: &str = "P1M";

pub(super) const API: Api = Api {
    name: "OpenMeter",
    address: "https://openmeter.cloud",
    address_variable: "OPENMETER_BASE_URL",
    key_variable: "OPENMETER_API_KEY",
    runner: include_str!("../../runner/openmeter.py"),
};

pub(super) fn units(currency: &Currency) -> Units {
    Units {
        exponent: 0,
        fee_decimals: currency.decimals(),
        price_decimals: 18,
    }
}

pub(super) fn write(catalogue: &Catalogue, list: &mut RequestList) {
    let key = &catalogue.meter.key;
    let name = catalogue.meter_name();
    let meter = json!({
        "slug": key,
        "name": name,
        "eventType": key,
        "aggregation": "SUM",
        "valueProperty": format!("$.{VALUE}"),
    });
    list.post("The meter", "/api/v1/meters", meter);
    let feature = json!({"key": key, "name": name, "meterSlug": key});
    list.post("The feature that plans grant", "/api/v1/features", feature);

    for plan in &catalogue.plans {
        list.start_plan(&plan.key);
        let cards = [fee_card(plan), usage_card(catalogue, plan)];
        let body = json!({
            "key": plan.key,
            "name": plan.name,
            "currency": catalogue.currency.code(),
            "billingCadence": MONTHLY,
            "phases": [{"key": "default", "name": "Default", "duration": null, "rateCards": cards}],
        });
        let description = format!("The plan \"{}\", as a draft", plan.name);
        list.post(description, "/api/v1/plans", body);
    }
    write_notes(catalogue, list);
}

fn fee_card(plan: &DecimalPlan) -> Value {
    json!({
        "type": "flat_fee",
        "key": "fee",
        "name": "Monthly fee",
        "billingCadence": MONTHLY,
        "price": {"type": "flat", "amount": plan.fee.to_string(), "paymentTerm": "in_advance"},
    })
}

fn usage_card(catalogue: &Catalogue, plan: &DecimalPlan) -> Value {
    let included = catalogue.included_units(plan);
    json!({
        "type": if plan.is_capped() { "flat_fee" } else { "usage_based" },
        // A rate card's key must be its feature's.
        "key": catalogue.meter.key,
        "featureKey": catalogue.meter.key,
        "name": catalogue.meter_name(),
        "billingCadence": MONTHLY,
        "entitlementTemplate": {
            "type": "metered",
            "isSoftLimit": !plan.is_capped(),
            "issueAfterReset": included,
            "usagePeriod": MONTHLY,
        },
        "price": plan.rate.map(|rate| usage_price(catalogue, included, rate)),
    })
}

fn usage_price(catalogue: &Catalogue, included: u64, rate: Decimal) -> Value {
    let billed = unit_price(catalogue, rate);
    if included == 0 {
        return billed;
    }
    let free = unit_price(catalogue, Decimal::ZERO);
    json!({"type": "tiered", "mode": "graduated", "tiers": [
        {"upToAmount": included.to_string(), "flatPrice": null, "unitPrice": free},
        {"flatPrice": null, "unitPrice": billed},
    ]})
}

fn unit_price(catalogue: &Catalogue, rate: Decimal) -> Value {
    json!({"type": "unit", "amount": catalogue.unit_price(rate).to_string()})
}

fn write_notes(catalogue: &Catalogue, list: &mut RequestList) {
    let key = &catalogue.meter.key;
    if catalogue.plans.iter().any(DecimalPlan::is_capped) {
        list.note(format!(
            "A hard cap is an entitlement with `isSoftLimit` false. OpenMeter only reports it: \
             before serving a call, your gateway must read the customer's entitlement to {key} \
             and refuse when `hasAccess` is false."
        ));
    }
    list.note(format!(
        "Feed the meter with POST /api/v1/events: a CloudEvent with `type` set to `{key}`, the \
         customer's `subject` and `data.{VALUE}`. {}",
        catalogue.event_value()
    ));
    list.note_for_sender(
        "Plans are created as drafts. Publish each with POST /api/v1/plans/{planId}/publish, \
         filling in the `id` from its reply. No other id needs filling in, since the requests \
         refer to one another by key.",
    );
    list.note("Subscribe a customer with POST /api/v1/subscriptions and the key as `plan.key`.");
    catalogue.note_later_exports(
        "skip requests 1 and 2, since both the meter and its feature would get a 409",
        "OpenMeter answers 400 if the key has a draft, and otherwise makes a new version, which \
         replaces the active one for new subscribers once you publish it",
        list,
    );
}

pub(super) fn usage_event(catalogue: &Catalogue) -> UsageEvent {
    UsageEvent {
        description: catalogue.sample_description(),
        path: "/api/v1/events",
        content_type: "application/cloudevents+json",
        body: json!({
            "specversion": "1.0",
            "id": SAMPLE_ID,
            "source": "gateway",
            "type": catalogue.meter.key,
            "subject": "CUSTOMER_SUBJECT",
            "time": SAMPLE_TIME,
            "data": {VALUE: SAMPLE_VALUE},
        }),
        form: None,
        id_pointer: "/id",
        repeats: "A repeat has the same `id` and `source`. A self-hosted server counts it again \
                  unless `dedupe.enabled` or `sink.dedupe.enabled` is on; both are off by default.",
        batch_limit: None,
        batches: "The same path takes a list as `application/cloudevents-batch+json`. No limit on \
                  its length is known.",
        rate_limit: "No rate limit is known.",
        timestamps: "No limit on the age of `time` is known.",
    }
}
