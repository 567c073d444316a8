//! Advice and evaluation for a seller on list prices.

use std::fmt::Write;

use serde_json::{Value, json};

use super::{Folder, amount, assert_near, list, mentions, number, panel, sum, text};
use crate::cases::assert_agrees;
use crate::harness::{Server, cli};
use crate::inspect::{EXAMPLE_PRICES, EXAMPLE_USAGE, upload};

const ADVISE: &str = "advise usage.csv --margin 0.6";
const EVALUATE: &str = "evaluate usage.csv --margin 0.6 --proposal plans.csv";
const PLANS: &str = "name,fee,included,overage\nTeam,50,0,0.8\nScale,400,0,0.6\n";

fn folder(usage: &str) -> Folder {
    Folder::with(&[("usage.csv", usage), ("plans.csv", PLANS)])
}

fn mean_of_worlds(answer: &Value) -> f64 {
    let worlds = &answer["outlook"]["worlds"];
    sum(worlds, "profit_change") / list(worlds).len() as f64
}

/// Every table of an answer must add up to the same change.
fn assert_adds_up(answer: &Value) {
    let (total, outcome) = (mean_of_worlds(answer), &answer["outcome"]);
    assert_near(number(&answer["profit_change"]["total"]), total);
    assert_near(
        number(&outcome["profit"]) - number(&answer["current"]["profit"]),
        total,
    );
    assert_near(sum(&answer["customers"], "profit_change"), total);
    assert_near(
        sum(&answer["customers"], "bill_after"),
        number(&outcome["revenue"]),
    );
    for field in ["revenue", "cost"] {
        let rows = sum(&answer["plans"], field) + number(&answer["on_list_prices"][field]);
        assert_near(rows, number(&outcome[field]));
    }
}

