//! Metronome: a metric and a usage product, and for each plan a rate card and a package.
//!
//! Included usage is a recurring commit that is drawn down at list prices, through the card's commit rate. The card's
//! own rate then applies only past it.

use rust_decimal::Decimal;
use serde_json::{Value, json};

use super::catalogue::{BillablePlan, Catalogue, VALUE, number};
use super::currency::{Currency, Units};
use super::script::{Script, placeholder};
use crate::problem::Problem;

const CURRENCIES: &str = "AUD BRL CAD CHF CZK EUR GBP INR MXN NGN NOK NZD PLN SEK SGD TRY USD ZAR";
/// The pricing unit "USD (cents)", whose id is the same in every account.
const US_CENTS: &str = "2714e483-4ff1-48e4-9e25-ac732e8f24f2";
/// A rate must be in force before any contract starts. A fixed date keeps an export repeatable.
const RATES_START: &str = "2020-01-01T00:00:00Z";

const CREATE_PRODUCT: &str = "/v1/contract-pricing/products/create";
const ADD_RATE: &str = "/v1/contract-pricing/rate-cards/addRate";
const ID: &str = "/data/id";

pub(super) fn units(currency: &Currency) -> Result<Units, Problem> {
    if !currency.is_in(CURRENCIES) {
        return Err(currency.refusal(
            "Metronome",
            &format!("it takes {}", CURRENCIES.replace(' ', ", ")),
        ));
    }
    // Only the US dollar is stated in cents.
    Ok(Units {
        exponent: if currency.code() == "USD" { 2 } else { 0 },
        fee_decimals: 2,
        price_decimals: 18,
    })
}

pub(super) fn write(catalogue: &Catalogue, script: &mut Script) {
    let (key, code) = (&catalogue.meter.key, catalogue.currency.code());
    let metric = json!({
        "name": catalogue.meter_name(),
        "aggregation_type": "SUM",
        "aggregation_key": VALUE,
        "event_type_filter": {"in_values": [key]},
        "property_filters": [{"name": VALUE, "exists": true}],
    });
    script.post("The meter", "/v1/billable-metrics/create", metric);
    let product = json!({
        "name": format!("Usage at list prices ({code})"),
        "type": "USAGE",
        "billable_metric_id": script.last_id(ID),
        "quantity_conversion": {"operation": "DIVIDE", "conversion_factor": catalogue.meter.units_per_currency_unit},
    });
    script.post("The usage product", CREATE_PRODUCT, product);
    let credit_type = if code == "USD" {
        US_CENTS.to_owned()
    } else {
        placeholder(0)
    };
    let shared = Shared {
        units: catalogue.units,
        usage_product: script.last_id(ID),
        credit_type,
    };
    catalogue
        .plans
        .iter()
        .for_each(|plan| shared.write_plan(plan, script));

    catalogue.note_caps("Metronome", script);
    if code != "USD" {
        script.note(format!(
            "Before sending anything, replace {} with the id of {code} from GET /v1/credit-types/list. Amounts are in \
             whole {code}: Metronome states only USD in cents.",
            shared.credit_type
        ));
    }
    script.note(format!(
        "Feed the meter with POST /v1/ingest, with `event_type` set to `{key}`, the `customer_id` and \
         `properties.{VALUE}`. {}",
        catalogue.event_value()
    ));
    script.note("Put a customer on a plan with POST /v1/contracts/create and the package's alias as `package_alias`.");
}

/// What all plans refer to.
struct Shared {
    units: Units,
    usage_product: String,
    credit_type: String,
}

impl Shared {
    fn write_plan(&self, plan: &BillablePlan, script: &mut Script) {
        let name = &plan.name;
        let card = json!({"name": name, "fiat_credit_type_id": self.credit_type});
        script.post(
            format!("The rate card of \"{name}\""),
            "/v1/contract-pricing/rate-cards/create",
            card,
        );
        let card = script.last_id(ID);
        let mut rate = self.rate(&card, &self.usage_product, plan.rate.unwrap_or_default());
        if !plan.included.is_zero() {
            rate["commit_rate"] = json!({"rate_type": "FLAT", "price": self.amount(Decimal::ONE)});
        }
        script.post(format!("The usage price of \"{name}\""), ADD_RATE, rate);

        let mut package = json!({
            "name": name,
            "aliases": [{"name": plan.key}],
            "rate_card_id": card,
            "usage_statement_schedule": {"frequency": "MONTHLY", "day": "CONTRACT_START"},
        });
        let mut fee_product = |kind: &str| {
            script.post(
                format!("The product \"{name}\""),
                CREATE_PRODUCT,
                json!({"name": name, "type": kind}),
            );
            script.last_id(ID)
        };
        if !plan.included.is_zero() {
            let mut grant = self.grant(plan, &fee_product("FIXED"));
            if plan.fee.is_zero() {
                package["recurring_credits"] = json!([grant]);
            } else {
                grant["invoice_amount"] = self.once(plan.fee);
                package["recurring_commits"] = json!([grant]);
            }
        } else if !plan.fee.is_zero() {
            let product = fee_product("SUBSCRIPTION");
            let mut rate = self.rate(&card, &product, plan.fee);
            rate["billing_frequency"] = "MONTHLY".into();
            script.post(format!("The monthly fee of \"{name}\""), ADD_RATE, rate);
            package["subscriptions"] = json!([{
                "subscription_rate": {"product_id": product, "billing_frequency": "MONTHLY"},
                "collection_schedule": "ADVANCE",
                "initial_quantity": 1,
                "proration": {"is_prorated": true},
            }]);
        }
        script.post(
            format!("The package \"{name}\""),
            "/v1/packages/create",
            package,
        );
    }

    fn amount(&self, money: Decimal) -> Value {
        number(self.units.of(money))
    }

    fn once(&self, money: Decimal) -> Value {
        json!({"unit_price": self.amount(money), "quantity": 1, "credit_type_id": self.credit_type})
    }

    fn rate(&self, card: &str, product: &str, price: Decimal) -> Value {
        json!({
            "rate_card_id": card,
            "product_id": product,
            "starting_at": RATES_START,
            "entitled": true,
            "rate_type": "FLAT",
            "price": self.amount(price),
            "credit_type_id": self.credit_type,
        })
    }

    /// The included usage, granted anew each month.
    fn grant(&self, plan: &BillablePlan, product: &str) -> Value {
        json!({
            "name": plan.name,
            "product_id": product,
            "access_amount": self.once(plan.included),
            "applicable_product_ids": [self.usage_product],
            "rate_type": "COMMIT_RATE",
            "priority": 1,
            "starting_at_offset": {"value": 0, "unit": "MONTHS"},
            "recurrence_frequency": "MONTHLY",
            "commit_duration": {"value": 1, "unit": "PERIODS"},
        })
    }
}
