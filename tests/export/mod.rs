//! Exports to billing systems.

mod invoice;
mod schemas;
mod scripts;

use std::fs::{self, File};

use rust_decimal::Decimal;
use serde_json::{Value, json};

use self::invoice::Account;
use crate::harness::{Server, cli, tokenmenu};

/// Each system, with a currency of every kind that it treats differently.
const SYSTEMS: [(&str, &str); 4] = [
    ("stripe", "USD EUR JPY KRW ISK UGX HUF MGA KWD"),
    ("metronome", "USD EUR"),
    ("lago", "USD EUR JPY ISK HUF KWD IRR"),
    ("openmeter", "USD EUR JPY KWD"),
];

fn plan(name: &str, fee: f64, included: f64, rate: Option<f64>) -> Value {
    let overage = rate.map_or(json!("blocked"), |rate| json!({"list_multiple": rate}));
    json!({"name": name, "fee": fee, "included": included, "overage": overage})
}

/// Every shape of plan, with round terms and with terms straight from an optimiser.
fn plans() -> Value {
    json!([
        plan("Free", 0.0, 5.0, None),
        plan("Pay as you go", 0.0, 0.0, Some(1.0)),
        plan("Trial & more", 0.0, 10.0, Some(1.25)),
        plan("Capped", 19.99, 30.0, None),
        plan("Team", 49.0, 0.0, Some(0.85)),
        plan("team!", 700.0, 1000.0, Some(0.7)),
        plan(
            "企業",
            1_234.567_891_234,
            2_345.678_912_345,
            Some(0.526_315_789_473_684_2)
        ),
        plan(&"Very long ".repeat(12), 250.0, 200.0, Some(1.5)),
    ])
}

fn export(server: &Server, system: &str, plans: Value, currency: &str) -> Value {
    server
        .post(
            &format!("/v1/export/{system}"),
            &json!({"plans": plans, "currency": currency}),
        )
        .ok()
}

/// The usage at list prices and the bill that the simulator gives one buyer, who has only this plan
/// to take.
fn simulate(server: &Server, plan: &Value, theta: f64) -> Option<(f64, f64)> {
    let market = json!({
        "returns_to_scale": 0.5,
        "models": [{"name": "only", "cost_index": 0.4}],
        "list_markup": 2.5,
        "buyers": {"points": {"values": [theta]}},
    });
    let answer = server
        .post(
            "/v1/evaluate",
            &json!({"market": market, "plans": [plan], "list_prices": "replace"}),
        )
        .ok();
    let figure = |name: &str| answer["plans"][0][name].as_f64().unwrap();
    (figure("share") == 1.0).then(|| (2.5 * figure("cost"), figure("revenue")))
}

#[test]
fn invoices_match_the_simulator_to_the_cent() {
    let server = Server::start();
    for (system, currencies) in SYSTEMS {
        for currency in currencies.split(' ') {
            let export = export(&server, system, plans(), currency);
            let account = Account::new(&export);
            let per_unit = export["meter"]["units_per_currency_unit"].as_f64().unwrap();
            let whole = "JPY KRW MGA".contains(currency)
                || (system == "lago" && "ISK HUF".contains(currency));
            let half_a_cent = if whole { 0.5 } else { 0.005 };
            for (asked, billed) in plans()
                .as_array()
                .unwrap()
                .iter()
                .zip(export["plans"].as_array().unwrap())
            {
                let name = asked["name"].as_str().unwrap();
                // Buyers whose usage at list prices runs from 1 to a million.
                let buyers = [2.0, 9.7, 31.0, 77.7, 313.0, 2000.0]
                    .map(|theta| simulate(&server, billed, theta));
                assert!(buyers.iter().flatten().count() >= 3, "too few take {name}");
                for (usage, bill) in buyers.into_iter().flatten() {
                    let units = Decimal::from((usage * per_unit).round() as u64);
                    let invoice: f64 = account
                        .invoice(system, name, units)
                        .to_string()
                        .parse()
                        .unwrap();
                    let case = format!("{system}, {currency}, {name}, usage {usage}");
                    assert!(
                        (invoice - bill).abs() <= half_a_cent + 1e-6,
                        "{case}: {invoice}, not {bill}"
                    );
                }
            }
        }
    }
}

