//! Each limit, at its value and just past it.

use reqwest::Method;
use reqwest::blocking::Body;
use serde_json::{Value, json};

use crate::harness::{Server, market, send};

fn list(count: usize, entry: impl Fn(usize) -> Value) -> Value {
    (1..=count).map(entry).collect()
}

/// `count` of the things that `setting` limits, and the place for them in a request for a menu.
fn crowd(setting: &str, count: usize) -> (&'static str, Value) {
    let component = |i| json!({"weight": 1, "buyers": {"uniform": {"min": 0, "max": i}}});
    match setting {
        "AT" => ("/at", list(count, Value::from)),
        "MODELS" => ("/market/models", list(count, |i| json!({"name": format!("m{i}"), "cost_index": i}))),
        "CLASSES" => {
            ("/market/models/0/inference/classes", list(count, |i| json!({"name": format!("c{i}"), "cost": i})))
        }
        "COMPONENTS" => ("/market/buyers", json!({"mixture": {"components": list(count, component)}})),
        _ => ("/market/buyers", json!({"points": {"values": list(count, Value::from)}})),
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
    assert!(post(limit + 1).problem(422).contains(&format!("limit of {limit}")), "{setting}");
}

#[test]
fn counts_stop_at_their_defaults() {
    let server = Server::start();
    for (setting, limit) in [("AT", 10_000), ("MODELS", 64), ("CLASSES", 64), ("COMPONENTS", 64)] {
        check_count(&server, setting, limit);
    }
}

#[test]
fn counts_stop_where_they_are_set() {
    for setting in ["AT", "MODELS", "CLASSES", "COMPONENTS", "POINTS"] {
        check_count(&Server::with(&[(&format!("TOKENMENU_MAX_{setting}"), "3")]), setting, 3);
    }
}

#[test]
fn a_body_stops_at_its_size_however_it_is_sent() {
    let server = Server::with(&[("TOKENMENU_MAX_JSON_SIZE", "100KiB")]);
    let padded = |length| {
        let mut body = json!({"market": market(1.0)}).to_string().into_bytes();
        body.resize(length, b' ');
        body
    };
    let post = |body: Body| send(server.request(Method::POST, "/v1/menu").body(body));
    for wrap in [Body::from, |bytes: Vec<u8>| Body::new(std::io::Cursor::new(bytes))] {
        post(wrap(padded(100 << 10))).ok();
        post(wrap(padded((100 << 10) + 1))).problem(413);
    }
}

/// Many clients read nothing until they have sent everything.
#[test]
fn a_refusal_reaches_a_client_that_is_still_sending() {
    use std::io::{Read, Write};
    let server = Server::with(&[("TOKENMENU_MAX_JSON_SIZE", "1KiB")]);
    let body = vec![b' '; 32 << 20];
    let mut client =
        server.connect(&format!("POST /v1/menu HTTP/1.1\r\nHost: test\r\nContent-Length: {}\r\n\r\n", body.len()));
    client.write_all(&body).unwrap();
    let mut answer = String::new();
    client.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 413"), "{answer}");
}
