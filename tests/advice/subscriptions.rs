//! Today's plans as input: the audit, the replay and advice.

use std::fmt::Write;

use reqwest::Method;
use reqwest::blocking::multipart::Form;
use serde_json::{Value, json};

use super::{Folder, amount, assert_near, list, mentions, number, sum};
use crate::cases::assert_agrees;
use crate::harness::{Server, cli, send};
use crate::inspect::upload;

const PLANS: &str = "name,fee,included,overage
Free,0,5,blocked
Pro,20,0,unlimited
Team,30,40,1.5
";

/// `mover` changes plan, `team` has two seats, `idle` uses nothing, and `payg` is on list prices.
const SUBSCRIBERS: &str = "customer,plan,start,end,seats
mover,Free,2026-01-01,2026-01-31,1
mover,Pro,2026-02-01,,1
team,Team,,,2
idle,Pro,2026-01-10,2026-02-20,1
payg,,,,1
";

const USAGE: &str = "date,customer,amount
2026-01-01,mover,5
2026-02-01,mover,100
2026-03-01,mover,200
2026-01-01,team,50
2026-03-01,team,100
2026-02-01,payg,12
";

const FILES: &str = "usage.csv --margin 0.5 --current-plans plans.csv --subscribers who.csv";

fn small_seller() -> Folder {
    Folder::with(&[
        ("usage.csv", USAGE),
        ("plans.csv", PLANS),
        ("who.csv", SUBSCRIBERS),
    ])
}

