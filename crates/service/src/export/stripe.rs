//! Stripe Billing: a meter, and for each plan a product with a price for the fee and one for usage.

use serde_json::{Value, json};

use super::catalogue::{Catalogue, VALUE, number};
use super::currency::{Currency, Units};
use super::script::Script;
use crate::problem::Problem;

pub(super) fn units(currency: &Currency) -> Result<Units, Problem> {
    let (exponent, fee_decimals) = match (currency.code(), currency.decimals()) {
        ("IQD" | "LYD", _) => {
            return Err(currency.refusal("Stripe", "price them in another currency"));
        }
        // Stripe still states these in hundredths, but cannot charge a fraction.
        ("ISK" | "UGX", _) => (2, 0),
        ("MGA", _) => (0, 0),
        // An amount in thousandths must end in 0.
        (_, decimals) => (decimals, decimals.min(2)),
    };
    Ok(Units {
        exponent,
        fee_decimals,
        price_decimals: exponent + 12,
    })
}

pub(super) fn write(catalogue: &Catalogue, script: &mut Script) {
    let (key, units) = (&catalogue.meter.key, catalogue.units);
    let meter = json!({
        "display_name": catalogue.meter_name(),
        "event_name": key,
        "default_aggregation": {"formula": "sum"},
        "customer_mapping": {"type": "by_id", "event_payload_key": "stripe_customer_id"},
        "value_settings": {"event_payload_key": VALUE},
    });
    script.post("The meter", "/v1/billing/meters", meter);
    let meter = catalogue
        .plans
        .iter()
        .any(|plan| plan.rate.is_some())
        .then(|| script.last_id("/id"));

    for plan in &catalogue.plans {
        let name = &plan.name;
        // Stripe lets a product's id be chosen, which spares filling it in.
        script.post(
            format!("The product \"{name}\""),
            "/v1/products",
            json!({"id": plan.key, "name": name}),
        );
        let price = |part: &str, recurring: Value| {
            json!({
                "product": plan.key,
                "lookup_key": format!("{}_{part}", plan.key),
                "nickname": format!("{name}: {part}"),
                "currency": catalogue.currency.code().to_ascii_lowercase(),
                "recurring": recurring,
            })
        };
        let mut fee = price(
            "fee",
            json!({"interval": "month", "usage_type": "licensed"}),
        );
        fee["unit_amount"] = number(units.of(plan.fee));
        script.post(format!("The monthly fee of \"{name}\""), "/v1/prices", fee);

        let Some(rate) = plan.rate else { continue };
        let mut usage = price(
            "usage",
            json!({"interval": "month", "usage_type": "metered", "meter": meter}),
        );
        let unit_amount = units.of(catalogue.unit_price(rate)).to_string();
        if plan.included.is_zero() {
            usage["billing_scheme"] = "per_unit".into();
            usage["unit_amount_decimal"] = unit_amount.into();
        } else {
            usage["billing_scheme"] = "tiered".into();
            usage["tiers_mode"] = "graduated".into();
            usage["tiers"] = json!([
                {"up_to": catalogue.included_units(plan), "unit_amount_decimal": "0"},
                {"up_to": "inf", "unit_amount_decimal": unit_amount},
            ]);
        }
        script.post(
            format!("The usage price of \"{name}\""),
            "/v1/prices",
            usage,
        );
    }
    for request in &mut script.requests {
        request.form = Some(form(&request.body));
    }

    catalogue.note_caps("Stripe", script);
    if catalogue
        .plans
        .iter()
        .any(|plan| plan.rate.is_some() && !plan.included.is_zero())
    {
        script.note(
            "Stripe has no minimum commitment. A plan with included usage is its fee, and a first tier that is free.",
        );
    }
    script.note(
        "Stripe takes form encoding, not JSON: send each request's `form`, which holds its `body`.",
    );
    script.note(format!(
        "Feed the meter with POST /v1/billing/meter_events, with `event_name` set to `{key}` and a `payload` of \
         `stripe_customer_id` and `{VALUE}`. {}",
        catalogue.event_value()
    ));
    script
        .note("Subscribe a customer to all the prices of one product. The fee is billed first, and usage afterwards.");
}

/// Stripe's form encoding, in which nesting is written `tiers[0][up_to]`.
fn form(body: &Value) -> String {
    fn flatten(name: &str, value: &Value, pairs: &mut Vec<(String, String)>) {
        let inner = |key: &str| {
            if name.is_empty() {
                key.to_owned()
            } else {
                format!("{name}[{key}]")
            }
        };
        match value {
            Value::Object(fields) => fields
                .iter()
                .for_each(|(key, field)| flatten(&inner(key), field, pairs)),
            Value::Array(items) => (0..)
                .zip(items)
                .for_each(|(i, item)| flatten(&inner(&i.to_string()), item, pairs)),
            Value::String(text) => pairs.push((name.to_owned(), text.clone())),
            other => pairs.push((name.to_owned(), other.to_string())),
        }
    }
    let mut pairs = Vec::new();
    flatten("", body, &mut pairs);
    form_urlencoded::Serializer::new(String::new())
        .extend_pairs(pairs)
        .finish()
}
