//! Lago: a billable metric, and one request for each plan.

use serde_json::{Value, json};

use crate::amount;
use crate::catalogue::Catalogue;
use crate::currency::{Currency, Units};
use crate::error::Result;
use crate::meter::VALUE;
use crate::plan::DecimalPlan;
use crate::script::Script;

/// Lago does not take these, but for MGA, which its money library has divided into fifths in some
/// releases only.
const REFUSED: &str = "BHD BTN CUP ERN IQD IRR JOD KPW KWD LYD MGA MRU OMR SDG SLE SSP STN SVC SYP \
    TMT TND VES XCG ZWG";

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

pub(super) fn write(catalogue: &Catalogue, script: &mut Script) {
    let metric = json!({"billable_metric": {
        "name": catalogue.meter_name(),
        "code": catalogue.meter.key,
        "aggregation_type": "sum_agg",
        "field_name": VALUE,
        "recurring": false,
    }});
    script.post("The meter", "/api/v1/billable_metrics", metric);
    let metric_id = script.last_id("/billable_metric/lago_id");

    for plan in &catalogue.plans {
        let body = json!({"plan": {
            "name": plan.name,
            "code": plan.key,
            "interval": "monthly",
            "amount_cents": amount::to_json(catalogue.units.of(plan.fee)),
            "amount_currency": catalogue.currency.code(),
            "pay_in_advance": true,
            "charges": [usage_charge(catalogue, plan, &metric_id)],
        }});
        script.post(format!("The plan \"{}\"", plan.name), "/api/v1/plans", body);
    }
    write_notes(catalogue, script);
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

fn write_notes(catalogue: &Catalogue, script: &mut Script) {
    catalogue.note_caps("Lago", script);
    if catalogue.plans.iter().any(DecimalPlan::is_tiered) {
        script.note(
            "Lago ignores `minimum_commitment` without a premium licence, so it is not used. A \
             plan with included usage is its fee, and a first range that is free.",
        );
    }
    script.note(format!(
        "Feed the meter with POST /api/v1/events, with `code` set to `{}`, the \
         `external_subscription_id` and `properties.{VALUE}`. {}",
        catalogue.meter.key,
        catalogue.event_value()
    ));
    script.note(
        "Subscribe a customer with POST /api/v1/subscriptions and the plan's `code` as \
         `plan_code`.",
    );
}
