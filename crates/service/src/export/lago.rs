//! Lago: a billable metric, and one request for each plan.

use serde_json::json;

use super::catalogue::{Catalogue, VALUE, number};
use super::currency::{Currency, Units};
use super::script::Script;
use crate::problem::Problem;

/// Lago does not take these, but for MGA, which its money library has divided into fifths in some releases only.
const REFUSED: &str = "BHD BTN CUP ERN IQD IRR JOD KPW KWD LYD MGA MRU OMR SDG SLE SSP STN SVC SYP TMT TND VES XCG ZWG";

pub(super) fn units(currency: &Currency) -> Result<Units, Problem> {
    if currency.is_in(REFUSED) {
        return Err(currency.refusal("Lago", "price them in another currency"));
    }
    // Unlike ISO 4217 and Stripe, Lago's money library gives the forint no minor unit.
    let exponent = if currency.code() == "HUF" {
        0
    } else {
        currency.decimals()
    };
    Ok(Units {
        exponent,
        fee_decimals: exponent,
        price_decimals: 15,
    })
}

pub(super) fn write(catalogue: &Catalogue, script: &mut Script) {
    let key = &catalogue.meter.key;
    let metric = json!({"billable_metric": {
        "name": catalogue.meter_name(),
        "code": key,
        "aggregation_type": "sum_agg",
        "field_name": VALUE,
        "recurring": false,
    }});
    script.post("The meter", "/api/v1/billable_metrics", metric);
    let metric = script.last_id("/billable_metric/lago_id");

    for plan in &catalogue.plans {
        // A capped plan has a charge of 0, so that Lago still reports its usage.
        let amount = catalogue
            .unit_price(plan.rate.unwrap_or_default())
            .to_string();
        let included = catalogue.included_units(plan);
        let (model, properties) = if plan.rate.is_none() || included == 0 {
            ("standard", json!({"amount": amount}))
        } else {
            // A range holds both of its ends.
            let ranges = json!([
                {"from_value": 0, "to_value": included, "per_unit_amount": "0", "flat_amount": "0"},
                {"from_value": included + 1, "to_value": null, "per_unit_amount": amount, "flat_amount": "0"},
            ]);
            ("graduated", json!({"graduated_ranges": ranges}))
        };
        let body = json!({"plan": {
            "name": plan.name,
            "code": plan.key,
            "interval": "monthly",
            "amount_cents": number(catalogue.units.of(plan.fee)),
            "amount_currency": catalogue.currency.code(),
            "pay_in_advance": true,
            "charges": [{
                "billable_metric_id": metric, "charge_model": model, "pay_in_advance": false, "properties": properties,
            }],
        }});
        script.post(format!("The plan \"{}\"", plan.name), "/api/v1/plans", body);
    }

    catalogue.note_caps("Lago", script);
    if catalogue
        .plans
        .iter()
        .any(|plan| plan.rate.is_some() && !plan.included.is_zero())
    {
        script.note(
            "Lago ignores `minimum_commitment` without a premium licence, so it is not used. A plan with included \
             usage is its fee, and a first range that is free.",
        );
    }
    script.note(format!(
        "Feed the meter with POST /api/v1/events, with `code` set to `{key}`, the `external_subscription_id` and \
         `properties.{VALUE}`. {}",
        catalogue.event_value()
    ));
    script.note("Subscribe a customer with POST /api/v1/subscriptions and the plan's `code` as `plan_code`.");
}