#[test]
fn invoices_are_exact_around_the_end_of_the_allowance() {
    let server = Server::start();
    let plans = json!([
        plan("Scale", 700.1, 1000.0, Some(0.7)),
        plan("Capped", 19.99, 30.0, None),
        plan("Unlimited", 20.0, 0.0, Some(0.0))
    ]);
    for (system, _) in SYSTEMS {
        for (currency, decimals) in [("USD", 6), ("EUR", 2), ("usd", 0), ("USD", 9)] {
            let request = json!({"plans": plans, "currency": currency, "meter_decimals": decimals});
            let account =
                Account::new(&server.post(&format!("/v1/export/{system}"), &request).ok());
            let cents = |name, usage: u64| {
                account.invoice(system, name, Decimal::from(usage * 10_u64.pow(decimals)))
                    * Decimal::ONE_HUNDRED
            };
            let scale = [0, 999, 1000, 1001, 3000].map(|usage| cents("Scale", usage));
            assert_eq!(
                scale,
                [70_010, 70_010, 70_010, 70_080, 210_010].map(Decimal::from),
                "{system}"
            );
            assert_eq!(
                [0, 30, 31].map(|usage| cents("Capped", usage)),
                [Decimal::from(1999); 3],
                "{system}"
            );
            assert_eq!(cents("Unlimited", 5000), Decimal::from(2000), "{system}");
        }
    }
}

#[test]
fn fees_are_rounded_once_in_each_systems_unit_and_the_notes_say_so() {
    let server = Server::start();
    // As a double 1.005 is a little less, and would round down.
    for (currency, fee, minor, billed) in [
        ("USD", 1.005, 101, 1.01),
        ("JPY", 980.5, 981, 981.0),
        ("UGX", 5.4, 500, 5.0),
        ("KWD", 5.124, 5120, 5.12),
    ] {
        let export = export(
            &server,
            "stripe",
            json!([plan("A", fee, 0.0, Some(0.5))]),
            currency,
        );
        assert_eq!(
            (
                &export["requests"][2]["body"]["unit_amount"],
                &export["plans"][0]["fee"]
            ),
            (&json!(minor), &json!(billed))
        );
        assert!(
            export["notes"][0]
                .as_str()
                .unwrap()
                .contains(&format!("from {fee} to {billed}")),
            "{export}"
        );
    }
    let noise = export(
        &server,
        "lago",
        json!([plan("A", 0.1 + 0.2, 0.0, Some(1.0 - 0.18))]),
        "USD",
    );
    assert!(!noise["notes"].to_string().contains("rounded"));
    assert_eq!(
        noise["requests"][1]["body"]["plan"]["charges"][0]["properties"]["amount"],
        "0.00000082"
    );
}

#[test]
fn caps_keys_and_stripes_encoding() {
    let server = Server::start();
    for system in ["stripe", "lago", "metronome"] {
        let notes = export(&server, system, plans(), "USD")["notes"].to_string();
        assert!(
            notes.contains("cannot enforce a hard cap") && notes.contains("30000000 meter units"),
            "{notes}"
        );
        assert!(
            notes.contains("Feed the meter") && notes.contains("Fill in ids"),
            "{notes}"
        );
    }
    let requests = export(&server, "openmeter", plans(), "USD")["requests"].take();
    let limit = &requests[5]["body"]["phases"][0]["rateCards"][1]["entitlementTemplate"];
    assert_eq!(
        (&limit["isSoftLimit"], &limit["issueAfterReset"]),
        (&json!(false), &json!(30_000_000))
    );
    assert_eq!(
        [6, 7, 8].map(|i| requests[i]["body"]["key"].clone()),
        ["team_usd", "team_usd_2", "plan_usd"]
    );

    let requests = export(
        &server,
        "stripe",
        json!([plan("R&D", 7.0, 10.0, Some(0.7))]),
        "USD",
    )["requests"]
        .take();
    assert_eq!(requests[1]["form"], "id=r_d_usd&name=R%26D");
    let form = requests[3]["form"]
        .as_str()
        .unwrap()
        .replace("%5B", "[")
        .replace("%5D", "]");
    assert!(
        form.contains("&recurring[interval]=month&") && form.contains("&tiers[0][up_to]=10000000&"),
        "{form}"
    );
    assert!(
        form.ends_with("&tiers[1][up_to]=inf&tiers[1][unit_amount_decimal]=0.00007"),
        "{form}"
    );
}

