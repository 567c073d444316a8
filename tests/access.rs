//! Keys, exposure and CORS.

use reqwest::Method;

use crate::harness::{Server, cli, send};
use crate::openapi::operations;

const KEYS: [(&str, &str); 3] = [
    (
        "TOKENMENU_WRITE_KEYS",
        "old-writer-secret, new-writer-secret",
    ),
    ("TOKENMENU_READ_KEYS", "reader-secret"),
    ("TOKENMENU_LOG_LEVEL", "trace"),
];

#[test]
fn every_api_route_needs_a_key_and_only_a_write_key_saves() {
    let server = Server::with(&KEYS);
    let document = server.get("/openapi.json").ok();
    for (method, template, _) in operations(&document) {
        let path = template.replace("{version}", "1").replace(['{', '}'], "");
        let request = || server.request(method.parse().unwrap(), &path);
        if !path.starts_with("/v1/") {
            assert_eq!(send(request()).status, 200, "{path}");
            continue;
        }
        for refusal in [
            request(),
            request().bearer_auth("reader-secre"),
            request().basic_auth("reader-secret", Some("")),
        ] {
            let refusal = send(refusal);
            refusal.problem(401);
            assert_eq!(refusal.header("www-authenticate"), "Bearer");
        }
        let as_reader = send(request().bearer_auth("reader-secret")).status;
        assert_eq!(
            (as_reader == 401, as_reader == 403),
            (false, method == "PUT" || method == "DELETE"),
            "{path}"
        );
        for key in ["Bearer old-writer-secret", "bearer new-writer-secret"] {
            assert!(
                ![401, 403].contains(&send(request().header("authorization", key)).status),
                "{path}"
            );
        }
    }
    server.get("/v1/nothing?key=reader-secret").problem(401);
    assert!(!server.log().contains("secre") && !server.get("/metrics").text.contains("secre"));
}

/// This client fails with no status if the answer comes while it is sending.
#[test]
fn a_streamed_upload_learns_that_it_needs_a_key() {
    let server = Server::with(&KEYS);
    let body = reqwest::blocking::Body::new(std::io::Cursor::new(vec![b' '; 4 << 20]));
    send(server.request(Method::POST, "/v1/usage/inspect").body(body)).problem(401);
}

#[test]
fn unsafe_or_mistaken_settings_stop_the_start_and_quote_no_secret() {
    for (flags, remedy) in [
        (&["--listen", "0.0.0.0:0"][..], "--allow-anonymous"),
        (&["--write-keys", "a secret"], "separate keys by commas"),
        (
            &["--write-keys", "secret", "--read-keys", "secret"],
            "one list",
        ),
        (
            &["--cors-origins", "app.example.com"],
            "a scheme and a host",
        ),
        (
            &["--database", "mysql://user:secret@127.0.0.1/db"],
            "postgres://",
        ),
        (
            &["--database", "sqlite:no/such/directory/db"],
            "directory exists",
        ),
        (&["--max-json-size", "lots"], "64MiB"),
    ] {
        let listen = if flags[0] == "--listen" {
            &[][..]
        } else {
            &["--listen", "127.0.0.1:0"]
        };
        let run = cli(&[&["serve"], listen, flags].concat());
        assert!(
            !run.success && run.stderr.contains(remedy) && !run.stderr.contains("secret"),
            "{run:?}"
        );
    }
}

#[test]
fn only_listed_origins_may_call_from_a_browser() {
    let preflight = |server: &Server, origin| {
        let request = server
            .request(Method::OPTIONS, "/v1/scenarios/launch")
            .header("origin", origin);
        send(request.header("access-control-request-method", "PUT"))
    };
    const ALLOWED: &str = "access-control-allow-origin";
    assert_eq!(
        preflight(&Server::start(), "https://app.example.com").header(ALLOWED),
        ""
    );

    let server = Server::with(&[
        KEYS[0],
        (
            "TOKENMENU_CORS_ORIGINS",
            "https://App.example.com/,http://localhost:3000",
        ),
    ]);
    let listed = preflight(&server, "https://app.example.com");
    assert_eq!(
        (listed.status, listed.header(ALLOWED)),
        (200, "https://app.example.com")
    );
    assert!(
        listed
            .header("access-control-allow-headers")
            .contains("if-match")
    );
    assert_eq!(
        preflight(&server, "https://other.example.com").header(ALLOWED),
        ""
    );
    // A page can read why it was refused.
    let refusal = send(
        server
            .request(Method::GET, "/v1/scenarios")
            .header("origin", "http://localhost:3000"),
    );
    assert_eq!(
        (refusal.status, refusal.header(ALLOWED)),
        (401, "http://localhost:3000")
    );
    assert!(
        refusal
            .header("access-control-expose-headers")
            .contains("etag")
    );
}
