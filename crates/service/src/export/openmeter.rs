//! OpenMeter: a meter, a feature over it, and a draft for each plan.

use rust_decimal::Decimal;
use serde_json::{Value, json};

use super::catalogue::{BillablePlan, Catalogue, VALUE};
use super::currency::{Currency, Units};
use super::script::Script;

const MONTHLY: &str = "P1M";

pub(super) fn units(currency: &Currency) -> Units {
    Units {
        exponent: 0,
        fee_decimals: currency.decimals(),
        price_decimals: 18,
    }
}

pub(super) fn write(catalogue: &Catalogue, script: &mut Script) {
    let (key, name) = (&catalogue.meter.key, catalogue.meter_name());
    let meter = json!({
        "slug": key, "name": name, "eventType": key, "aggregation": "SUM", "valueProperty": format!("$.{VALUE}"),
    });
    script.post("The meter", "/api/v1/meters", meter);
    script.post(
        "The feature that plans grant",
        "/api/v1/features",
        json!({"key": key, "name": name, "meterSlug": key}),
    );

    for plan in &catalogue.plans {
        let fee = json!({
            "type": "flat_fee",
            "key": "fee",
            "name": "Monthly fee",
            "billingCadence": MONTHLY,
            "price": {"type": "flat", "amount": plan.fee.to_string(), "paymentTerm": "in_advance"},
        });
        let cards = [fee, usage_card(catalogue, plan)];
        let body = json!({
            "key": plan.key,
            "name": plan.name,
            "currency": catalogue.currency.code(),
            "billingCadence": MONTHLY,
            "phases": [{"key": "default", "name": "Default", "duration": null, "rateCards": cards}],
        });
        script.post(
            format!("The plan \"{}\", as a draft", plan.name),
            "/api/v1/plans",
            body,
        );
    }

    if catalogue.plans.iter().any(|plan| plan.rate.is_none()) {
        script.note(format!(
            "A hard cap is an entitlement with `isSoftLimit` false. OpenMeter only reports it: before serving a call, \
             your gateway must read the customer's entitlement to {key} and refuse when `hasAccess` is false."
        ));
    }
    script.note(format!(
        "Feed the meter with POST /api/v1/events: a CloudEvent with `type` set to `{key}`, the customer's \
         `subject` and `data.{VALUE}`. {}",
        catalogue.event_value()
    ));
    script.note(
        "Plans are created as drafts. Publish each with POST /api/v1/plans/{planId}/publish, filling in the `id` from \
         its reply. No other id needs filling in, since the requests refer to one another by key.",
    );
}

fn usage_card(catalogue: &Catalogue, plan: &BillablePlan) -> Value {
    let (key, included) = (&catalogue.meter.key, catalogue.included_units(plan));
    let per_unit = |rate| json!({"type": "unit", "amount": catalogue.unit_price(rate).to_string()});
    let price = plan.rate.map(|rate| match included {
        0 => per_unit(rate),
        _ => json!({"type": "tiered", "mode": "graduated", "tiers": [
            {"upToAmount": included.to_string(), "flatPrice": null, "unitPrice": per_unit(Decimal::ZERO)},
            {"flatPrice": null, "unitPrice": per_unit(rate)},
        ]}),
    });
    json!({
        "type": if price.is_some() { "usage_based" } else { "flat_fee" },
        // A rate card's key must be its feature's.
        "key": key,
        "featureKey": key,
        "name": catalogue.meter_name(),
        "billingCadence": MONTHLY,
        "entitlementTemplate": {
            "type": "metered", "isSoftLimit": price.is_some(), "issueAfterReset": included, "usagePeriod": MONTHLY,
        },
        "price": price,
    })
}