#[test]
fn what_cannot_be_billed_is_refused_at_its_place() {
    let server = Server::start();
    let post = |system: &str, plans: Value, currency: &str| {
        server.post(
            &format!("/v1/export/{system}"),
            &json!({"plans": plans, "currency": currency}),
        )
    };
    for (system, currency) in [
        ("stripe", "dollars"),
        ("openmeter", "XYZ"),
        ("metronome", "JPY"),
        ("lago", "OMR"),
    ] {
        assert!(
            post(system, plans(), currency)
                .invalid_at("/currency")
                .contains(currency)
        );
    }
    for (system, _) in SYSTEMS {
        post(system, json!([]), "USD").invalid_at("/plans");
        for (bad, pointer) in [
            (plan("A", 1e300, 0.0, None), "fee"),
            (plan("A", -1.0, 0.0, None), "fee"),
            (plan("A", 1.0, 1e10, None), "included"),
            (plan("A", 1.0, 0.0, Some(1e-300)), "overage/list_multiple"),
            (plan("A", 1.0, 0.0, Some(1e30)), "overage/list_multiple"),
            (plan(&"x".repeat(201), 1.0, 0.0, None), "name"),
        ] {
            post(system, json!([bad]), "USD").invalid_at(&format!("/plans/0/{pointer}"));
        }
        post(
            system,
            json!([
                plan("Extreme", 1e11, 9e9, Some(1e4)),
                plan("Tiny", 1e-300, 1e-300, None)
            ]),
            "USD",
        )
        .ok();
    }
    let request = json!({"plans": plans(), "currency": "USD", "meter_decimals": 10});
    server
        .post("/v1/export/lago", &request)
        .invalid_at("/meter_decimals");
}

#[test]
fn the_command_takes_any_answer_that_holds_plans() {
    let server = Server::start();
    let market = json!({
        "returns_to_scale": 0.5,
        "models": [{"name": "m", "cost_index": 0.4}],
        "list_markup": 2.5,
    
        "buyers": {"uniform": {"min": 0, "max": 40}}});
    let tiers = json!({"market": market, "count": 2, "format": "two_part", "list_prices": "keep"});
    let tiers = server.post("/v1/tiers", &tiers).ok();
    let evaluate = json!({"market": market, "plans": tiers["plans"], "list_prices": "keep"});
    let expected = export(&server, "lago", tiers["plans"].clone(), "EUR");

    let path = server.directory.path().join("plans.json");
    let file = path.to_str().unwrap();
    let utf16 = format!("\u{FEFF}{tiers}\r\n")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let marked_list = format!("\u{FEFF} {}", tiers["plans"]).into_bytes();
    for bytes in [
        tiers.to_string().into_bytes(),
        server.post("/v1/evaluate", &evaluate).text.into(),
        json!({"kind": "advice", "answer": tiers})
            .to_string()
            .into_bytes(),
        marked_list,
        utf16,
    ] {
        fs::write(&path, bytes).unwrap();
        let run = cli(&["export", "lago", file, "--currency", "EUR"]);
        assert_eq!(
            serde_json::from_str::<Value>(&run.stdout).ok().as_ref(),
            Some(&expected),
            "{run:?}"
        );
    }
    assert!(
        cli(&["export", "lago", file])
            .stderr
            .contains("--currency USD")
    );

    fs::write(
        &path,
        json!({"input": {"rows": 3, "currency": "EUR"}, "plans": tiers["plans"]}).to_string(),
    )
    .unwrap();
    let piped = tokenmenu()
        .args(["export", "lago"])
        .stdin(File::open(&path).unwrap())
        .output()
        .unwrap();
    assert_eq!(
        serde_json::from_slice::<Value>(&piped.stdout).unwrap(),
        expected
    );
    let other = cli(&["export", "lago", file, "--currency", "USD"]);
    assert!(
        !other.success && other.stderr.contains("nothing is converted"),
        "{other:?}"
    );
    for table_or_audit in [
        "name,fee,included,overage\n",
        r#"{"plans": [], "losing": {}}"#,
    ] {
        fs::write(&path, table_or_audit).unwrap();
        let run = cli(&["export", "lago", file]);
        assert!(run.stderr.contains("`tokenmenu advise --json`"), "{run:?}");
    }
    assert!(
        cli(&["export", "lago", "no-such.json"])
            .stderr
            .contains("cannot read no-such.json")
    );
}

#[test]
fn advice_goes_straight_into_an_export() {
    let [usage, prices] =
        ["usage", "prices"].map(|name| format!("tests/fixtures/released/{name}.csv"));
    let advice = cli(&[
        "advise", &usage, "--prices", &prices, "--margin", "0.6", "--splits", "2", "--json",
    ])
    .stdout;
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, &advice).unwrap();
    let run = cli(&[
        "export",
        "stripe",
        file.path().to_str().unwrap(),
        "--currency",
        "USD",
    ]);
    let [advice, export] =
        [advice, run.stdout].map(|text| serde_json::from_str::<Value>(&text).expect(&run.stderr));
    let first = &advice["plans"][0];
    let bill = first["fee"].as_f64().unwrap()
        + 1000.0 * first["overage"]["list_multiple"].as_f64().unwrap();
    let invoice = Account::new(&export).invoice(
        "stripe",
        first["name"].as_str().unwrap(),
        1_000_000_000.into(),
    );
    assert_eq!(format!("{invoice:.2}"), format!("{bill:.2}"));
}
