//! Metronome: a metric and a usage product, and for each plan a rate card and a package.
//!
//! Included usage is a recurring commit that is drawn down at list prices, through the card's
//! commit rate. The card's own rate then applies only past it.

use rust_decimal::Decimal;
use serde_json::{Value, json};

use super::Api;
use crate::amount;
use crate::catalogue::Catalogue;
use crate::currency::{Currency, Units};
use crate::error::Result;
use crate::event::{SAMPLE_ID, SAMPLE_TIME, SAMPLE_VALUE, UsageEvent};
use crate::meter::VALUE;
use crate::plan::DecimalPlan;
use crate::requests::{RequestList, placeholder};

const CURRENCIES: &str = "AUD BRL CAD CHF CZK EUR GBP INR MXN NGN NOK NZD PLN SEK SGD TRY USD ZAR";
/// The pricing unit "USD (cents)", whose id is the same in every account.
const US_CENTS: &str = "2714e483-4ff1-48e4-9e25-ac732e8f24f2";
/// A rate must be in force before any contract starts. A fixed date keeps an export repeatable.
const RATES_START: &str = "2020-01-01T00:00:00Z";

const CREATE_PRODUCT: &str = "/v1/contract-pricing/products/create";
const CREATE_RATE_CARD: &str = "/v1/contract-pricing/rate-cards/create";
const ADD_RATE: &str = "/v1/contract-pricing/rate-cards/addRate";
/// Where every reply holds the id of what was created.
const ID: &str = "/data/id";

pub(super) const API: Api = Api {
    name: "Metronome",
    address: "https://api.metronome.com",
    address_variable: "METRONOME_BASE_URL",
    key_variable: "METRONOME_BEARER_TOKEN",
    runner: include_str!("../../runner/metronome.py"),
};

pub(super) fn units(currency: &Currency) -> Result<Units> {
    if !currency.is_in(CURRENCIES) {
        let remedy = format!("it takes {}", CURRENCIES.replace(' ', ", "));
        return Err(currency.refusal("Metronome", &remedy));
    }
    Ok(Units {
        // Only the US dollar is stated in cents.
        exponent: if currency.code() == "USD" { 2 } else { 0 },
        fee_decimals: 2,
        price_decimals: 18,
    })
}

pub(super) fn write(catalogue: &Catalogue, list: &mut RequestList) {
    let code = catalogue.currency.code();
    let metric = json!({
        "name": catalogue.meter_name(),
        "aggregation_type": "SUM",
        "aggregation_key": VALUE,
        "event_type_filter": {"in_values": [catalogue.meter.key]},
        "property_filters": [{"name": VALUE, "exists": true}],
    });
    list.post("The meter", "/v1/billable-metrics/create", metric);

    let product = json!({
        "name": format!("Usage at list prices ({code})"),
        "type": "USAGE",
        "billable_metric_id": list.last_id(ID),
        "quantity_conversion": {
            "operation": "DIVIDE",
            "conversion_factor": catalogue.meter.units_per_currency_unit,
        },
    });
    list.post("The usage product", CREATE_PRODUCT, product);

    let writer = PlanWriter {
        units: catalogue.units,
        usage_product_id: list.last_id(ID),
        credit_type_id: match code {
            "USD" => US_CENTS.to_owned(),
            // No request gives this id, so its placeholder has a number that none has.
            _ => placeholder(0),
        },
    };
    for plan in &catalogue.plans {
        list.start_plan(&plan.key);
        let card_id = writer.write_rate_card(plan, list);
        writer.write_package(plan, &card_id, list);
    }
    write_notes(catalogue, &writer.credit_type_id, list);
}

fn write_notes(catalogue: &Catalogue, credit_type_id: &str, list: &mut RequestList) {
    catalogue.note_caps("Metronome", list);
    let code = catalogue.currency.code();
    if code != "USD" {
        list.note_for_sender(format!(
            "Before sending anything, replace {credit_type_id} with the id of {code} from GET \
             /v1/credit-types/list. Amounts are in whole {code}: Metronome states only USD in \
             cents."
        ));
    }
    list.note(format!(
        "Feed the meter with POST /v1/ingest, with `event_type` set to `{}`, the `customer_id` \
         and `properties.{VALUE}`. {}",
        catalogue.meter.key,
        catalogue.event_value()
    ));
    list.note(
        "Put a customer on a plan with POST /v1/contracts/create and the package's id as \
         `package_id`, or its alias as `package_alias`.",
    );
    catalogue.note_later_exports(
        "skip requests 1 and 2, and take the usage product's id from POST \
         /v1/contract-pricing/products/list",
        "Metronome would add another product and rate card. It answers 409 to a package whose \
         `uniqueness_key` is taken. If the old package has none, the new one takes its alias with \
         no error, and new contracts get the new terms",
        list,
    );
}

