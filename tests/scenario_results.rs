//! A saved scenario's results, as dashboards fetch them.

use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::{Server, market, root, send};
use crate::scenarios::{PATH, scenario};

fn saved(scenario: &Value) -> Server {
    let server = Server::start();
    let answer = server.put(PATH, scenario);
    assert_eq!(answer.status, 201, "{}", answer.text);
    server
}

#[test]
fn each_result_is_what_its_computing_route_answers() {
    let server = saved(&scenario(4.0));
    for view in [
        "menu",
        "tariffs/two-part",
        "tariffs/max-spend",
        "tariffs/min-spend",
    ] {
        let computed = |request| server.post(&format!("/v1/{view}"), &request).ok();
        assert_eq!(
            server.get(&format!("{PATH}/{view}")).ok(),
            computed(scenario(4.0))
        );
        assert_eq!(
            server.get(&format!("{PATH}/{view}?at=3,1")).ok(),
            computed(json!({"market": market(4.0), "at": [3, 1]}))
        );
    }
    for query in ["at=NaN", "at=1,,2", "at=-1", "format=xml", "verison=1"] {
        server.get(&format!("{PATH}/menu?{query}")).problem(422);
    }
}

#[test]
fn plans_from_an_answer_can_be_saved_and_followed() {
    let server = saved(&scenario(4.0));
    assert!(
        server
            .get(&format!("{PATH}/plans"))
            .problem(404)
            .contains("`plans`")
    );
    let asked =
        json!({"market": market(4.0), "count": 2, "format": "max_spend", "list_prices": "replace"});
    let plans = server.post("/v1/tiers", &asked).ok()["plans"].take();
    let sent = json!({"market": market(4.0), "plans": plans, "list_prices": "replace"});
    server.put(PATH, &sent).ok();
    assert_eq!(
        server.get(&format!("{PATH}/plans")).ok(),
        server.post("/v1/evaluate", &sent).ok()
    );
    let rows = server.get(&format!("{PATH}/plans?format=rows")).ok();
    assert_eq!(
        (&rows[1]["fee"], &rows[1]["overage"]),
        (&plans[1]["fee"], &json!("blocked"))
    );
    assert!(
        rows[1]
            .as_object()
            .unwrap()
            .values()
            .all(|cell| !cell.is_object() && !cell.is_array())
    );
    // A column that only some rows have keeps the others in their order.
    let mut mixed = sent;
    mixed["plans"][1]["overage"] = json!({"list_multiple": 2});
    server.put(PATH, &mixed).ok();
    assert!(
        server
            .get(&format!("{PATH}/plans?format=csv"))
            .text
            .starts_with("name,fee,included,overage,")
    );
    server.get(&format!("{PATH}/plans?at=1")).invalid_at("/at");
}

#[test]
fn the_fringe_is_followed_once_it_is_saved() {
    let server = saved(&scenario(4.0));
    assert!(
        server
            .get(&format!("{PATH}/fringe"))
            .problem(404)
            .contains("`fringe`")
    );
    let mut sent = json!({"market": market(4.0), "fringe": {"name": "open", "cost_index": 9}});
    sent["market"]["models"] =
        json!([{"name": "leader", "cost_index": 1, "fine_tuning": {"returns": 0.25}}]);
    server.put(PATH, &sent).ok();
    let computed = server.post("/v1/fringe", &sent).ok();
    assert_eq!(server.get(&format!("{PATH}/fringe")).ok(), computed);
    assert_eq!(
        server.get(&format!("{PATH}/fringe?format=rows")).ok()[9]["price"],
        computed["items"][9]["price"]
    );
}

#[test]
fn rows_and_csv_are_flat_and_keep_text_as_text() {
    let mut sent = scenario(4.0);
    sent["market"]["models"][0]["name"] = json!("=cmd|\"a\",b");
    let server = saved(&sent);
    let path = format!("{PATH}/menu?at=1,3");
    // With cost Q² and virtual type 2θ − 4, type 3 gets Q = 1 for 2.5, and type 1 gets nothing.
    let rows = server.get(&format!("{path}&format=rows")).ok();
    let want = json!([
        {"theta": 1, "price": 0, "tokens_input": null},
        {"theta": 3, "price": 2.5, "tokens_input": 1},
    ]);
    assert_eq!(crate::cases::differences(&want, &rows, 1e-9, ""), [""; 0]);

    let csv = server.get(&format!("{path}&format=csv"));
    assert_eq!(csv.header("content-type"), "text/csv; charset=utf-8");
    let mut reader = csv::Reader::from_reader(csv.text.as_bytes());
    assert!(
        reader
            .headers()
            .unwrap()
            .iter()
            .eq(rows[0].as_object().unwrap().keys())
    );
    let served = reader.records().nth(1).unwrap().unwrap();
    assert_eq!(
        (&served[2], served[4].parse().ok()),
        ("'=cmd|\"a\",b", rows[1]["price"].as_f64())
    );

    for (accept, is_csv) in [
        ("text/csv", true),
        ("*/*", false),
        ("application/json;q=0.9,text/csv; charset=utf-8", true),
        ("application/json, text/csv", false),
        ("text/csv;q=0", false),
    ] {
        let answer = send(server.request(Method::GET, &path).header("accept", accept));
        assert_eq!(
            (answer.text == csv.text, answer.header("vary")),
            (is_csv, "accept"),
            "{accept}"
        );
    }
}

