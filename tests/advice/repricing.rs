//! Prices by model: the audit's multipliers, and a new price list on the same usage.

use serde_json::{Value, json};

use super::{Folder, mentions};
use crate::cases::assert_agrees;
use crate::harness::Server;
use crate::inspect::upload;

const USAGE: &str = "customer,model,input_tokens,output_tokens
a,big,10000000,0
a,small,10000000,0
b,small,5000000,0
";
const PRICES: &str = "model,input,output\nbig,3,3\nsmall,1,1\n";
const DEARER: &str = "model,input,output\nbig,6,6\nsmall,1,1\n";
const PLANS: &str = "name,fee,included,overage\nPro,20,50,0.5\n";

fn folder() -> Folder {
    Folder::with(&[
        ("usage.csv", USAGE),
        ("prices.csv", PRICES),
        ("new.csv", DEARER),
        ("plans.csv", PLANS),
    ])
}

#[test]
fn a_new_list_price_changes_bills_and_leaves_costs() {
    let line = "evaluate usage.csv --prices prices.csv --margin 0.6 --new-prices new.csv";
    let answer = folder().json(line);
    let want = json!({
        "outlook": null, "outcome": {"revenue": 75, "cost": 18},
        "replay": {
            "staying": 30, "worse_off_share": 0.5,
            "models": [
                {"name": "big", "bill_before": 30, "bill_after": 60, "cost_after": 12},
                {"name": "small", "bill_before": 15, "bill_after": 15, "cost_after": 6},
            ],
        },
    });
    assert_agrees(&want, &answer);

    let parts = [
        ("usage", USAGE),
        ("prices", PRICES),
        ("new_prices", DEARER),
        ("options", r#"{"margin": 0.6}"#),
    ];
    let routed: Value = upload(&Server::start(), "/v1/advice/evaluate", &parts).ok();
    assert_eq!(routed, answer);
}

#[test]
fn a_suppliers_new_price_raises_cost_and_spends_allowances_faster() {
    let line = "evaluate usage.csv --prices prices.csv --margin 0 --current-plans plans.csv \
                --new-prices new.csv";
    let answer = folder().json(line);
    // Customer a goes from 40 to 70, which is 20 past its allowance.
    let want = json!({"staying": 10 - 30, "worse_off": {"customers": 1, "cost_of_old_terms": 10}});
    assert_agrees(&want, &answer["replay"]);
    let bills = json!({"customer": "a", "bill_before": 20, "bill_after": 30, "cost_after": 70});
    assert_agrees(&bills, &answer["replay"]["customers"][0]);
    assert!(mentions(
        &answer["assumptions"]["statements"],
        "your supplier's"
    ));
}

#[test]
fn a_new_list_must_price_every_model() {
    let folder = folder();
    folder.write("new.csv", "model,input,output\nbig,6,6\n");
    let line = "evaluate usage.csv --prices prices.csv --margin 0.6 --new-prices new.csv";
    let refusal = folder.refusal(line);
    assert!(
        refusal.contains("at the new prices") && refusal.contains("small"),
        "{refusal}"
    );
}

#[test]
fn multipliers_make_credits_follow_cost() {
    let folder = folder();
    let costed = "model,input,output,input_cost,output_cost\nbig,3,3,3.3,3.3\nsmall,1,1,0.2,0.2\n";
    folder.write("prices.csv", costed);
    let audit = folder.json("audit usage.csv --prices prices.csv --current-plans plans.csv");
    // All usage costs 36 and lists at 45, so a unit costs 0.8.
    let want = json!([
        {"model": "big", "credit_multiplier": 1.1 / 0.8, "below_cost": true, "revenue": 15},
        {"model": "small", "credit_multiplier": 0.25, "below_cost": false, "revenue": 25},
    ]);
    assert_agrees(&want, &audit["models"]);
    assert!(mentions(&audit["findings"], "big is priced too low"));
}

#[test]
fn a_price_that_the_new_list_lacks_is_in_the_headline() {
    let folder = folder();
    let usage = "customer,model,input_tokens,output_tokens,cache_read_tokens\na,big,9,0,9000000\n";
    folder.write("usage.csv", usage);
    folder.write("prices.csv", "model,input,output,cache_read\nbig,3,3,0.3\n");
    let line = "evaluate usage.csv --prices prices.csv --margin 0.6 --new-prices new.csv";
    assert!(
        folder
            .report(line)
            .contains("is not simulated. At the new prices:")
    );
}
