//! Logs, metrics, the health command, and the operations page's list of settings.

use reqwest::Method;
use serde_json::Value;

use crate::harness::{Server, cli, root, send};

#[test]
fn logs_are_json_lines_that_name_no_path() {
    let server = Server::start();
    let id = server
        .get("/acme-corp?customer=acme-corp")
        .header("x-request-id")
        .to_owned();
    let log = server.log();
    let lines: Vec<Value> = log
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let line = lines.iter().find(|line| line["span"]["id"] == id).unwrap();
    assert_eq!(
        (&line["route"], &line["status"]),
        (&"unmatched".into(), &404.into())
    );
    assert!(!log.contains("acme-corp"));
}

#[test]
fn metrics_have_buckets_and_few_labels() {
    let server = Server::start();
    for path in ["/one", "/two"] {
        send(server.request(Method::from_bytes(b"INVENTED").unwrap(), path));
    }
    let labels = r#"method="OTHER",route="unmatched",status="404""#;
    assert_eq!(
        server.metric(&format!(
            "tokenmenu_http_request_duration_seconds_count{{{labels}}}"
        )),
        2.0
    );
    assert_eq!(
        server.metric(&format!(
            "tokenmenu_http_request_duration_seconds_bucket{{{labels},le=\"120\"}}"
        )),
        2.0
    );
}

#[test]
fn the_health_command_follows_the_server() {
    let server = Server::start();
    assert!(cli(&["health", "--ready", "--listen", server.address()]).success);
    // It accepts connections and never answers, like a server that hangs.
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let run = cli(&[
        "health",
        "--listen",
        &silent.local_addr().unwrap().to_string(),
    ]);
    assert!(
        !run.success && run.stderr.contains("did not answer"),
        "{run:?}"
    );
}

#[test]
fn a_port_in_use_is_explained() {
    let server = Server::start();
    let run = cli(&["serve", "--listen", server.address()]);
    assert!(
        !run.success && run.stderr.contains("change --listen"),
        "{run:?}"
    );
}

#[test]
fn every_flag_has_its_variable_and_is_on_the_operations_page() {
    let page = std::fs::read_to_string(root("docs/operations.md")).unwrap();
    let help = cli(&["serve", "--help"]).stdout;
    let flags: Vec<_> = help
        .lines()
        .filter_map(|line| line.strip_prefix("      --")?.split(' ').next())
        .collect();
    assert!(flags.contains(&"listen"));
    for flag in flags {
        assert!(
            help.contains(&format!(
                "[env: TOKENMENU_{}",
                flag.to_uppercase().replace('-', "_")
            )),
            "{flag}"
        );
        assert!(page.contains(&format!("| `--{flag}` |")), "{flag}");
    }
}
