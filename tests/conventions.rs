//! What holds for every route.

use reqwest::Method;
use serde_json::json;

use crate::harness::{Server, market, send};

#[test]
fn the_routers_own_errors_are_problems() {
    let server = Server::start();
    assert!(server.get("/v1/nothing").problem(404).contains("/docs"));
    server.get("/docs/nothing.js").problem(404);
    let refusal = send(server.request(Method::DELETE, "/healthz"));
    refusal.problem(405);
    assert!(refusal.header("allow").contains("GET"));
}

#[test]
fn a_request_id_is_kept_or_made_and_is_logged() {
    let server = Server::start();
    let with_id = |id| {
        send(
            server
                .request(Method::GET, "/nothing")
                .header("x-request-id", id),
        )
    };
    assert_eq!(
        with_id("from-the-proxy").header("x-request-id"),
        "from-the-proxy"
    );
    let made = with_id("not \"plain\"").header("x-request-id").to_owned();
    assert_eq!(made.len(), 32);
    assert_ne!(server.get("/healthz").header("x-request-id"), made);
    assert!(server.log().contains("from-the-proxy") && server.log().contains(&made));
}

#[test]
fn json_is_read_whatever_curl_calls_it_and_other_types_are_refused() {
    let server = Server::start();
    let body = json!({"market": market(1.0)}).to_string();
    let post = |name, value, body: &str| {
        send(
            server
                .request(Method::POST, "/v1/menu")
                .header(name, value)
                .body(body.to_owned()),
        )
    };
    for media_type in [
        "application/x-www-form-urlencoded",
        "Application/JSON; charset=utf-8",
    ] {
        post("content-type", media_type, &body).ok();
    }
    post("content-type", "text/csv", &body).problem(415);
    post("content-encoding", "gzip", &body).problem(415);
    assert!(
        post("accept", "*/*", &body[..20])
            .problem(400)
            .contains("line 1")
    );
}
