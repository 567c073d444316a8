//! Stripe Billing: a meter, and for each plan a product with a price for the fee and one for usage.

use rust_decimal::Decimal;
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

/// `unit_amount_decimal` may have this many decimals of Stripe's own unit.
const UNIT_AMOUNT_DECIMALS: u32 = 12;
const CREATE_PRICE: &str = "/v1/prices";

pub(super) const API: Api = Api {
    name: "Stripe",
    address: "https://api.stripe.com",
    address_variable: "STRIPE_BASE_URL",
    key_variable: "STRIPE_API_KEY",
    runner: include_str!("../../runner/stripe.py"),
};

pub(super) fn units(currency: &Currency) -> Result<Units> {
    let exponent = match currency.code() {
        "IQD" | "LYD" => return Err(currency.refusal("Stripe", "price them in another currency")),
        // Stripe still states these in hundredths, but cannot charge a fraction.
        "ISK" | "UGX" => 2,
        "MGA" => 0,
        _ => currency.decimals(),
    };
    Ok(Units {
        exponent,
        // An amount in thousandths must end in 0.
        fee_decimals: currency.decimals().min(exponent).min(2),
        price_decimals: exponent + UNIT_AMOUNT_DECIMALS,
    })
}

pub(super) fn write(catalogue: &Catalogue, list: &mut RequestList) {
    let meter = json!({
        "display_name": catalogue.meter_name(),
        "event_name": catalogue.meter.key,
        "default_aggregation": {"formula": "sum"},
        "customer_mapping": {"type": "by_id", "event_payload_key": "stripe_customer_id"},
        "value_settings": {"event_payload_key": VALUE},
    });
    list.post("The meter", "/v1/billing/meters", meter);
    let bills_usage = !catalogue.plans.iter().all(DecimalPlan::is_capped);
    let meter_id = bills_usage.then(|| list.last_id("/id"));

    for plan in &catalogue.plans {
        list.start_plan(&plan.key);
        let name = &plan.name;
        // Stripe lets a product's id be chosen, which spares filling it in.
        let product = json!({"id": plan.key, "name": name});
        list.post(format!("The product \"{name}\""), "/v1/products", product);

        let fee = fee_price(catalogue, plan);
        list.post(format!("The monthly fee of \"{name}\""), CREATE_PRICE, fee);

        if let (Some(rate), Some(meter_id)) = (plan.rate, &meter_id) {
            let usage = usage_price(catalogue, plan, rate, meter_id);
            list.post(
                format!("The usage price of \"{name}\""),
                CREATE_PRICE,
                usage,
            );
        }
    }
    for request in &mut list.requests {
        request.form = Some(form(&request.body));
    }
    write_notes(catalogue, list);
}

/// What a plan's two prices have in common. `part` is `fee` or `usage`.
fn price(catalogue: &Catalogue, plan: &DecimalPlan, part: &str, recurring: Value) -> Value {
    json!({
        "product": plan.key,
        "lookup_key": format!("{}_{part}", plan.key),
        "nickname": format!("{}: {part}", plan.name),
        "currency": catalogue.currency.lower_case_code(),
        "recurring": recurring,
    })
}

fn fee_price(catalogue: &Catalogue, plan: &DecimalPlan) -> Value {
    let recurring = json!({"interval": "month", "usage_type": "licensed"});
    let mut price = price(catalogue, plan, "fee", recurring);
    price["unit_amount"] = amount::to_json(catalogue.units.of(plan.fee));
    price
}

fn usage_price(catalogue: &Catalogue, plan: &DecimalPlan, rate: Decimal, meter_id: &str) -> Value {
    let recurring = json!({"interval": "month", "usage_type": "metered", "meter": meter_id});
    let mut price = price(catalogue, plan, "usage", recurring);
    let unit_amount = catalogue.units.of(catalogue.unit_price(rate)).to_string();
    if plan.is_tiered() {
        price["billing_scheme"] = "tiered".into();
        price["tiers_mode"] = "graduated".into();
        price["tiers"] = json!([
            {"up_to": catalogue.included_units(plan), "unit_amount_decimal": "0"},
            {"up_to": "inf", "unit_amount_decimal": unit_amount},
        ]);
    } else {
        price["billing_scheme"] = "per_unit".into();
        price["unit_amount_decimal"] = unit_amount.into();
    }
    price
}

fn write_notes(catalogue: &Catalogue, list: &mut RequestList) {
    catalogue.note_caps("Stripe", list);
    if catalogue.plans.iter().any(DecimalPlan::is_tiered) {
        list.note(
            "Stripe has no minimum commitment. A plan with included usage is its fee, and a first \
             tier that is free.",
        );
    }
    list.note_for_sender(
        "Stripe takes form encoding, not JSON: send each request's `form`, which holds its `body`.",
    );
    list.note(format!(
        "Feed the meter with POST /v1/billing/meter_events, with `event_name` set to `{}` and a \
         `payload` of `stripe_customer_id` and `{VALUE}`. {}",
        catalogue.meter.key,
        catalogue.event_value()
    ));
    list.note(
        "Subscribe a customer to all the prices of one product. The fee is billed first, and \
         usage afterwards.",
    );
    catalogue.note_later_exports(
        "skip request 1, and take its id from GET /v1/billing/meters",
        "Stripe answers 400 to a product's id or a price's lookup key that is taken",
        list,
    );
}

pub(super) fn usage_event(catalogue: &Catalogue) -> UsageEvent {
    let body = json!({
        "event_name": catalogue.meter.key,
        "identifier": SAMPLE_ID,
        "timestamp": SAMPLE_SECONDS,
        "payload": {"stripe_customer_id": "CUSTOMER_ID", VALUE: SAMPLE_VALUE.to_string()},
    });
    UsageEvent {
        description: catalogue.sample_description(),
        path: "/v1/billing/meter_events",
        content_type: "application/x-www-form-urlencoded",
        form: Some(form(&body)),
        body,
        id_pointer: "/identifier",
        repeats: "An `identifier` is unique for at least 24 hours. Users report that a repeat \
                  gets a 400, \"An event already exists with identifier\": take that as delivered.",
        batch_limit: Some(100),
        batches: "This path takes one event at a time. The v2 stream at meter-events.stripe.com \
                  takes 100, and needs a token of its own.",
        rate_limit: "With a live key, 1,000 requests a second here and 10,000 on the stream.",
        timestamps: "`timestamp` may be from 35 days back to 5 minutes ahead.",
    }
}

type Form = form_urlencoded::Serializer<'static, String>;

/// Stripe's form encoding, in which nesting is written `tiers[0][up_to]`.
fn form(body: &Value) -> String {
    let mut form = Form::new(String::new());
    for (name, value) in body.as_object().into_iter().flatten() {
        append(&mut form, name, value);
    }
    form.finish()
}

fn append(form: &mut Form, name: &str, value: &Value) {
    match value {
        Value::Object(fields) => {
            for (key, field) in fields {
                append(form, &format!("{name}[{key}]"), field);
            }
        }
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                append(form, &format!("{name}[{index}]"), item);
            }
        }
        Value::String(text) => {
            form.append_pair(name, text);
        }
        other => {
            form.append_pair(name, &other.to_string());
        }
    }
}
