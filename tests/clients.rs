//! Clients that are slow, too many, or still there at shutdown.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use reqwest::Method;
use serde_json::{Value, json};

use crate::durability::at_once;
use crate::harness::{Server, eventually, market, send};

/// Starts a request, and returns once its handler is waiting for the body.
pub(crate) fn begin(server: &Server, path: &str, media_type: &str, length: usize) -> TcpStream {
    let mut stream = server.connect(&format!(
        "POST {path} HTTP/1.1\r\nHost: test\r\nConnection: close\r\nExpect: 100-continue\r\n\
         Content-Type: {media_type}\r\nContent-Length: {length}\r\n\r\n"
    ));
    let mut go_ahead = [0; 25];
    stream.read_exact(&mut go_ahead).unwrap();
    assert_eq!(&go_ahead, b"HTTP/1.1 100 Continue\r\n\r\n");
    stream
}

fn begin_menu(server: &Server, length: usize) -> TcpStream {
    begin(server, "/v1/menu", "application/json", length)
}

/// All that the server sends before it closes.
pub(crate) fn rest(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}

/// Asks for a menu as many clients do: reading nothing until everything is sent.
pub(crate) fn post_bluntly(server: &Server, body: &str, chunked: bool) -> String {
    let framed = if chunked {
        format!(
            "Transfer-Encoding: chunked\r\n\r\n{:x}\r\n{body}\r\n0\r\n\r\n",
            body.len()
        )
    } else {
        format!("Content-Length: {}\r\n\r\n{body}", body.len())
    };
    rest(server.connect(&format!(
        "POST /v1/menu HTTP/1.1\r\nHost: test\r\nConnection: close\r\n{framed}"
    )))
}

fn many_points(count: u32) -> Value {
    let mut market = market(1.0);
    market["buyers"] = json!({"points": {"values": (1..=count).collect::<Vec<_>>()}});
    json!({"market": market})
}

#[test]
fn stalled_and_trickling_clients_are_dropped() {
    let server = Server::with(&[
        ("TOKENMENU_CLIENT_TIMEOUT", "500ms"),
        ("TOKENMENU_MAX_CONNECTIONS", "1"),
    ]);
    // Each of these can connect only because the one before was dropped.
    let stalled_headers = server.connect("POST /v1/menu HTTP/1.1\r\nHost:");
    let stalled_body = begin_menu(&server, 100);
    let mut trickle = begin_menu(&server, 100);
    assert_eq!(rest(stalled_headers), "");
    assert!(rest(stalled_body).starts_with("HTTP/1.1 408"));
    for _ in 0..8 {
        trickle.write_all(b" ").unwrap();
        std::thread::sleep(Duration::from_millis(100));
    }
    // Had the server been willing to wait on, this would end the body, and be answered with a 400.
    let _ = trickle.write_all(&[b' '; 92]);
    let mut status = [0; 12];
    trickle.read_exact(&mut status).unwrap();
    assert_eq!(&status, b"HTTP/1.1 408");

    let _never_reads = server
        .connect(&"GET /docs/swagger-ui-bundle.js HTTP/1.1\r\nHost: test\r\n\r\n".repeat(100));
    server.get("/healthz").ok();
}

#[test]
fn large_bodies_share_a_bounded_room() {
    let server = Server::with(&[
        ("TOKENMENU_MAX_JSON_SIZE", "1MiB"),
        ("TOKENMENU_MAX_BUFFERED_SIZE", "1MiB"),
    ]);
    let holder = begin_menu(&server, 1 << 20);
    let large = many_points(10_000);
    for chunked in [false, true] {
        let refusal = post_bluntly(&server, &large.to_string(), chunked);
        assert!(
            refusal.starts_with("HTTP/1.1 503") && refusal.contains("retry-after: 1"),
            "{refusal}"
        );
    }
    server.post("/v1/menu", &many_points(10)).ok();
    drop(holder);
    eventually("the room is free", || {
        (server.post("/v1/menu", &large).status == 200).then_some(())
    });
}

