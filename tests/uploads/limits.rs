//! The limits on size, and on the time and the number of uploads.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use super::{ADVICE, AUDIT, CUSTOMERS, EVALUATE, PLANS, Upload, by_customer, routes, usage};
use crate::clients::{begin, rest};
use crate::harness::{Server, eventually};

const FORM: &str = "multipart/form-data; boundary=cut";

fn gzipped(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn usage_stops_at_its_size_after_decompression() {
    let text = usage(CUSTOMERS);
    let limit = (text.len() - 1).to_string();
    let server = Server::with(&[("TOKENMENU_MAX_UPLOAD_SIZE", &limit)]);
    for path in routes(&server) {
        for file in [text.clone().into_bytes(), gzipped(&text)] {
            let upload = Upload::for_route(&path).with("usage", file);
            upload.send(&server).problem(413);
        }
    }
}

#[test]
fn customers_stop_at_their_limit_and_subscribers_count() {
    let limit = CUSTOMERS.to_string();
    let server = Server::with(&[("TOKENMENU_MAX_POINTS", &limit)]);
    for path in routes(&server) {
        let upload = Upload::for_route(&path).with("usage", usage(CUSTOMERS + 1));
        assert!(upload.send(&server).problem(422).contains(&limit), "{path}");
    }
    let with_subscribers =
        |count| Upload::for_route(AUDIT).with("subscribers", by_customer(count, "plan", &["Pro"]));
    with_subscribers(CUSTOMERS).send(&server).ok();
    let refusal = with_subscribers(CUSTOMERS + 1).send(&server);
    assert!(refusal.invalid_at("/subscribers").contains(&limit));
}

#[test]
fn plans_stop_at_their_limit_however_they_are_given() {
    let server = Server::with(&[("TOKENMENU_MAX_PLANS", "1")]);
    let table = format!("{PLANS}Max,100,200,1\n");
    let plan = |name| json!({"name": name, "fee": 5, "included": 8, "overage": "blocked"});
    let list = json!([plan("A"), plan("B")]);
    let mut uploads = vec![
        Upload::for_route(ADVICE).set("plans", 2),
        Upload::for_route(EVALUATE).set("plans", list.clone()),
    ];
    for file in [table, list.to_string()] {
        let proposal = Upload::for_route(EVALUATE).set("plans", json!(null));
        uploads.push(proposal.with("proposal", file.clone()));
        for path in [AUDIT, ADVICE, EVALUATE] {
            uploads.push(Upload::for_route(path).with("current_plans", file.clone()));
        }
    }
    for upload in uploads {
        let refusal = upload.send(&server).problem(422);
        assert!(refusal.contains("limit of 1"), "{}: {refusal}", upload.path);
    }
}

#[test]
fn every_route_waits_for_a_place_among_the_uploads() {
    let server = Server::with(&[("TOKENMENU_MAX_UPLOADS", "1")]);
    let routes = routes(&server);
    let _holder = begin(&server, ADVICE, FORM, 100);
    for path in routes {
        let refusal = Upload::for_route(&path).send(&server);
        assert!(refusal.problem(503).contains("uploads"), "{path}");
        assert_eq!(refusal.header("retry-after"), "1");
    }
}

#[test]
fn a_stalled_upload_is_dropped_on_every_route() {
    let server = Server::with(&[("TOKENMENU_CLIENT_TIMEOUT", "500ms")]);
    let stalled: Vec<_> = (routes(&server).iter())
        .map(|path| begin(&server, path, FORM, 100))
        .collect();
    for stream in stalled {
        assert!(rest(stream).starts_with("HTTP/1.1 408"));
    }
}

#[test]
fn the_time_limit_stops_every_route() {
    let server = Server::with(&[("TOKENMENU_COMPUTE_TIMEOUT", "0.000001")]);
    for path in routes(&server) {
        let refusal = Upload::for_route(&path).send(&server).problem(503);
        assert!(refusal.contains("--compute-timeout"), "{path}: {refusal}");
    }
    eventually("no work is left", || {
        (server.metric("tokenmenu_computations") == 0.0).then_some(())
    });
}
