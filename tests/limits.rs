//! Each limit, at its value and just past it.

use serde_json::{Value, json};

use crate::clients::post_bluntly;
use crate::harness::{Server, market};

fn list(count: usize, entry: impl Fn(usize) -> Value) -> Value {
    (1..=count).map(entry).collect()
}

/// `count` of the things that `setting` limits, and the place for them in a request for a menu.
fn crowd(setting: &str, count: usize) -> (&'static str, Value) {
    let component = |i| json!({"weight": 1, "buyers": {"uniform": {"min": 0, "max": i}}});
    match setting {
        "AT" => ("/at", list(count, Value::from)),
        "MODELS" => (
            "/market/models",
            list(count, |i| json!({"name": format!("m{i}"), "cost_index": i})),
        ),
        "CLASSES" => (
            "/market/models/0/inference/classes",
            list(count, |i| json!({"name": format!("c{i}"), "cost": i})),
        ),
        "COMPONENTS" => (
            "/market/buyers",
            json!({"mixture": {"components": list(count, component)}}),
        ),
        _ => (
            "/market/buyers",
            json!({"points": {"values": list(count, Value::from)}}),
        ),
    }
}

fn check_count(server: &Server, setting: &str, limit: usize) {
    let post = |count| {
        let (place, things) = crowd(setting, count);
        let mut request = json!({"market": market(1.0), "at": [1]});
        *request.pointer_mut(place).unwrap() = things;
        server.post("/v1/menu", &request)
    };
    post(limit).ok();
    assert!(
        post(limit + 1)
            .problem(422)
            .contains(&format!("limit of {limit}")),
        "{setting}"
    );
}

#[test]
fn counts_stop_at_their_defaults() {
    let server = Server::start();
    for (setting, limit) in [
        ("AT", 10_000),
        ("MODELS", 64),
        ("CLASSES", 64),
        ("COMPONENTS", 64),
    ] {
        check_count(&server, setting, limit);
    }
}

#[test]
fn counts_stop_where_they_are_set() {
    for setting in ["AT", "MODELS", "CLASSES", "COMPONENTS", "POINTS"] {
        check_count(
            &Server::with(&[(&format!("TOKENMENU_MAX_{setting}"), "3")]),
            setting,
            3,
        );
    }
}

#[test]
fn plans_stop_at_their_limit() {
    for (server, limit) in [
        (Server::start(), 64),
        (Server::with(&[("TOKENMENU_MAX_PLANS", "3")]), 3),
    ] {
        let post = |count| {
            let plans = list(count, |i| {
                json!({
                    "name": format!("p{i}"),
                    "fee": i,
                    "included": 2 * i,
                    "overage": "blocked",
                })
            });
            server.post(
                "/v1/evaluate",
                &json!({"market": market(10.0), "plans": plans, "list_prices": "keep"}),
            )
        };
        post(limit).ok();
        post(limit + 1).invalid_at("/plans");
    }
}

#[test]
fn a_body_stops_at_its_size_however_it_is_sent() {
    let server = Server::with(&[("TOKENMENU_MAX_JSON_SIZE", "100KiB")]);
    let request = json!({"market": market(1.0)}).to_string();
    // The last is refused long before it is all sent, and the refusal must still arrive.
    for (length, status) in [
        (100 << 10, "200"),
        ((100 << 10) + 1, "413"),
        (32 << 20, "413"),
    ] {
        let body = request.clone() + &" ".repeat(length - request.len());
        for chunked in [false, true] {
            assert_eq!(
                &post_bluntly(&server, &body, chunked)[9..12],
                status,
                "{length} {chunked}"
            );
        }
    }
}
