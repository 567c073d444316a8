//! Each billing system's rules for a month's invoice, written from its documentation and not from
//! the export's code.

use rust_decimal::{Decimal, RoundingStrategy};
use serde_json::Value;

/// The export as the system holds it: every request sent, and its id filled in wherever it is
/// needed.
pub(super) struct Account {
    /// Each request's path, id and body.
    objects: Vec<(String, String, Value)>,
}

fn decimal(value: &Value) -> Decimal {
    let text = value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned);
    text.parse()
        .or_else(|_| Decimal::from_scientific(&text))
        .unwrap_or_else(|_| panic!("{value} is not an amount"))
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Tiers of an upper end, if there is one, and a unit price.
fn graduated(units: Decimal, tiers: impl Iterator<Item = (Option<Decimal>, Decimal)>) -> Decimal {
    let (mut total, mut from) = (Decimal::ZERO, Decimal::ZERO);
    for (end, price) in tiers {
        let to = end.map_or(units, |end| end.min(units));
        total += (to - from) * price;
        from = to;
    }
    assert_eq!(from, units, "the last tier must have no end");
    total
}

/// Every system rounds each line of an invoice.
fn line(amount: Decimal, decimals: u32) -> Decimal {
    amount.round_dp_with_strategy(decimals, RoundingStrategy::MidpointAwayFromZero)
}

impl Account {
    pub(super) fn new(export: &Value) -> Self {
        // The pricing unit that a note asks for is looked up first.
        let mut ids = vec![(
            "00000000-0000-0000-0000-000000000000".to_owned(),
            "pricing-unit".to_owned(),
        )];
        let mut objects = Vec::new();
        for (i, request) in list(&export["requests"]).iter().enumerate() {
            let body = ids
                .iter()
                .fold(request["body"].to_string(), |body, (stand_in, id)| {
                    body.replace(stand_in, id)
                });
            assert!(
                !body.contains("00000000-0000"),
                "request {i} needs an id that no earlier one gave: {body}"
            );
            let id = format!("id-{i}");
            ids.extend(
                request["gives_id"]["placeholder"]
                    .as_str()
                    .map(|stand_in| (stand_in.to_owned(), id.clone())),
            );
            objects.push((
                request["path"].as_str().unwrap().to_owned(),
                id,
                serde_json::from_str(&body).unwrap(),
            ));
        }
        Self { objects }
    }

    fn all(&self, path: &str) -> impl Iterator<Item = &Value> {
        self.objects
            .iter()
            .filter(move |object| object.0.ends_with(path))
            .map(|object| &object.2)
    }

    fn by_id(&self, id: &Value) -> &Value {
        &self
            .objects
            .iter()
            .find(|object| *id == object.1)
            .unwrap_or_else(|| panic!("no object {id}"))
            .2
    }

    /// The invoice of a customer on the plan `name` whose events add up to `units`, in whole units
    /// of the currency.
    pub(super) fn invoice(&self, system: &str, name: &str, units: Decimal) -> Decimal {
        match system {
            "stripe" => self.stripe(name, units),
            "metronome" => self.metronome(name, units),
            "lago" => self.lago(name, units),
            _ => self.openmeter(name, units),
        }
    }

    fn stripe(&self, name: &str, units: Decimal) -> Decimal {
        let product = self
            .all("/products")
            .find(|product| product["name"] == name)
            .unwrap();
        let charge = |price: &Value| {
            let amount = if price["recurring"]["usage_type"] == "licensed" {
                Decimal::from(price["unit_amount"].as_u64().unwrap())
            } else if price["billing_scheme"] == "tiered" {
                assert_eq!(price["tiers_mode"], "graduated");
                let tier = |tier: &Value| {
                    (
                        tier["up_to"].as_u64().map(Decimal::from),
                        decimal(&tier["unit_amount_decimal"]),
                    )
                };
                graduated(units, list(&price["tiers"]).iter().map(tier))
            } else {
                units * decimal(&price["unit_amount_decimal"])
            };
            if let Some(meter) = price["recurring"].get("meter") {
                assert_eq!(self.by_id(meter)["default_aggregation"]["formula"], "sum");
            }
            let minor = match price["currency"].as_str().unwrap() {
                "jpy" | "krw" | "mga" => 1,
                "kwd" => 1000,
                _ => 100,
            };
            line(amount, 0) / Decimal::from(minor)
        };
        self.all("/prices")
            .filter(|price| price["product"] == product["id"])
            .map(charge)
            .sum()
    }

