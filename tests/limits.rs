//! Each limit, at its value and just past it.

use std::io::Write;

use reqwest::blocking::RequestBuilder;
use serde_json::{Value, json};

use crate::clients::{begin, post_bluntly};
use crate::harness::{Server, eventually, market, send};
use crate::openapi::{example_form, examples, operations};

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

/// A route that takes a body, and its example from the OpenAPI document.
struct Example {
    route: String,
    is_json: bool,
    request: RequestBuilder,
}

fn every_example_with_a_body(server: &Server) -> Vec<Example> {
    let document = server.get("/openapi.json").ok();
    let mut found = Vec::new();
    for (method, template, operation) in operations(&document) {
        let Some(content) = operation.pointer("/requestBody/content") else {
            continue;
        };
        let request = server.request(method.parse().unwrap(), &template.replace(['{', '}'], ""));
        let json = content.get("application/json");
        found.push(Example {
            route: format!("{method} {template}"),
            is_json: json.is_some(),
            request: match json {
                Some(body) => request.json(examples(&document, body)[0]),
                None => request.multipart(example_form(&document, &content["multipart/form-data"])),
            },
        });
    }
    found
}

#[test]
fn every_json_route_stops_at_the_size_limit() {
    let server = Server::with(&[("TOKENMENU_MAX_JSON_SIZE", "8")]);
    for example in every_example_with_a_body(&server) {
        if example.is_json {
            assert_eq!(send(example.request).status, 413, "{}", example.route);
        }
    }
}

/// The pool is what applies the queue's limit and the time limit.
#[test]
fn every_route_that_takes_a_body_works_on_the_compute_pool() {
    let server = Server::with(&[
        ("TOKENMENU_WORKERS", "1"),
        ("TOKENMENU_MAX_QUEUE", "0"),
        ("TOKENMENU_MAX_UPLOADS", "100"),
        ("TOKENMENU_COMPUTE_TIMEOUT", "1h"),
    ]);
    let examples = every_example_with_a_body(&server);
    // It is small enough to be parsed at once, so it holds the only place with no gap.
    let mut market = market(1.0);
    market["buyers"] = json!({"points": {"values": list(2500, Value::from)}});
    let search = json!({
        "market": market, "count": 64, "format": "min_spend", "list_prices": "keep",
    });
    let body = search.to_string();
    let mut holder = begin(&server, "/v1/tiers", "application/json", body.len());
    holder.write_all(body.as_bytes()).unwrap();
    eventually("the only place is taken", || {
        (server.metric("tokenmenu_computations") == 1.0).then_some(())
    });
    // All at once, so that the search has no time to end.
    std::thread::scope(|threads| {
        for Example { route, request, .. } in examples {
            threads.spawn(move || {
                let answer = send(request);
                let refusal = (answer.status, answer.header("retry-after"));
                assert_eq!(refusal, (503, "1"), "{route}");
            });
        }
    });
}
