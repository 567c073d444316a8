//! A report's tables, and the Grafana dashboard that shows them.

use reqwest::Method;
use serde_json::{Value, json};

use super::answers::{PLANS, SAMPLES, sample};
use super::{keep, path, with_samples};
use crate::advice::{Folder, assert_near, list, number, sum, text};
use crate::harness::{Server, root, send};

const MONEY: [&str; 3] = ["revenue", "cost", "profit"];

fn get(server: &Server, rest: &str) -> Value {
    server.get(&path(rest)).ok()
}

#[track_caller]
pub(super) fn assert_plans_add_up(server: &Server, name: &str, total: &Value) -> Value {
    let rows = get(server, &format!("{name}/plans?format=rows"));
    for field in MONEY {
        assert_near(sum(&rows, field), number(&total[field]));
    }
    rows
}

fn column<'a>(rows: &'a Value, field: &str) -> Vec<&'a Value> {
    list(rows).iter().map(|row| &row[field]).collect()
}

#[test]
fn the_rows_are_the_answers_and_add_up() {
    let server = with_samples();
    for sample in SAMPLES.iter().filter(|one| one.kind != "experiment") {
        let (name, answer) = (sample.name, &sample.answer);
        let total = answer.get("outcome").unwrap_or(&answer["current"]);
        let rows = assert_plans_add_up(&server, name, total);
        for (row, plan) in list(&rows).iter().zip(list(&answer["plans"])) {
            for field in ["name", "fee", "included", "share", "revenue", "profit"] {
                assert_eq!(row[field], plan[field], "{name}");
            }
        }
        // Today's figures add up too. A replay has them to the cent.
        for by in ["plan", "model"] {
            let rows = get(&server, &format!("{name}/audit?format=rows&by={by}"));
            for field in MONEY {
                let gap = sum(&rows, field) - number(&answer["current"][field]);
                assert!(gap.abs() < 0.05, "{name} by {by}: {field} is off by {gap}");
            }
        }
    }

    let rows = get(&server, "evaluation/plans?format=rows");
    assert_eq!(column(&rows, "name"), ["Pro", "List prices"]);
    assert_eq!(column(&rows, "rate"), [0.8, 1.0]);
    let served = number(&sample("evaluation").answer["outcome"]["served_share"]);
    assert_near(sum(&rows, "share"), served);
    assert_near(sum(&rows, "customers"), 46.0 * served);

    let (audit, given) = (get(&server, "audit/audit"), &sample("audit").answer);
    assert_eq!(
        column(&audit["plans"], "kind"),
        ["plan", "plan", "list_prices"]
    );
    assert_eq!(
        audit["plans"][0]["losing_share"],
        given["plans"][0]["losing_share"]
    );
    assert_eq!(audit["loss"], given["losing"]["loss"]);
    for field in ["month", "profit"] {
        assert_eq!(
            column(&audit["months"], field),
            column(&given["months"], field)
        );
    }

    let outlook = &sample("evaluation").answer["outlook"];
    assert_eq!(
        get(&server, "evaluation/outlook")["worlds"],
        outlook["worlds"]
    );
    let rows = get(&server, "evaluation/outlook?format=rows");
    assert_eq!(
        column(&rows, "profit_change"),
        column(&outlook["worlds"], "profit_change")
    );
    for field in ["expected", "low", "high", "chance_of_loss"] {
        assert_eq!(rows[1][field], outlook[field]);
    }
    for lacking in ["audit/outlook", "design/plans", "reading/audit"] {
        assert!(server.get(&path(lacking)).problem(404).contains("has no"));
    }
}

#[test]
fn usage_that_no_plan_covers_has_a_row() {
    let usage = "date,customer,amount\n2026-01-01,a,10\n2026-02-01,a,30\n\
                 2026-01-01,b,10\n2026-02-01,b,10\n";
    let held = "customer,plan,start,end\na,Pro,2026-01-01,2026-01-31\nb,Pro,2026-01-01,\n";
    let folder = Folder::with(&[
        ("usage.csv", usage),
        ("held.csv", held),
        ("plans.csv", PLANS),
    ]);
    let files = "usage.csv --current-plans plans.csv --subscribers held.csv --margin 0.6";
    let server = Server::start();
    keep(
        &server,
        "audit",
        "audit",
        &folder.json(&format!("audit {files}")),
    );
    let tried = folder.json(&format!("evaluate {files} --proposal plans.csv"));
    keep(&server, "tried", "evaluation", &tried);
    for (table, name) in [
        ("audit/plans", "No plan"),
        ("audit/audit", "No plan"),
        ("tried/audit", "List prices or no plan"),
    ] {
        let rows = get(&server, &format!("{table}?format=rows"));
        let row = list(&rows).iter().find(|row| row["name"] == name).unwrap();
        // February's 30 cost 12, in a period of two months.
        assert_near(number(&row["profit"]), -6.0);
    }
}

