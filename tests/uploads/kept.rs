//! Usage that is sent once, and kept for later requests.

use serde_json::{Value, json};

use super::{
    ADVICE, AUDIT, CUSTOMERS, EVALUATE, INSPECT, PLANS, PRICES, Upload, by_customer, routes, usage,
};
use crate::harness::{Answer, Server, eventually};

const KEPT_BYTES: &str = "tokenmenu_kept_usage_bytes";
const HIGHER_PRICES: &str = "model,input,output\nlarge,3,10\n";

impl Upload {
    fn asking_to_keep(&self) -> Self {
        self.clone().header("Keep-Usage", "true")
    }

    /// Sends it, and gives the id of its usage.
    fn keep(&self, server: &Server) -> String {
        let answer = self.asking_to_keep().send(server);
        let id = answer.header("kept-usage");
        assert_eq!(id.len(), 32, "{answer:?}");
        id.to_owned()
    }

    fn send_on(&self, id: &str, server: &Server) -> Answer {
        let without_usage = self.clone().without("usage");
        without_usage.header("Kept-Usage", id).send(server)
    }

    /// The answer, which must be the same to the byte with the files and with the id.
    #[track_caller]
    fn same_on(&self, id: &str, server: &Server) -> Answer {
        let (with_files, with_id) = (self.send(server), self.send_on(id, server));
        assert_eq!(
            (with_id.status, &with_id.text),
            (with_files.status, &with_files.text),
            "{} {}",
            self.path,
            self.options
        );
        with_id
    }
}

#[test]
fn one_upload_serves_every_route_as_the_files_would() {
    let server = Server::start();
    let second_file = "date,customer,model,input_tokens,output_tokens\n2026-02,c1,large,7,1\n";
    let in_two_files = |path| Upload::for_route(path).and("usage", "more.csv", second_file);
    let id = in_two_files(INSPECT).keep(&server);
    let routes = routes(&server);
    for path in &routes {
        let upload = in_two_files(path).set("currency", "EUR");
        let answer = upload.same_on(&id, &server);
        assert_eq!(answer.header("kept-usage"), id);
        let input = &answer.ok()["input"];
        let files = input["files"].as_array().unwrap();
        assert_eq!(files.len(), upload.files.len());
        assert_eq!(input["currency"], "EUR");
    }
    let plain = in_two_files(INSPECT).same_on(&id, &server).ok();
    assert_eq!(plain["input"]["currency"], Value::Null);
}

#[test]
fn what_does_not_change_the_reading_needs_no_second_upload() {
    let server = Server::start();
    let of_route = |path| Upload::for_route(path).set("decimal", "comma");
    let comma_prices = "model;input;output\nlarge;2,5;10\n";
    let id = of_route(INSPECT).with("prices", comma_prices).keep(&server);
    // The decimal mark decides what this fee is, so the option must reach the table.
    let comma_plans = "name;fee;included;overage\nPro;1,500;30;1\n";
    let subscribers = by_customer(CUSTOMERS, "plan", &["Pro", ""]);
    for upload in [
        of_route(ADVICE)
            .set("margin", 0.4)
            .set("elasticity", 2)
            .set("behaviour", "paper")
            .set("limits", json!({"max_fee": 100})),
        of_route(AUDIT).with("current_plans", comma_plans),
        of_route(AUDIT).with("subscribers", subscribers),
        of_route(AUDIT).header("Accept", "text/csv"),
        (of_route(EVALUATE).set("plans", Value::Null)).with("proposal", PLANS),
    ] {
        let answer = upload.with("prices", comma_prices).same_on(&id, &server);
        assert_eq!(answer.status, 200, "{}", answer.text);
    }
}

#[test]
fn refusals_are_the_same_too_and_cost_no_second_upload() {
    let server = Server::start();
    let mistaken = Upload::for_route(ADVICE).set("margin", 60);
    let id = mistaken.keep(&server);
    mistaken.same_on(&id, &server).invalid_at("/options/margin");
    for path in [INSPECT, AUDIT] {
        let unknown = Upload::for_route(path).set("currency", "dollars");
        unknown
            .same_on(&id, &server)
            .invalid_at("/options/currency");
    }

    let unpriced = |path| Upload::for_route(path).without("prices");
    let id = unpriced(INSPECT).keep(&server);
    assert_eq!(unpriced(INSPECT).same_on(&id, &server).ok()["ready"], false);
    unpriced(AUDIT).same_on(&id, &server).problem(422);

    let unreadable = Upload::for_route(INSPECT).with("usage", "customer,amount\na,1\nb,lots\n");
    let refusal = unreadable.asking_to_keep().send(&server);
    assert_eq!((refusal.status, refusal.header("kept-usage")), (422, ""));
}

