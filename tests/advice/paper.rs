//! Advice for the paper's buyers, and what both behaviours share.

use std::fs;

use reqwest::Method;
use reqwest::blocking::multipart::Form;
use serde_json::{Value, json};

use super::number;
use crate::cases::assert_agrees;
use crate::harness::{Server, cli, root, send};
use crate::inspect::{EXAMPLE_PRICES, EXAMPLE_USAGE, upload};

const ROUTE: &str = "/v1/advice";
const SERVEGEN: &str = "../shared/data/servegen/usage_by_customer_14d.csv";

fn example(server: &Server, path: &str, options: &Value) -> Value {
    let mut options = options.clone();
    options["behaviour"] = json!("paper");
    let [usage, prices] =
        [EXAMPLE_USAGE, EXAMPLE_PRICES].map(|file| fs::read_to_string(root(file)).unwrap());
    upload(
        server,
        path,
        &[
            ("usage", &usage),
            ("options", &options.to_string()),
            ("prices", &prices),
        ],
    )
    .ok()
}

fn advise(args: &[&str]) -> String {
    let run = cli(&[&["advise", "--behaviour", "paper"], args].concat());
    assert!(run.success, "{}", run.stderr);
    run.stdout
}

#[test]
fn the_route_and_the_command_give_the_same_advice() {
    let answer = example(
        &Server::start(),
        ROUTE,
        &json!({"margin": 0.6, "splits": 4}),
    );
    let args = [
        EXAMPLE_USAGE,
        "--prices",
        EXAMPLE_PRICES,
        "--margin",
        "0.6",
        "--splits",
        "4",
    ];
    assert_eq!(
        serde_json::from_str::<Value>(&advise(&[&args[..], &["--json"]].concat())).unwrap(),
        answer
    );

    let revenue = number(&answer["input"]["list_value"]) / 3.0;
    let want = json!({
        "recommendation": "add_plans", "list_prices": "keep",
        "input": {"rows": 4800, "customers": 400, "months": 3},
        "assumptions": {"margin": 0.6, "elasticity": 1.0 / 0.6, "returns_to_scale": 0.4},
        "current": {"revenue": revenue, "cost": 0.4 * revenue, "profit": 0.6 * revenue},
        "outcome": {"served_share": 1}
    });
    assert_agrees(&want, &answer);
    let [low, ratio, high] =
        ["low", "profit_ratio", "high"].map(|field| number(&answer["validation"][field]));
    assert!(1.01 <= low && low < ratio && ratio < high);
    assert!(number(&answer["risk"]["later_half_profit_ratio"]) > 1.0);
    for plan in answer["plans"].as_array().unwrap() {
        let percent = 100.0 * number(&plan["overage"]["list_multiple"]);
        assert!(
            number(&plan["fee"]).fract() == 0.0 && (percent - percent.round()).abs() < 1e-9,
            "{plan}"
        );
    }

    let report = advise(&args)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    assert!(
        report.starts_with("Add 3 plans beside list prices, for a gain in profit of"),
        "{report}"
    );
    assert!(
        ["Cheapest from", "80% range", "cannot reveal", "Worst world"]
            .iter()
            .all(|text| report.contains(text)),
        "{report}"
    );
}