pub(super) fn usage_event(catalogue: &Catalogue) -> UsageEvent {
    UsageEvent {
        description: catalogue.sample_description(),
        path: "/v1/ingest",
        content_type: "application/json",
        body: json!([{
            "transaction_id": SAMPLE_ID,
            "customer_id": "CUSTOMER_ID",
            "event_type": catalogue.meter.key,
            "timestamp": SAMPLE_TIME,
            // Metronome asks for values as strings.
            "properties": {VALUE: SAMPLE_VALUE.to_string()},
        }]),
        form: None,
        id_pointer: "/0/transaction_id",
        repeats: "A `transaction_id` that was seen in the last 34 days is ignored.",
        batch_limit: Some(100),
        batches: "The list takes 1 to 100 events.",
        rate_limit: "100,000 events a second are supported. No limit on requests is known; after \
                     a 429, obey `Retry-After`.",
        timestamps: "`timestamp` may be from 34 days back to 24 hours ahead.",
    }
}

/// Creates the product that a plan's fee is billed as, and gives its id.
fn write_fee_product(plan: &DecimalPlan, kind: &str, list: &mut RequestList) -> String {
    let name = &plan.name;
    // A product has no key, and its name is shown on invoices, so a tag tells versions apart.
    let product = json!({"name": name, "type": kind, "tags": [plan.key]});
    list.post(format!("The product \"{name}\""), CREATE_PRODUCT, product);
    list.last_id(ID)
}

/// Holds what the requests of all plans refer to.
struct PlanWriter {
    units: Units,
    usage_product_id: String,
    /// Metronome's id for the currency.
    credit_type_id: String,
}

impl PlanWriter {
    /// Creates the card with its usage price, and gives its id.
    fn write_rate_card(&self, plan: &DecimalPlan, list: &mut RequestList) -> String {
        let name = &plan.name;
        let card = json!({
            "name": name,
            // The script finds the card by this. An alias would move to any later card.
            "description": format!("Rates of the package {}", plan.key),
            "fiat_credit_type_id": self.credit_type_id,
        });
        list.post(
            format!("The rate card of \"{name}\""),
            CREATE_RATE_CARD,
            card,
        );
        let card_id = list.last_id(ID);

        let price = plan.rate.unwrap_or_default();
        let mut rate = self.rate(&card_id, &self.usage_product_id, price);
        if !plan.included.is_zero() {
            rate["commit_rate"] = json!({"rate_type": "FLAT", "price": self.amount(Decimal::ONE)});
        }
        list.post(format!("The usage price of \"{name}\""), ADD_RATE, rate);
        card_id
    }

    fn write_package(&self, plan: &DecimalPlan, card_id: &str, list: &mut RequestList) {
        let mut package = json!({
            "name": plan.name,
            "aliases": [{"name": plan.key}],
            // A repeat is then refused, and cannot take the alias.
            "uniqueness_key": plan.key,
            "rate_card_id": card_id,
            "usage_statement_schedule": {"frequency": "MONTHLY", "day": "CONTRACT_START"},
        });
        if !plan.included.is_zero() {
            let mut grant = self.grant(plan, &write_fee_product(plan, "FIXED", list));
            if plan.fee.is_zero() {
                package["recurring_credits"] = json!([grant]);
            } else {
                grant["invoice_amount"] = self.lump_sum(plan.fee);
                package["recurring_commits"] = json!([grant]);
            }
        } else if !plan.fee.is_zero() {
            let subscription = self.write_subscription(plan, card_id, list);
            package["subscriptions"] = json!([subscription]);
        }
        let description = format!("The package \"{}\"", plan.name);
        list.post(description, "/v1/packages/create", package);
    }

    /// Puts a fee that includes no usage on the card, and gives the package's entry for it.
    fn write_subscription(
        &self,
        plan: &DecimalPlan,
        card_id: &str,
        list: &mut RequestList,
    ) -> Value {
        let product_id = write_fee_product(plan, "SUBSCRIPTION", list);
        let mut rate = self.rate(card_id, &product_id, plan.fee);
        rate["billing_frequency"] = "MONTHLY".into();
        let description = format!("The monthly fee of \"{}\"", plan.name);
        list.post(description, ADD_RATE, rate);
        json!({
            "subscription_rate": {"product_id": product_id, "billing_frequency": "MONTHLY"},
            "collection_schedule": "ADVANCE",
            "initial_quantity": 1,
            "proration": {"is_prorated": true},
        })
    }

    fn amount(&self, money: Decimal) -> Value {
        amount::to_json(self.units.of(money))
    }

    fn lump_sum(&self, money: Decimal) -> Value {
        json!({
            "unit_price": self.amount(money),
            "quantity": 1,
            "credit_type_id": self.credit_type_id,
        })
    }

    fn rate(&self, card_id: &str, product_id: &str, price: Decimal) -> Value {
        json!({
            "rate_card_id": card_id,
            "product_id": product_id,
            "starting_at": RATES_START,
            "entitled": true,
            "rate_type": "FLAT",
            "price": self.amount(price),
            "credit_type_id": self.credit_type_id,
        })
    }

    /// The included usage, granted anew each month.
    fn grant(&self, plan: &DecimalPlan, product_id: &str) -> Value {
        json!({
            "name": plan.name,
            "product_id": product_id,
            "access_amount": self.lump_sum(plan.included),
            "applicable_product_ids": [self.usage_product_id],
            "rate_type": "COMMIT_RATE",
            "priority": 1,
            "starting_at_offset": {"value": 0, "unit": "MONTHS"},
            "recurrence_frequency": "MONTHLY",
            "commit_duration": {"value": 1, "unit": "PERIODS"},
        })
    }
}