#[test]
fn advice_to_keep_todays_plans_still_adds_up() {
    let usage = "customer,plan,amount\na,Pro,5\nb,Team,100\nc,,40\n";
    let folder = Folder::with(&[("usage.csv", usage), ("plans.csv", PLANS)]);
    let answer = folder.json("advise usage.csv --current-plans plans.csv --margin 0.6");
    assert_eq!(answer["recommendation"], "keep_prices");
    let server = Server::start();
    keep(&server, "keep", "advice", &answer);
    let rows = assert_plans_add_up(&server, "keep", &answer["current"]);
    assert_eq!(column(&rows, "name"), ["List prices", "Today's plans"]);
    assert_near(number(&rows[1]["revenue"]), 20.0 + 90.0);
    assert_near(number(&rows[1]["customers"]), 2.0);
    assert!(rows[1]["subscribers"].is_null());
    server
        .get("/v1/reports/keep/audit.csv?by=month")
        .problem(404);
    let rows = get(&server, "keep/outlook?format=rows");
    assert_eq!(column(&rows, "recommendation"), ["keep_prices"]);
    assert!(rows[0]["expected"].is_null());
}

#[test]
fn each_format_has_the_same_rows_their_currency_and_its_own_etag() {
    let server = with_samples();
    let mut etags = Vec::new();
    for view in [
        "evaluation/plans?",
        "evaluation/outlook?",
        "audit/audit?",
        "audit/audit?by=model&",
        "audit/audit?by=month&",
    ] {
        let request = |query: &str| server.request(Method::GET, &path(&format!("{view}{query}")));
        let rows = send(request("format=rows"));
        let csv = send(request("").header("accept", "text/csv"));
        assert_eq!(csv.text, send(request("format=csv")).text);
        assert_eq!(csv.header("content-type"), "text/csv; charset=utf-8");

        let (mut reader, want) = (csv::Reader::from_reader(csv.text.as_bytes()), rows.ok());
        let header = reader.headers().unwrap().clone();
        let records: Vec<_> = reader.records().map(Result::unwrap).collect();
        assert_eq!(records.len(), list(&want).len());
        for (record, row) in records.iter().zip(list(&want)) {
            assert_eq!(row["currency"], "EUR");
            assert!(header.iter().eq(row.as_object().unwrap().keys()));
            for (field, cell) in header.iter().zip(record) {
                match &row[field] {
                    Value::Null => assert_eq!(cell, ""),
                    Value::String(text) => assert_eq!(cell, text),
                    other => assert_eq!(cell.parse::<f64>().unwrap(), number(other)),
                }
            }
        }
        let again = request("format=csv").header("if-none-match", csv.header("etag"));
        assert_eq!(send(again).status, 304);
        etags.extend([&rows, &csv].map(|answer| answer.header("etag").to_owned()));
    }
    etags.sort();
    etags.dedup();
    assert_eq!(etags.len(), 10);

    // A new version shows at once, and its plan's name stays text.
    let mut answer = sample("evaluation").answer.clone();
    answer["plans"][0]["name"] = json!("=1+1");
    keep(&server, "evaluation", "evaluation", &answer);
    let csv = |query: &str| {
        server
            .get(&path(&format!("evaluation/plans?format=csv{query}")))
            .text
    };
    assert!(csv("").contains("\n'=1+1,") && csv("&version=1").contains("\nPro,"));
}

#[test]
fn every_panel_of_the_grafana_dashboard_gets_its_columns() {
    let server = with_samples();
    let dashboard = std::fs::read(root("deploy/grafana/report-dashboard.json")).unwrap();
    let dashboard: Value = serde_json::from_slice(&dashboard).unwrap();
    let panels = list(&dashboard["panels"]).iter();
    let mut fetched = 0;
    for panel in panels.filter(|panel| panel["type"] != "row") {
        let query = &panel["targets"][0];
        let url = text(&query["url"]).replace("${report}", "advice");
        let rows = server.get(&url.replace("${audit}", "audit")).ok();
        // With no root selector, Infinity takes an array as the rows.
        assert_eq!(query["root_selector"], "");
        let mut titles = Vec::new();
        for wanted in list(&query["columns"]) {
            let cells = column(&rows, text(&wanted["selector"]));
            let is_of_type = match text(&wanted["type"]) {
                "number" => Value::is_number,
                "string" => Value::is_string,
                other => panic!("{other}"),
            };
            assert!(cells.iter().any(|cell| is_of_type(cell)), "{url}: {wanted}");
            assert!(cells.iter().all(|cell| is_of_type(cell) || cell.is_null()));
            titles.push(&wanted["text"]);
        }
        let overrides = list(&panel["fieldConfig"]["overrides"]).iter();
        let named = overrides.map(|one| &one["matcher"]["options"]);
        for title in named.chain(panel["options"].get("xField")) {
            assert!(titles.contains(&title), "{url}: {title}");
        }
        fetched += 1;
    }
    assert!(fetched >= 6);
}
