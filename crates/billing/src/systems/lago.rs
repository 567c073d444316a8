//! Lago: a billable metric, and one request for each plan.

use serde_json::{Value, json};

use super::Api;
use crate::amount;
use crate::catalogue::Catalogue;
use crate::currency::{Currency, Units};
use crate::error::Result;
use crate::event::{SAMPLE_ID, SAMPLE_SECONDS, SAMPLE_VALUE, UsageEvent};
use crate::meter::VALUE;
use crate::plan::DecimalPlan;
use crate::requests::RequestList;

/// Lago does not take these, but for MGA, which its money library has divided into fifths in some
/// releases only. Its server takes BHD, IRR, JOD and KWD, though its OpenAPI file lacks them.
const REFUSED: &str = "BTN CUP ERN IQD KPW LYD MGA MRU OMR SDG SLE SSP STN SVC SYP TMT TND VES XCG \
    ZWG";

pub(super) const API: Api = Api {
    name: "Lago",
    address: "https://api.getlago.com",
    address_variable: "LAGO_BASE_URL",
    key_variable: "LAGO_API_KEY",
    runner: include_str!("../../runner/lago.py"),
};

pub(super) fn units(currency: &Currency) -> Result<Units> {
    if currency.is_in(REFUSED) {
        return Err(currency.refusal("Lago", "price them in another currency"));
    }
    let exponent = match currency.code() {
        // Unlike ISO 4217 and Stripe, Lago's money library gives the forint no minor unit.
        "HUF" => 0,
        _ => currency.decimals(),
    };
    Ok(Units {
        exponent,
        fee_decimals: exponent,
        price_decimals: 15,
    })
}

pub(super) fn write(catalogue: &Catalogue, list: &mut RequestList) {
    let metric = json!({"billable_metric": {
        "name": catalogue.meter_name(),
        "code": catalogue.meter.key,
        "aggregation_type": "sum_agg",
        "field_name": VALUE,
        "recurring": false,
    }});
    list.post("The meter", "/api/v1/billable_metrics", metric);
    let metric_id = list.last_id("/billable_metric/lago_id");

    for plan in &catalogue.plans {
        list.start_plan(&plan.key);
        let body = json!({"plan": {
            "name": plan.name,
            "code": plan.key,
            "interval": "monthly",
            "amount_cents": amount::to_json(catalogue.units.of(plan.fee)),
            "amount_currency": catalogue.currency.code(),
            "pay_in_advance": true,
            "charges": [usage_charge(catalogue, plan, &metric_id)],
        }});
        list.post(format!("The plan \"{}\"", plan.name), "/api/v1/plans", body);
    }
    write_notes(catalogue, list);
}

fn usage_charge(catalogue: &Catalogue, plan: &DecimalPlan, metric_id: &str) -> Value {
    // A capped plan has a charge of 0, so that Lago still reports its usage.
    let rate = plan.rate.unwrap_or_default();
    let unit_price = catalogue.unit_price(rate).to_string();
    let properties = if plan.is_tiered() {
        // A range holds both of its ends.
        let included = catalogue.included_units(plan);
        let free = range(0, Some(included), "0");
        let billed = range(included + 1, None, &unit_price);
        json!({"graduated_ranges": [free, billed]})
    } else {
        json!({"amount": unit_price})
    };
    json!({
        "billable_metric_id": metric_id,
        "charge_model": if plan.is_tiered() { "graduated" } else { "standard" },
        "pay_in_advance": false,
        "properties": properties,
    })
}

fn range(from: u64, to: Option<u64>, unit_price: &str) -> Value {
    json!({"from_value": from, "to_value": to, "per_unit_amount": unit_price, "flat_amount": "0"})
}

fn write_notes(catalogue: &Catalogue, list: &mut RequestList) {
    catalogue.note_caps("Lago", list);
    if catalogue.plans.iter().any(DecimalPlan::is_tiered) {
        list.note(
            "Lago ignores `minimum_commitment` without a premium licence, so it is not used. A \
             plan with included usage is its fee, and a first range that is free.",
        );
    }
    list.note(format!(
        "Feed the meter with POST /api/v1/events, with `code` set to `{}`, the \
         `external_subscription_id` and `properties.{VALUE}`. {}",
        catalogue.meter.key,
        catalogue.event_value()
    ));
    list.note(
        "Subscribe a customer with POST /api/v1/subscriptions, the plan's `code` as `plan_code`, \
         and `billing_time` set to `anniversary`. The default, `calendar`, starts periods on the \
         1st and prorates the first fee.",
    );
    catalogue.note_later_exports(
        "skip request 1, and take its id from GET /api/v1/billable_metrics/{code}",
        "Lago answers 422 to a code that is taken, and a PUT would change the plan for everyone \
         who subscribes to it",
        list,
    );
}

pub(super) fn usage_event(catalogue: &Catalogue) -> UsageEvent {
    UsageEvent {
        description: catalogue.sample_description(),
        path: "/api/v1/events",
        content_type: "application/json",
        body: json!({"event": {
            "transaction_id": SAMPLE_ID,
            "external_subscription_id": "SUBSCRIPTION_ID",
            "code": catalogue.meter.key,
            "timestamp": SAMPLE_SECONDS,
            "properties": {VALUE: SAMPLE_VALUE},
        }}),
        form: None,
        id_pointer: "/event/transaction_id",
        repeats: "A repeated `transaction_id` gets a 422. On Lago's ClickHouse store a repeat must \
                  also have the same `timestamp`, and overwrites the first.",
        batch_limit: Some(100),
        batches: "POST /api/v1/events/batch takes 100 as `events`. One repeat rolls back the whole \
                  batch: drop the positions that the errors name, and send the rest again.",
        rate_limit: "500 requests a second for an organisation. After a 429, wait \
                     `X-RateLimit-Reset` seconds.",
        timestamps: "Always send `timestamp`, and the same one on a retry. No limit on its age is \
                     known.",
    }
}