#[test]
fn the_route_and_the_command_give_the_same_advice_and_evaluation_agrees() {
    let usage = panel(60, 6);
    let folder = folder(&usage);
    let advice = folder.json(ADVISE);
    let parts = [("usage", usage.as_str()), ("options", r#"{"margin": 0.6}"#)];
    assert_eq!(upload(&Server::start(), "/v1/advice", &parts).ok(), advice);

    assert_eq!(advice["recommendation"], "add_plans");
    assert_eq!(advice["assumptions"]["behaviour"], "robust");
    assert_adds_up(&advice);
    let (outlook, profit) = (&advice["outlook"], number(&advice["current"]["profit"]));
    let [low, expected, high] = ["low", "expected", "high"].map(|field| number(&outlook[field]));
    assert!(expected <= mean_of_worlds(&advice) * (1.0 + 1e-12));
    assert!(low < expected && expected < high && expected >= 0.005 * profit);
    assert_near(
        number(&advice["validation"]["profit_ratio"]),
        1.0 + expected / profit,
    );
    assert_eq!(advice["confidence"] == "firm", low >= 0.01 * profit);
    assert!(number(&outlook["worst_world"]["profit_change"]) >= -0.02 * profit);

    folder.write("advice.json", &advice.to_string());
    let own = folder.json("evaluate usage.csv --margin 0.6 --proposal advice.json");
    assert_agrees(&outlook["worlds"], &own["outlook"]["worlds"]);
    assert_near(number(&own["outlook"]["expected"]), mean_of_worlds(&advice));
    assert_eq!(own["replay"]["switching"], advice["replay"]["switching"]);
}

#[test]
fn the_bundled_example_gets_plans_and_a_report_in_money() {
    let [usage, prices] =
        ["usage", "prices"].map(|name| format!("crates/service/assets/examples/{name}.csv"));
    let run = cli(&["advise", &usage, "--prices", &prices, "--margin", "0.6"]);
    assert!(
        run.stdout.starts_with("Add "),
        "{}{}",
        run.stdout,
        run.stderr
    );
    for words in [
        "a month",
        "Worst world",
        "80% range",
        "Same usage",
        "simulated",
        "|+",
    ] {
        assert!(run.stdout.contains(words), "{words}: {}", run.stdout);
    }
}

#[test]
fn the_papers_plans_get_an_outlook_and_a_replay_that_shows_their_cost() {
    let line = format!(
        "advise {EXAMPLE_USAGE} --prices {EXAMPLE_PRICES} --margin 0.6 --behaviour paper --json \
         --splits 2"
    );
    let advice: Value =
        serde_json::from_str(&cli(&line.split(' ').collect::<Vec<_>>()).stdout).unwrap();
    let profit = number(&advice["current"]["profit"]);
    assert!((-0.14..-0.10).contains(&(number(&advice["replay"]["switching"]) / profit)));
    // The paper's own range is well above 1%, which once made this firm.
    assert!(number(&advice["validation"]["low"]) > 1.01);
    assert!(number(&advice["outlook"]["low"]) < 0.0);
    assert_eq!(advice["confidence"], "tentative");
}

#[test]
fn driving_customers_away_is_never_called_firm() {
    let folder = folder(&panel(60, 4));
    for flags in ["--replace-prices", "--replace-prices --format max_spend"] {
        let paper = folder.json(&format!("{ADVISE} {flags} --behaviour paper --splits 1"));
        assert_eq!(paper["confidence"], "tentative", "{flags}");

        let robust = folder.json(&format!("{ADVISE} {flags}"));
        assert!(number(&robust["outcome"]["served_share"]) > 0.8, "{flags}");
        assert!(
            number(&robust["profit_change"]["total"]) < 0.2 * number(&robust["current"]["profit"])
        );
    }
}

#[test]
fn an_allowance_is_not_taken_to_be_used_up() {
    let folder = folder("date,customer,amount\n2026-01-01,a,9\n2026-02-01,a,9\n2026-03-01,a,9\n");
    folder.write(
        "plans.csv",
        "name,fee,included,overage\nBig,5,100000,blocked\n",
    );
    let answer = folder.json(&format!("{EVALUATE} --elasticity 0.5"));
    // At this elasticity free usage is twice the need.
    assert_near(number(&answer["customers"][0]["usage_after"]), 18.0);
}

#[test]
fn customers_who_pay_nothing_still_cost() {
    let usage =
        "customer,model,input_tokens,output_tokens\npays,m,1000000,0\nfree,gift,1000000,0\n";
    let folder = folder(usage);
    let prices = "model,input,output,input_cost,output_cost\nm,10,10,4,4\ngift,0,0,1,1\n";
    folder.write("prices.csv", prices);
    for behaviour in ["robust", "paper"] {
        let line = format!("advise usage.csv --prices prices.csv --behaviour {behaviour}");
        let want =
            json!({"current": {"revenue": 10, "cost": 5, "profit": 5}, "outcome": {"profit": 5}});
        assert_agrees(&want, &folder.json(&line));
    }
}

#[test]
fn with_existing_plans_the_profit_is_that_of_all_the_plans_together() {
    let folder = folder(&panel(60, 6));
    let old =
        json!([{"name": "Old", "fee": 120, "included": 0, "overage": {"list_multiple": 0.9}}]);
    folder.write("old.json", &old.to_string());
    let advice = folder.json(&format!("{ADVISE} --existing-plans old.json"));
    assert!(
        list(&advice["plans"])
            .iter()
            .any(|plan| plan["name"] == "Old"),
        "{advice}"
    );
    assert_adds_up(&advice);

    folder.write("all.json", &advice.to_string());
    let scored = "evaluate usage.csv --margin 0.6 --proposal";
    let (all, alone) = (format!("{scored} all.json"), format!("{scored} old.json"));
    assert_agrees(&folder.json(&all)["outcome"], &advice["outcome"]);
    assert_near(
        number(&advice["outlook"]["from_existing_plans"]),
        mean_of_worlds(&folder.json(&alone)),
    );
}

#[test]
fn an_undated_file_says_so_in_the_headline_and_keeps_its_mean() {
    let mut usage = "customer,amount\n".to_owned();
    for customer in 0..40 {
        writeln!(usage, "c{customer},{}", amount(customer, 40, 1)).unwrap();
    }
    let folder = folder(&usage);
    for line in [ADVISE, EVALUATE] {
        let answer = folder.json(line);
        assert!(text(&answer["summary"]).contains("taken to cover one month"));
        assert!(mentions(
            &answer["assumptions"]["statements"],
            "was assumed"
        ));
        assert_near(
            number(&answer["current"]["revenue"]),
            number(&answer["input"]["list_value"]),
        );
    }
    let answer = folder.json(&format!("{EVALUATE} --months 2"));
    assert!(!text(&answer["summary"]).contains("one month"));
    assert_adds_up(&answer);
}

#[test]
fn a_plan_is_described_by_where_it_is_the_cheapest_of_all() {
    let folder = folder(&panel(10, 3));
    let scale = &folder.json(EVALUATE)["plans"][1];
    // It beats list prices from 1,000, but Team is cheaper still until 1,750.
    assert_agrees(
        &json!({"pays_off_from": 1000, "cheapest_from": 1750}),
        scale,
    );
    assert!(text(&scale["summary"]).ends_with("from a usage of 1,750."));
    let report = folder.report(EVALUATE);
    assert!(report.contains("Cheapest from") && !report.contains("Pays off"));
}

#[test]
fn part_months_are_left_out_and_not_taken_for_small_ones() {
    let mut whole = "date,customer,amount\n".to_owned();
    for customer in 0..12 {
        for month in 2..=5 {
            let last = [28, 31, 30, 31][month - 2];
            for day in [1, 2, 9, 17, last] {
                let amount = amount(customer, 12, month) / 5.0;
                writeln!(whole, "2026-{month:02}-{day:02},c{customer},{amount}").unwrap();
            }
        }
    }
    let with_parts = format!("{whole}2026-01-27,c11,70\n2026-06-04,c11,50\n");
    let (whole, with_parts) = (
        folder(&whole).json(EVALUATE),
        folder(&with_parts).json(EVALUATE),
    );
    for field in ["current", "outlook", "replay"] {
        assert_agrees(&whole[field], &with_parts[field]);
    }
    assert!(mentions(
        &with_parts["assumptions"]["statements"],
        "leaves out 2 months"
    ));
}

#[test]
fn low_elasticities_have_no_market_and_money_has_its_currency() {
    let usage = panel(10, 3)
        .replace('\n', ",EUR\n")
        .replacen("EUR", "currency", 1);
    let folder = folder(&usage);
    let advice = folder.json(&format!("{ADVISE} --elasticity 0.7 --no-customers"));
    assert_eq!(
        (&advice["market"], &advice["outlook"]),
        (&Value::Null, &Value::Null)
    );
    assert!(advice.get("customers").is_none());
    assert!(text(&folder.json(EVALUATE)["summary"]).contains(" EUR a month"));
    for elasticity in ["0", "1", "1000"] {
        assert_adds_up(&folder.json(&format!("{EVALUATE} --elasticity {elasticity}")));
    }
}

#[test]
fn an_option_that_cannot_apply_is_refused_by_name() {
    let folder = folder(&panel(3, 3));
    for (flags, flag) in [
        (
            "--elasticity 1 --elasticity-range 1,2",
            "--elasticity-range",
        ),
        ("--elasticity-range 2,1", "--elasticity-range"),
        ("--elasticity-range 2", "--elasticity-range"),
        ("--max-loss 2", "--max-loss"),
        ("--behaviour paper --max-loss 0.1", "--max-loss"),
        ("--behaviour paper --elasticity 0.9", "--elasticity"),
        ("--change-fees", "--change-fees"),
        ("--subscribers plans.csv", "--subscribers"),
    ] {
        let refusal = folder.refusal(&format!("{ADVISE} {flags}"));
        assert!(
            refusal.starts_with(&format!("error: {flag}: ")),
            "{refusal}"
        );
    }
}

#[test]
fn a_stray_row_in_a_later_month_does_not_dilute_the_period() {
    let usage = panel(30, 4);
    let clean = folder(&usage).json(EVALUATE);
    let stray = folder(&format!("{usage}2026-06-01,c1,5\n")).json(EVALUATE);
    assert_agrees(&clean["current"], &stray["current"]);
    assert!(mentions(
        &stray["assumptions"]["statements"],
        "hardly any customers"
    ));
}

#[test]
fn with_nothing_on_offer_all_profit_is_lost() {
    let folder = folder(&panel(5, 1).replace("2026-01-01,", "").replace("date,", ""));
    folder.write("none.json", "[]");
    let line = "evaluate usage.csv --margin 0.6 --proposal none.json --replace-prices";
    let paper = folder.json(&format!("{line} --behaviour paper"));
    assert_agrees(&json!({"revenue": 0, "served_share": 0}), &paper["outcome"]);
    let robust = folder.json(line);
    assert_near(
        number(&robust["replay"]["staying"]),
        -number(&robust["current"]["profit"]),
    );
}