#[test]
fn uploads_take_turns_and_a_stalled_one_is_dropped() {
    const FORM: &str = "multipart/form-data; boundary=cut";
    let server = Server::with(&[("TOKENMENU_MAX_UPLOADS", "1")]);
    let upload = || {
        send(
            server
                .request(Method::POST, "/v1/usage/inspect")
                .header("content-type", FORM)
                .body("--cut--\r\n"),
        )
    };
    let holder = begin(&server, "/v1/usage/inspect", FORM, 100);
    assert!(upload().problem(503).contains("uploads"));
    drop(holder);
    eventually("the upload's place is free", || {
        (upload().status == 422).then_some(())
    });

    let server = Server::with(&[("TOKENMENU_CLIENT_TIMEOUT", "500ms")]);
    assert!(rest(begin(&server, "/v1/usage/inspect", FORM, 100)).starts_with("HTTP/1.1 408"));
}

#[test]
fn excess_load_is_shed_and_the_server_recovers() {
    let server = Server::with(&[("TOKENMENU_WORKERS", "1"), ("TOKENMENU_MAX_QUEUE", "0")]);
    let request = many_points(100_000);
    let refusal = eventually("a request is shed", || {
        let answers = at_once(6, |_| server.post("/v1/menu", &request));
        assert!(
            answers
                .iter()
                .all(|answer| [200, 503].contains(&answer.status))
        );
        answers.into_iter().find(|answer| answer.status == 503)
    });
    assert_eq!(refusal.header("retry-after"), "1");
    server.post("/v1/menu", &request).ok();
}

#[test]
fn the_time_limit_is_a_503_that_frees_the_worker() {
    let server = Server::with(&[("TOKENMENU_COMPUTE_TIMEOUT", "1ms")]);
    let request = many_points(300_000);
    let stopped = || {
        server
            .post("/v1/menu", &request)
            .problem(503)
            .contains("--compute-timeout")
            .then_some(())
    };
    eventually("a computation starts in time and is stopped", stopped);
    eventually("the worker is free", || {
        (server.metric("tokenmenu_computations") == 0.0).then_some(())
    });
    assert_eq!(server.metric("tokenmenu_computation_timeouts_total"), 1.0);
}

#[test]
fn probes_answer_while_every_worker_is_busy_and_leaving_stops_the_work() {
    let server = Server::with(&[
        ("TOKENMENU_WORKERS", "2"),
        ("TOKENMENU_COMPUTE_TIMEOUT", "1h"),
    ]);
    let mut search = many_points(100_000);
    search.as_object_mut().unwrap().extend([
        ("count".into(), json!(64)),
        ("format".into(), json!("min_spend")),
        ("list_prices".into(), json!("keep")),
    ]);
    let body = search.to_string();
    let mut clients = [0, 1].map(|_| begin(&server, "/v1/tiers", "application/json", body.len()));
    clients
        .iter_mut()
        .for_each(|client| client.write_all(body.as_bytes()).unwrap());
    let load_is = |load| (server.metric("tokenmenu_computations") == load).then_some(());
    eventually("both workers are busy", || load_is(2.0));
    server.get("/healthz").ok();
    server.get("/readyz").ok();
    drop(clients);
    let left = r#"tokenmenu_http_request_duration_seconds_count{method="POST",route="/v1/tiers",status="499"}"#;
    eventually("both are given up", || {
        load_is(0.0).filter(|()| server.metric(left) == 2.0)
    });
}

#[test]
#[cfg(unix)]
fn sigterm_finishes_requests_in_flight() {
    let mut server = Server::start();
    let body = many_points(10).to_string();
    let (mut in_flight, _idle) = (begin_menu(&server, body.len()), server.connect(""));
    server.signal("TERM");
    eventually("the server is stopping", || {
        server.log().contains("stopping").then_some(())
    });
    in_flight.write_all(body.as_bytes()).unwrap();
    assert!(rest(in_flight).starts_with("HTTP/1.1 200"));
    assert!(eventually("the server ends", || server.process.try_wait().unwrap()).success());
}

#[test]
#[cfg(unix)]
fn a_stalled_request_cannot_hold_up_shutdown() {
    let mut server = Server::with(&[
        ("TOKENMENU_SHUTDOWN_TIMEOUT", "100ms"),
        ("TOKENMENU_CLIENT_TIMEOUT", "1h"),
    ]);
    let _stalled = begin_menu(&server, 100);
    server.signal("TERM");
    eventually("the server ends", || server.process.try_wait().unwrap());
    assert!(server.log().contains("cut off"));
}
