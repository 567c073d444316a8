//! What holds for every route.

use reqwest::Method;

use crate::harness::{Server, send};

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
    let with_id = |id| send(server.request(Method::GET, "/nothing").header("x-request-id", id));
    assert_eq!(with_id("from-the-proxy").header("x-request-id"), "from-the-proxy");
    let made = with_id("not \"plain\"").header("x-request-id").to_owned();
    assert_eq!(made.len(), 36);
    assert_ne!(server.get("/healthz").header("x-request-id"), made);
    assert!(server.log().contains("from-the-proxy") && server.log().contains(&made));
}