/// The advice's own figures against `/v1/evaluate`, given the customers' types by the calibration
/// formula.
#[test]
fn every_format_earns_what_the_simulator_says() {
    let server = Server::start();
    for (format, replace) in [
        ("two_part", true),
        ("max_spend", false),
        ("max_spend", true),
        ("min_spend", false),
    ] {
        let advice = example(
            &server,
            ROUTE,
            &json!({"margin": 0.6, "format": format, "replace_prices": replace, "plans": 2, "splits": 1}),
        );
        assert_eq!(
            advice["recommendation"],
            if replace {
                "replace_prices"
            } else {
                "add_plans"
            },
            "{format}"
        );
        let customers = advice["customers"].as_array().unwrap();
        let types: Vec<f64> = customers
            .iter()
            .map(|one| number(&one["bill_before"]).powf(0.6) / 0.4)
            .collect();
        let mut request = json!({"market": advice["market"], "plans": advice["plans"], "list_prices": advice["list_prices"]});
        server.post("/v1/evaluate", &request).ok();
        request["market"]["buyers"] = json!({"points": {"values": types}});
        assert_agrees(
            &advice["outcome"],
            &server.post("/v1/evaluate", &request).ok()["outcome"],
        );

        let sum = |field: &str| customers.iter().map(|one| number(&one[field])).sum::<f64>();
        assert_agrees(
            &json!([sum("bill_after"), sum("profit_change")]),
            &json!([
                advice["outcome"]["revenue"],
                advice["profit_change"]["total"]
            ]),
        );
        let own = json!({"margin": 0.6, "plans": advice["plans"], "replace_prices": replace});
        assert_eq!(
            example(&server, "/v1/advice/evaluate", &own)["outcome"],
            advice["outcome"]
        );
        if format != "two_part" {
            assert!(number(&advice["plans"][0]["included_tokens"]["output"]) > 0.0);
        }
    }
}

#[test]
fn the_fitted_market_suits_the_other_routes() {
    let server = Server::start();
    let advice = example(&server, ROUTE, &json!({"margin": 0.6, "splits": 1}));
    assert_eq!(
        server
            .post("/v1/menu", &json!({"market": advice["market"]}))
            .ok()["certificate"]["holds"],
        true
    );
    let request = json!({"market": advice["market"], "count": 3, "format": "two_part", "list_prices": "keep", "rounding": {}});
    let own = json!({"market": advice["market"], "plans": advice["plans"], "list_prices": "keep"});
    let profit =
        |path: &str, request: &Value| number(&server.post(path, request).ok()["outcome"]["profit"]);
    assert!((0.98..=1.0).contains(&(profit("/v1/evaluate", &own) / profit("/v1/tiers", &request))));
    assert!(
        advice["plans"]
            .as_array()
            .unwrap()
            .iter()
            .all(|plan| number(&plan["share"]) > 0.0),
        "a plan is speculative"
    );
}

#[test]
fn limits_reach_the_plans_from_the_command_line() {
    let folder = tempfile::tempdir().unwrap();
    let (plans, csv) = (
        folder.path().join("plans.json"),
        folder.path().join("customers.csv"),
    );
    fs::write(
        &plans,
        r#"[{"name": "Old", "fee": 50, "included": 0, "overage": {"list_multiple": 0.9}}]"#,
    )
    .unwrap();
    let args = format!(
        "{EXAMPLE_USAGE} --prices {EXAMPLE_PRICES} --margin 0.6 --splits 1 --json --max-fee 500 \
         --min-rate 0.75 --existing-plans {} --customers-csv {}",
        plans.display(),
        csv.display()
    );
    let advice: Value =
        serde_json::from_str(&advise(&args.split(' ').collect::<Vec<_>>())).unwrap();
    let plans = advice["plans"].as_array().unwrap();
    assert!(
        plans.len() <= 3
            && plans
                .iter()
                .any(|plan| plan["name"] == "Old" && plan["fee"] == 50.0)
    );
    assert!(
        plans
            .iter()
            .all(|plan| number(&plan["fee"]) <= 500.0 && number(&plan["discount"]) <= 0.25)
    );
    assert!(number(&advice["cost_of_limits"]) > 0.0);
    assert_eq!(fs::read_to_string(csv).unwrap().lines().count(), 401);
}