#[test]
fn a_table_says_why_there_is_no_tariff() {
    let mut sent = scenario(4.0);
    sent["market"]["buyers"] = json!({"points": {"values": [2, 3]}});
    let rows = saved(&sent)
        .get(&format!("{PATH}/tariffs/two-part?format=rows"))
        .ok();
    assert!(
        rows[0]["implementable"] == false && rows[0]["reason"].is_string(),
        "{rows}"
    );
}

#[test]
fn results_are_cached_tagged_and_never_stale() {
    let server = saved(&scenario(4.0));
    let path = format!("{PATH}/menu");
    let first = server.get(&path);
    let get_unless = |path: &str| {
        send(
            server
                .request(Method::GET, path)
                .header("if-none-match", first.header("etag")),
        )
    };
    assert_eq!(get_unless(&path).status, 304);
    assert_eq!(
        server.metric(r#"tokenmenu_cache_lookups_total{result="hit"}"#),
        1.0
    );
    assert_eq!(get_unless(&format!("{path}?format=csv")).status, 200);

    server.put(PATH, &scenario(8.0)).ok();
    assert_ne!(get_unless(&path).ok(), first.ok());
    assert_eq!(get_unless(&format!("{path}?version=1")).status, 304);
}

#[test]
fn the_cache_keeps_to_its_size() {
    let server = Server::with(&[("TOKENMENU_CACHE_SIZE", "4KiB")]);
    server.put(PATH, &scenario(4.0));
    for theta in 0..30 {
        server.get(&format!("{PATH}/menu?at={theta}")).ok();
    }
    assert!((2048.0..=4096.0).contains(&server.metric("tokenmenu_cache_bytes")));
}

#[test]
fn the_grafana_dashboard_asks_for_what_exists() {
    let server = saved(&scenario(4.0));
    let dashboard = std::fs::read(root("deploy/grafana/menu-dashboard.json")).unwrap();
    let dashboard: Value = serde_json::from_slice(&dashboard).unwrap();
    for query in dashboard["panels"]
        .as_array()
        .unwrap()
        .iter()
        .map(|panel| &panel["targets"][0])
    {
        let answer = server
            .get(
                &query["url"]
                    .as_str()
                    .unwrap()
                    .replace("${scenario}", "launch"),
            )
            .ok();
        let row = match query["root_selector"].as_str().unwrap() {
            "" => {
                // The trend panel refuses an x axis that does not rise.
                assert!(
                    answer
                        .as_array()
                        .unwrap()
                        .is_sorted_by_key(|row| row["theta"].as_f64())
                );
                &answer[0]
            }
            field => &answer[field],
        };
        for column in query["columns"].as_array().unwrap() {
            assert!(
                row[column["selector"].as_str().unwrap()].is_number(),
                "{column}"
            );
        }
    }
}

#[test]
fn the_plans_table_adds_up_with_those_who_stay_on_list_prices() {
    let server = Server::start();
    let mut market = market(40.0);
    market["list_markup"] = json!(2.5);
    let plans = json!([{"name": "Pro", "fee": 60, "included": 100, "overage": "blocked"}]);
    let scenario = json!({"market": market, "plans": plans, "list_prices": "keep"});
    server.put(PATH, &scenario);
    let outcome = server.get(&format!("{PATH}/plans")).ok()["outcome"].take();
    let rows = server.get(&format!("{PATH}/plans?format=rows")).ok();
    assert_eq!([&rows[0]["name"], &rows[1]["name"]], ["Pro", "List prices"]);
    for figure in ["revenue", "cost", "profit"] {
        let [plan, list] = [0, 1].map(|row| rows[row][figure].as_f64().unwrap());
        let total = outcome[figure].as_f64().unwrap();
        assert!(
            list > 0.0 && (plan + list - total).abs() < 1e-9 * total,
            "{figure}"
        );
    }
    let table = server.get(&format!("{PATH}/plans?format=csv")).text;
    assert!(table.lines().last().unwrap().starts_with("List prices,"));
}