/// A value for a reading option that is not its default.
fn other_value(document: &Value, schema: &Value) -> Value {
    let schema = schema["oneOf"].as_array().map_or(schema, |choices| {
        choices.iter().find(|one| one["type"] != "null").unwrap()
    });
    if let Some(reference) = schema["$ref"].as_str() {
        return document.pointer(&reference[1..]).unwrap()["enum"][0].clone();
    }
    match schema["type"].get(0).unwrap_or(&schema["type"]).as_str() {
        Some("string") => json!("x"),
        Some("number" | "integer") => json!(2),
        Some("boolean") => json!(true),
        Some("array") => json!(["x"]),
        Some("object") => json!({"x": "y"}),
        _ => panic!("no value for {schema}"),
    }
}

#[test]
fn whatever_changes_the_reading_is_a_miss() {
    let server = Server::start();
    let document = server.get("/openapi.json").ok();
    let upload = Upload::for_route(EVALUATE);
    let id = upload.keep(&server);
    let options = &document["components"]["schemas"]["ReadOptions"]["properties"];
    for (name, schema) in options.as_object().unwrap() {
        if name != "currency" {
            let changed = upload.clone().set(name, other_value(&document, schema));
            let miss = changed.send_on(&id, &server).problem(409);
            assert!(miss.contains("other reading options"), "{name}: {miss}");
        }
    }

    let unpriced = upload.clone().without("prices");
    let repriced = upload.clone().with("new_prices", HIGHER_PRICES);
    for (changed, part) in [
        (unpriced.clone().with("prices", HIGHER_PRICES), "`prices`"),
        (
            unpriced.clone().and("prices", "renamed", PRICES),
            "`prices`",
        ),
        (unpriced, "`prices`"),
        (repriced.clone(), "`new_prices`"),
    ] {
        let miss = changed.send_on(&id, &server).problem(409);
        assert!(miss.contains(part) && miss.contains("send the usage again"));
    }

    let id = repriced.keep(&server);
    let other_margin = repriced.clone().set("margin", 0.3);
    other_margin.same_on(&id, &server).ok();
    upload.send_on(&id, &server).problem(409);
    let other_prices = repriced.with("new_prices", PRICES);
    other_prices.send_on(&id, &server).problem(409);
}

#[test]
fn nothing_is_kept_unasked_and_no_id_is_logged_or_repeated() {
    let server = Server::with(&[("TOKENMENU_LOG_LEVEL", "trace")]);
    let upload = Upload::for_route(INSPECT);
    for unasked in [upload.clone(), upload.clone().header("Keep-Usage", "false")] {
        let answer = unasked.send(&server);
        assert_eq!((answer.status, answer.header("kept-usage")), (200, ""));
    }
    assert_eq!(server.metric(KEPT_BYTES), 0.0);

    let id = upload.keep(&server);
    assert_ne!(id, upload.keep(&server));
    upload.send_on(&id, &server).ok();
    assert!(!server.log().contains(&id));
    upload.send_on(&id, &Server::start()).problem(409);

    let empty = upload.clone().with("usage", Vec::new());
    empty.header("Kept-Usage", &id).send(&server).ok();
    let both = upload.clone().header("Kept-Usage", &id).send(&server);
    assert!(both.invalid_at("/usage").contains("not both"));
    upload.header("Keep-Usage", "1").send(&server).problem(400);
}

#[test]
fn what_is_kept_is_bounded_in_bytes() {
    const ROOM: f64 = 100.0 * 1024.0;
    let server = Server::with(&[("TOKENMENU_KEEP_SIZE", "100KiB")]);
    let upload = Upload::for_route(INSPECT);
    let first = upload.keep(&server);
    let each = server.metric(KEPT_BYTES);

    let giant = upload.clone().with("usage", usage(20 * CUSTOMERS));
    let answer = giant.asking_to_keep().send(&server);
    assert_eq!((answer.status, answer.header("kept-usage")), (200, ""));
    upload.send_on(&first, &server).ok();

    for _ in 0..(ROOM / each) as usize {
        upload.keep(&server);
        assert!(server.metric(KEPT_BYTES) <= ROOM);
    }
    upload.send_on(&first, &server).problem(409);

    let keeping_none = Server::with(&[("TOKENMENU_KEEP_SIZE", "0")]);
    let answer = upload.asking_to_keep().send(&keeping_none);
    assert_eq!((answer.status, answer.header("kept-usage")), (200, ""));
}

#[test]
fn what_is_kept_leaves_the_memory_when_its_time_is_up() {
    let server = Server::with(&[("TOKENMENU_KEEP_TIME", "100ms")]);
    let upload = Upload::for_route(INSPECT);
    let id = upload.keep(&server);
    eventually("it is dropped with no further request", || {
        (server.metric(KEPT_BYTES) == 0.0).then_some(())
    });
    upload.send_on(&id, &server).problem(409);
}