#[test]
fn too_few_customers_keep_their_prices_and_their_names_stay_text() {
    let server = Server::start();
    let usage = "customer,model,input_tokens,output_tokens\n=1+1,m,1000000,0\nb,m,0,1000000\n";
    let prices = "model,input,output,input_cost,output_cost\nm,2,8,1.5,1.5\n";
    let advice = upload(&server, ROUTE, &[("usage", usage), ("prices", prices)]).ok();
    let want = json!({
        "recommendation": "keep_prices", "confidence": null, "validation": null,
        "plans": [], "risk": null,
        "assumptions": {"margin": 0.7}, "current": {"profit": 7}, "outcome": {"profit": 7}
    });
    assert_agrees(&want, &advice);
    assert!(
        advice["notes"][0]
            .as_str()
            .unwrap()
            .starts_with("Margins are far apart: 25% on input tokens and 81.2% on output")
    );
    server
        .post("/v1/menu", &json!({"market": advice["market"]}))
        .ok();

    let form = Form::new().text("usage", usage).text("prices", prices);
    let csv = send(
        server
            .request(Method::POST, ROUTE)
            .header("Accept", "text/csv")
            .multipart(form),
    );
    assert_eq!(
        csv.text.lines().nth(2),
        Some("'=1+1,,false,2.0,2.0,2.0,0.0,0.0")
    );
}

#[test]
fn bad_options_name_their_place_on_the_route_and_their_flag_on_the_command_line() {
    let server = Server::start();
    for (options, pointer) in [
        (json!({}), "/options/margin"),
        (json!({"margin": 60}), "/options/margin"),
        (
            json!({"margin": 0.6, "elasticity": 0.9, "behaviour": "paper"}),
            "/options/elasticity",
        ),
        (json!({"margin": 0.6, "plans": 0}), "/options/plans"),
        (json!({"margin": 0.6, "plans": 65}), "/options/plans"),
        (json!({"margin": 0.6, "splits": 0}), "/options/splits"),
        (json!({"margin": 0.6, "format": "flat"}), "/options/format"),
        (
            json!({"margin": 0.6, "limits": {"min_served_share": 90}}),
            "/options/limits/min_served_share",
        ),
        (
            json!({"margin": 0.6, "rounding": {"included_digits": 0}}),
            "/options/rounding/included_digits",
        ),
        (json!({"margin": 0.6, "margni": 1}), "/options/margni"),
    ] {
        upload(
            &server,
            ROUTE,
            &[
                ("usage", "customer,amount\na,1\n"),
                ("options", &options.to_string()),
            ],
        )
        .invalid_at(pointer);
    }
    upload(
        &server,
        ROUTE,
        &[
            ("usage", "customer,amount\na,0\n"),
            ("options", r#"{"margin": 0.6}"#),
        ],
    )
    .invalid_at("/usage");
    for (flag, value) in [
        ("--elasticity", "-1.5"),
        ("--min-served-share", "90"),
        ("--included-digits", "0"),
    ] {
        let run = cli(&[
            "advise",
            EXAMPLE_USAGE,
            "--prices",
            EXAMPLE_PRICES,
            "--margin",
            "0.6",
            flag,
            value,
        ]);
        assert!(
            !run.success && run.stderr.starts_with(&format!("error: {flag}: ")),
            "{}",
            run.stderr
        );
    }
}

#[test]
#[ignore = "reads the public data beside the repository"]
fn real_usage_gains_on_held_out_customers_at_both_price_lists() {
    let folder = tempfile::tempdir().unwrap();
    let one_price = folder.path().join("prices.csv");
    fs::write(
        &one_price,
        "model,input,output\nm-large,1,4\nm-mid,1,4\nm-small,1,4\n",
    )
    .unwrap();
    for prices in [
        "../shared/data/servegen/assumed-prices.csv",
        one_price.to_str().unwrap(),
    ] {
        let printed = advise(&[
            SERVEGEN, "--prices", prices, "--margin", "0.6", "--months", "0.46", "--json",
        ]);
        let advice: Value = serde_json::from_str(&printed).unwrap();
        let want = json!({"input": {"customers": 258}, "validation": {"splits": 50}, "recommendation": "add_plans", "confidence": "tentative"});
        assert_agrees(&want, &advice);
        assert!(
            number(&advice["validation"]["profit_ratio"]) >= 1.03,
            "{prices}: {}",
            advice["validation"]
        );
    }
}