#[test]
fn the_audit_follows_seats_starts_ends_and_changes_of_plan() {
    let audit = small_seller().json(&format!("audit {FILES}"));
    let want = json!({
        "current": {"revenue": (80 + 210 + 12) as f64 / 3.0, "cost": 467.0 / 6.0},
        "losing": {"customers": 1, "share": 0.25, "loss": (152.5 - 40.0) / 3.0},
        "plans": [
            {"name": "Free", "revenue": 0, "customers_at_allowance": 1, "allowance_used": 1},
            {"name": "Pro", "subscribers": 4.0 / 3.0, "revenue": 80.0 / 3.0, "losing_share": 0.5,
             "idle_customers": 1, "break_even_usage": 40},
            {"name": "Team", "seats": 2, "revenue": 70, "break_even_usage": null,
             "allowance_used": 130.0 / 240.0},
        ],
        "on_list_prices": {"revenue": 4},
        "months": [
            {"month": "2026-01", "revenue": 80, "cost": 27.5},
            {"month": "2026-02", "revenue": 112, "cost": 56},
            {"month": "2026-03", "revenue": 110, "cost": 150},
        ],
    });
    assert_agrees(&want, &audit);
    assert_eq!(audit["customers"][0]["customer"], "mover");
    assert!(mentions(&audit["notes"], "`idle`"));
    // `mover` is one loss-maker in all, and one on each of its two plans.
    assert!(mentions(&audit["findings"], "the loss-makers come to 2"));

    let parts = [
        ("usage", USAGE),
        ("current_plans", PLANS),
        ("subscribers", SUBSCRIBERS),
        ("options", r#"{"margin": 0.5}"#),
    ];
    assert_eq!(
        upload(&Server::start(), "/v1/usage/audit", &parts).ok(),
        audit
    );
}

#[test]
fn the_replay_sets_bills_side_by_side_and_an_unchanged_line_up_changes_nothing() {
    let folder = small_seller();
    let same = folder.json(&format!("evaluate {FILES} --proposal plans.csv"));
    assert!(
        list(&same["outlook"]["worlds"])
            .iter()
            .all(|one| one["profit_change"] == 0.0)
    );

    folder.write("new.csv", &PLANS.replace("20,0,unlimited", "20,150,0.8"));
    let answer = folder.json(&format!(
        "evaluate {FILES} --proposal new.csv --replay-csv out.csv"
    ));
    // Only `mover` passes 150, by 50 in one month of three.
    let want = json!({
        "staying": 40.0 / 3.0, "worse_off_share": 0.5,
        "worse_off": {"customers": 1, "extra_paid": 40.0 / 3.0, "cost_of_old_terms": 40.0 / 3.0},
    });
    assert_agrees(&want, &answer["replay"]);
    let csv = folder.read("out.csv");
    assert!(
        csv.contains("customer,mover,13.33,26.67,50.83,50.83,Pro,Pro,0.0,true"),
        "{csv}"
    );
    assert!(csv.contains("plan,Team,70.0,70.0,25.0,25.0"), "{csv}");
    // The month that `mover` spent on Free stays there.
    assert!(csv.contains("plan,Free,0.0,0.0,0.83,0.83"), "{csv}");
}

#[test]
fn files_that_disagree_are_refused_with_the_place_and_the_remedy() {
    for (subscribers, words) in [
        (
            SUBSCRIBERS.replace("team,Team", "team,Teams"),
            "names the plan `Teams`",
        ),
        (SUBSCRIBERS.replace("payg,,,,1\n", ""), "such as `payg`"),
        (format!("{SUBSCRIBERS}team,Pro,,,1\n"), "both give `team`"),
    ] {
        let folder = small_seller();
        folder.write("who.csv", &subscribers);
        let refusal = folder.refusal(&format!("audit {FILES}"));
        assert!(refusal.starts_with("error: --subscribers: "), "{refusal}");
        assert!(refusal.contains(words), "{refusal}");
    }
    let refusal = small_seller().refusal("audit usage.csv --margin 0 --current-plans plans.csv");
    assert!(refusal.contains("--plan-column"), "{refusal}");

    let server = Server::start();
    let parts = [
        ("usage", USAGE),
        ("current_plans", "[{}]"),
        ("options", r#"{"margin": 0}"#),
    ];
    upload(&server, "/v1/advice", &parts).invalid_at("/current_plans");
}

#[test]
fn usage_that_no_subscription_covers_is_cost_and_is_reported() {
    let folder = small_seller();
    folder.write(
        "who.csv",
        &SUBSCRIBERS.replace("team,Team,,,2", "team,Team,,2026-02-28,2"),
    );
    let audit = folder.json(&format!("audit {FILES}"));
    assert_agrees(&json!({"revenue": 20, "cost": 150}), &audit["months"][2]);
    assert!(mentions(&audit["notes"], "no subscription covered"));
}

/// Eighty customers over four months, all on `Pro`.
fn on_one_plan(plan: &str) -> Folder {
    let mut usage = "date,customer,amount,plan\n".to_owned();
    for customer in 0..80 {
        for month in 1..=4 {
            let amount = (amount(customer, 80, month) / 100.0).powi(2);
            writeln!(usage, "2026-0{month}-01,c{customer},{amount},Pro").unwrap();
        }
    }
    let plans = format!("name,fee,included,overage\nFree,0,1,blocked\n{plan}\n");
    Folder::with(&[("usage.csv", &usage), ("plans.csv", &plans)])
}

#[test]
fn advice_limits_an_unlimited_plan_and_spares_nine_in_ten() {
    let folder = on_one_plan("Pro,20,0,unlimited");
    let advice = folder.json("advise usage.csv --margin 0 --current-plans plans.csv");
    assert!(number(&advice["current"]["profit"]) < 0.0);
    let want = json!({
        "recommendation": "change_plans", "list_prices": "replace", "market": null,
        "validation": null,
    });
    assert_agrees(&want, &advice);
    assert!(number(&advice["outlook"]["expected"]) > 0.0);

    let plans = list(&advice["plans"]);
    assert_agrees(
        &json!({"name": "Free", "fee": 0, "included": 1, "overage": "blocked"}),
        &plans[0],
    );
    assert_agrees(&json!({"name": "Pro", "fee": 20}), &plans[1]);
    for plan in &plans[1..] {
        assert!(number(&plan["included"]) >= number(&plan["fee"]), "{plan}");
        let rate = plan["overage"]["list_multiple"].as_f64();
        assert!(rate.is_none_or(|rate| rate <= 1.5), "{plan}");
    }
    let allowance = number(&plans[1]["included"]);
    let passing = (0..80).filter(|&customer| {
        (1..=4).any(|month| (amount(customer, 80, month) / 100.0).powi(2) > allowance)
    });
    let passing = passing.count();
    assert!((1..=8).contains(&passing));
    assert_eq!(advice["replay"]["worse_off"]["customers"], passing);
    assert_eq!(list(&advice["replay"]["customers"]).len(), passing);
}

#[test]
fn where_nothing_helps_the_plans_are_kept() {
    // A higher allowance gives usage away, and a lower one would make too many pay more.
    let folder = on_one_plan("Pro,1,0.01,1");
    let line = "advise usage.csv --margin 0.1 --current-plans plans.csv --plans 2";
    let advice = folder.json(line);
    assert_agrees(
        &json!({"recommendation": "keep_prices", "plans": [], "outlook": null}),
        &advice,
    );
    assert_agrees(&advice["current"], &advice["outcome"]);
    assert!(folder.report(line).starts_with("Keep today's plans"));
    assert!(
        folder
            .refusal(&line.replace("--plans 2", "--plans 1"))
            .contains("at least 2")
    );
}

#[test]
fn the_bundled_seller_loses_money_and_its_tables_add_up() {
    let [usage, prices, plans, subscribers] = ["usage", "prices", "plans", "subscribers"]
        .map(|name| format!("crates/service/assets/examples/subscriptions/{name}.csv"));
    let line = format!(
        "audit {usage} --prices {prices} --current-plans {plans} --subscribers {subscribers} \
         --margin 0 --json"
    );
    let audit: Value =
        serde_json::from_str(&cli(&line.split(' ').collect::<Vec<_>>()).stdout).unwrap();
    let profit = number(&audit["current"]["profit"]);
    assert!(profit < 0.0);
    for table in ["plans", "models", "customers"] {
        assert_near(sum(&audit[table], "profit"), profit);
    }
    assert_near(sum(&audit["months"], "profit") / 6.0, profit);
}

#[test]
fn names_stay_text_in_the_audits_csv() {
    let form = Form::new()
        .text("usage", "customer,amount\n=1+1,3\n")
        .text(
            "current_plans",
            "name,fee,included,overage\n@Pro,20,0,unlimited\n",
        )
        .text("options", r#"{"margin": 0}"#);
    let server = Server::start();
    let request = server.request(Method::POST, "/v1/usage/audit");
    let csv = send(request.header("Accept", "text/csv").multipart(form));
    assert_eq!(
        csv.text.lines().nth(1),
        Some("'=1+1,'@Pro,1,3.0,20.0,3.0,17.0,0")
    );
}
