//! Saving, reading, listing and deleting scenarios.

use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::database::{Database, on_both_databases};
use crate::harness::{Answer, Server, market, send};

on_both_databases!(
    every_version_stays_readable,
    conditions_guard_writes,
    lists_are_paged,
    text_stays_text
);

pub(crate) const PATH: &str = "/v1/scenarios/launch";

pub(crate) fn scenario(max: f64) -> Value {
    json!({"market": market(max)})
}

pub(crate) fn put_if(server: &Server, condition: &str, etag: &str, max: f64) -> Answer {
    send(
        server
            .request(Method::PUT, PATH)
            .header(condition, etag)
            .json(&scenario(max)),
    )
}

fn every_version_stays_readable(database: &Database) {
    let server = database.serve();
    let delete = |query: &str| send(server.request(Method::DELETE, &format!("{PATH}{query}")));
    server.get(PATH).problem(404);
    let first = server.put(PATH, &scenario(1.0));
    assert_eq!((first.status, first.header("location")), (201, PATH));

    // What GET returns can be edited and sent back.
    let mut edited = server.get(PATH).ok();
    assert_eq!(
        (&edited["market"], &edited["format_version"]),
        (&market(1.0), &json!(1))
    );
    edited["market"] = market(2.0);
    assert_eq!(server.put(PATH, &edited).ok()["version"], 2);
    assert_eq!(server.get(PATH).ok()["market"], market(2.0));

    assert_eq!(delete("").status, 204);
    for gone in [
        server.get(PATH),
        server.get(&format!("{PATH}/menu")),
        delete(""),
    ] {
        gone.problem(404);
    }
    assert_eq!(server.get("/v1/scenarios").ok()["scenarios"], json!([]));
    let old = server.get(&format!("{PATH}/versions/1"));
    assert_eq!(
        (&old.ok()["market"], old.header("etag")),
        (&market(1.0), first.header("etag"))
    );
    assert_eq!(server.get(&format!("{PATH}?version=1")).text, old.text);

    assert_eq!(delete("?purge=true").status, 204);
    for gone in [
        server.get(&format!("{PATH}/versions/1")),
        server.get(&format!("{PATH}/versions")),
        delete("?purge=true"),
    ] {
        gone.problem(404);
    }
    let again = server.put(PATH, &scenario(3.0));
    assert_eq!((again.status, &again.json()["version"]), (201, &json!(3)));
}

fn conditions_guard_writes(database: &Database) {
    let server = database.serve();
    put_if(&server, "if-match", "*", 1.0).problem(412);
    let first = put_if(&server, "if-none-match", "*", 1.0);
    let etag = first.header("etag");
    assert_eq!(
        (
            first.status,
            &first.json()["version"],
            server.get(PATH).header("etag")
        ),
        (201, &json!(1), etag)
    );
    put_if(&server, "if-none-match", "*", 2.0).problem(412);
    put_if(&server, "if-match", &format!("W/{etag}"), 2.0).problem(412);

    let get_unless = |tags: &str| {
        send(
            server
                .request(Method::GET, PATH)
                .header("if-none-match", tags),
        )
    };
    let unchanged = get_unless(&format!("\"other\", W/{etag}"));
    assert_eq!(
        (
            unchanged.status,
            unchanged.header("etag"),
            unchanged.text.as_str()
        ),
        (304, etag, "")
    );

    let second = put_if(&server, "if-match", etag, 2.0);
    put_if(&server, "if-match", etag, 3.0).problem(412);
    let delete_if = |etag| {
        send(
            server
                .request(Method::DELETE, &format!("{PATH}?purge=true"))
                .header("if-match", etag),
        )
    };
    delete_if(etag).problem(412);
    assert_eq!(get_unless(etag).ok()["market"], market(2.0));
    assert_eq!(delete_if(second.header("etag")).status, 204);
}

/// One field of every entry, following `next` to the end.
pub(crate) fn all_pages(server: &Server, first: &str, list: &str, field: &str) -> Vec<Value> {
    let pages = std::iter::successors(Some(server.get(first).ok()), |page| {
        Some(server.get(page["next"].as_str()?).ok())
    });
    pages
        .flat_map(|page| page[list].as_array().unwrap().clone())
        .map(|entry| entry[field].clone())
        .collect()
}

fn lists_are_paged(database: &Database) {
    let server = database.serve();
    for name in ["b", "a_1", "Z", "a-2", "b", "b"] {
        server.put(&format!("/v1/scenarios/{name}"), &scenario(1.0));
    }
    for limit in [1, 2, 1000] {
        assert_eq!(
            all_pages(
                &server,
                &format!("/v1/scenarios?limit={limit}"),
                "scenarios",
                "name"
            ),
            ["Z", "a-2", "a_1", "b"]
        );
        assert_eq!(
            all_pages(
                &server,
                &format!("/v1/scenarios/b/versions?limit={limit}"),
                "versions",
                "version"
            ),
            [3, 2, 1]
        );
    }
    for query in ["limit=0", "limit=1001", "limit=many", "after=%00", "page=2"] {
        server.get(&format!("/v1/scenarios?{query}")).problem(422);
    }
}

fn text_stays_text(database: &Database) {
    let server = database.serve();
    let mut sent = scenario(0.1 + 0.2);
    sent["description"] = json!("'); DROP TABLE scenarios; -- $1 \"价格\" 🙂\r\n");
    sent["market"]["models"][0]["name"] = json!("a\u{0}b");
    assert_eq!(server.put(PATH, &sent).status, 201);
    assert_eq!(server.get(PATH).ok()["market"], sent["market"]);
    assert_eq!(
        server.get("/v1/scenarios").ok()["scenarios"][0]["description"],
        sent["description"]
    );
}

#[test]
fn a_wrong_scenario_is_pointed_at_and_not_saved() {
    let server = Server::start();
    for (field, value, pointer) in [
        (
            "market",
            json!({"returns_to_scale": "half"}),
            "/market/returns_to_scale",
        ),
        ("market", Value::Null, "/market"),
        ("description", json!("a\u{0}"), "/description"),
        ("description", json!("é".repeat(2001)), "/description"),
        ("format_version", json!(2), "/format_version"),
        (
            "plans",
            json!([{"name": "Pro", "fee": 1, "included": 2, "overage": "blocked"}]),
            "/list_prices",
        ),
        (
            "plans",
            json!([{"name": "Pro", "fee": "1"}]),
            "/plans/0/fee",
        ),
        ("list_prices", json!("drop"), "/list_prices"),
        (
            "fringe",
            json!({"name": "open", "cost_index": 0}),
            "/fringe/cost_index",
        ),
        ("plan", json!([]), "/plan"),
    ] {
        let mut wrong = scenario(1.0);
        wrong[field] = value;
        server.put(PATH, &wrong).invalid_at(pointer);
    }
    for name in ["a%20b", "-a", "a%2Fb", "%FF", &"a".repeat(129)] {
        assert!(
            server
                .put(&format!("/v1/scenarios/{name}"), &scenario(1.0))
                .problem(422)
                .contains("name")
        );
    }
    assert_eq!(server.get("/v1/scenarios").ok()["scenarios"], json!([]));
}