    fn lago(&self, name: &str, units: Decimal) -> Decimal {
        let plan = self
            .all("/plans")
            .map(|body| &body["plan"])
            .find(|plan| plan["name"] == name)
            .unwrap();
        let decimals = match plan["amount_currency"].as_str().unwrap() {
            "JPY" | "KRW" | "HUF" | "ISK" | "UGX" => 0,
            "KWD" => 3,
            _ => 2,
        };
        let charge = |charge: &Value| {
            assert_eq!(
                self.by_id(&charge["billable_metric_id"])["billable_metric"]["aggregation_type"],
                "sum_agg"
            );
            if charge["charge_model"] == "standard" {
                return line(units * decimal(&charge["properties"]["amount"]), decimals);
            }
            let mut next = Some(0);
            let range = |range: &Value| {
                let (from, to) = (
                    range["from_value"].as_u64().unwrap(),
                    range["to_value"].as_u64(),
                );
                assert!(
                    next == Some(from) && to.is_none_or(|to| to > from),
                    "Lago refuses the range {range}"
                );
                next = to.map(|to| to + 1);
                let last = to.map_or(units, |to| units.min(to.into()));
                let count = (last - Decimal::from(from.max(1)) + Decimal::ONE).max(Decimal::ZERO);
                count * decimal(&range["per_unit_amount"]) + decimal(&range["flat_amount"])
            };
            line(
                list(&charge["properties"]["graduated_ranges"])
                    .iter()
                    .map(range)
                    .sum(),
                decimals,
            )
        };
        Decimal::new(plan["amount_cents"].as_i64().unwrap(), decimals)
            + list(&plan["charges"]).iter().map(charge).sum::<Decimal>()
    }

    fn openmeter(&self, name: &str, units: Decimal) -> Decimal {
        let plan = self
            .all("/plans")
            .find(|plan| plan["name"] == name)
            .unwrap();
        let decimals = match plan["currency"].as_str().unwrap() {
            "JPY" | "KRW" | "ISK" | "UGX" => 0,
            "KWD" => 3,
            _ => 2,
        };
        let charge = |card: &Value| {
            if let Some(key) = card.get("featureKey") {
                let feature = self
                    .all("/features")
                    .find(|feature| feature["key"] == *key)
                    .unwrap();
                assert!(
                    card["key"] == *key
                        && self
                            .all("/meters")
                            .any(|meter| meter["slug"] == feature["meterSlug"])
                );
            }
            let price = &card["price"];
            let tier = |tier: &Value| {
                (
                    tier.get("upToAmount").map(decimal),
                    decimal(&tier["unitPrice"]["amount"]),
                )
            };
            let amount = match (price["type"].as_str(), price["mode"].as_str()) {
                (None, _) => Decimal::ZERO,
                (Some("flat"), _) => decimal(&price["amount"]),
                (Some("unit"), _) => units * decimal(&price["amount"]),
                (Some("tiered"), Some("graduated")) => {
                    graduated(units, list(&price["tiers"]).iter().map(tier))
                }
                _ => panic!("unknown price {price}"),
            };
            line(amount, decimals)
        };
        list(&plan["phases"][0]["rateCards"])
            .iter()
            .map(charge)
            .sum()
    }

    fn metronome(&self, name: &str, units: Decimal) -> Decimal {
        let package = self
            .all("/packages/create")
            .find(|package| package["name"] == name)
            .unwrap();
        let unit = &self.by_id(&package["rate_card_id"])["fiat_credit_type_id"];
        let per_whole = Decimal::from(if unit == "2714e483-4ff1-48e4-9e25-ac732e8f24f2" {
            100
        } else {
            1
        });
        let rates: Vec<_> = self
            .all("/addRate")
            .filter(|rate| rate["rate_card_id"] == package["rate_card_id"])
            .collect();
        assert!(
            rates
                .iter()
                .all(|rate| rate["entitled"] == true && rate["credit_type_id"] == *unit)
        );
        let usage = rates
            .iter()
            .find(|rate| self.by_id(&rate["product_id"])["type"] == "USAGE")
            .unwrap();
        let conversion = &self.by_id(&usage["product_id"])["quantity_conversion"];
        assert_eq!(conversion["operation"], "DIVIDE");
        let mut quantity = units / decimal(&conversion["conversion_factor"]);

        let amount = |amount: &Value| {
            assert_eq!(amount["credit_type_id"], *unit);
            decimal(&amount["unit_price"]) * decimal(&amount["quantity"])
        };
        let mut lines = Vec::new();
        for grant in list(&package["recurring_commits"])
            .iter()
            .chain(list(&package["recurring_credits"]))
        {
            assert_eq!(self.by_id(&grant["product_id"])["type"], "FIXED");
            let rate = if grant["rate_type"] == "COMMIT_RATE" {
                &usage["commit_rate"]
            } else {
                *usage
            };
            quantity -= quantity.min(amount(&grant["access_amount"]) / decimal(&rate["price"]));
            lines.extend(grant.get("invoice_amount").map(amount));
        }
        for subscription in list(&package["subscriptions"]) {
            let wanted = &subscription["subscription_rate"];
            let same = |rate: &&&Value| {
                ["product_id", "billing_frequency"]
                    .iter()
                    .all(|key| rate[key] == wanted[key])
            };
            lines.push(
                decimal(&rates.iter().find(same).unwrap()["price"])
                    * decimal(&subscription["initial_quantity"]),
            );
        }
        lines.push(quantity * decimal(&usage["price"]));
        lines
            .into_iter()
            .map(|amount| line(amount / per_whole, 2))
            .sum()
    }
}
