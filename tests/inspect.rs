//! Reading usage through POST /v1/usage/inspect and `tokenmenu inspect`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use reqwest::Method;
use reqwest::blocking::multipart::{Form, Part};
use serde_json::{Value, json};

use crate::harness::{Answer, Server, cli, eventually, root, send, tokenmenu};

pub(crate) const EXAMPLE_USAGE: &str = "tests/fixtures/released/usage.csv";
pub(crate) const EXAMPLE_PRICES: &str = "tests/fixtures/released/prices.csv";
const ROUTE: &str = "/v1/usage/inspect";
const USAGE: &str =
    "customer,model,input_tokens,output_tokens\nacme,large,2000000,1000000\nbolt,large,1000000,0\n";
const PRICES: &str = "model,input,output\nlarge,2,8\n";

/// Sends these parts, each a name and its content, in this order.
pub(crate) fn upload(server: &Server, path: &str, parts: &[(&'static str, &str)]) -> Answer {
    let form = parts.iter().fold(Form::new(), |form, (name, text)| {
        form.part(*name, Part::text(text.to_string()))
    });
    send(server.request(Method::POST, path).multipart(form))
}

#[test]
fn the_route_and_the_command_agree_on_the_released_example() {
    let form = Form::new()
        .file("usage", root(EXAMPLE_USAGE))
        .unwrap()
        .file("prices", root(EXAMPLE_PRICES))
        .unwrap();
    let answer = send(Server::start().request(Method::POST, ROUTE).multipart(form)).ok();
    let printed = cli(&[
        "inspect",
        EXAMPLE_USAGE,
        "--prices",
        EXAMPLE_PRICES,
        "--json",
    ]);
    assert_eq!(
        printed.stderr, "",
        "a progress bar belongs on a terminal only"
    );
    let printed: Value =
        serde_json::from_str(&printed.stdout.replace(EXAMPLE_USAGE, "usage.csv")).unwrap();
    assert_eq!(answer, printed);
    let input = &answer["input"];
    assert_eq!(
        json!([
            input["rows"],
            input["customers"],
            input["months"],
            input["warnings"]
        ]),
        json!([4800, 400, 3.0, []])
    );
    let report = cli(&["inspect", EXAMPLE_USAGE, "--prices", EXAMPLE_PRICES]).stdout;
    assert!(
        report.contains("2026-01-01 to 2026-03-31, 3 months")
            && report.contains("Largest customers"),
        "{report}"
    );
}

#[test]
fn the_documented_example_works() {
    let server = Server::start();
    let fields =
        &server.get("/openapi.json").ok()["components"]["schemas"]["InspectForm"]["properties"];
    let example = |name: &str| fields[name]["example"].as_str().unwrap();
    let answer = upload(
        &server,
        ROUTE,
        &[("prices", example("prices")), ("usage", example("usage"))],
    )
    .ok();
    assert_eq!(answer["input"]["list_value"], 30.0);
}

#[test]
fn small_files_come_in_any_order_and_add_up() {
    let parts = [
        ("usage", USAGE),
        ("options", r#"{"months": 2}"#),
        ("usage", "customer,amount\nacme,5\n"),
        ("prices", PRICES),
    ];
    let answer = upload(&Server::start(), ROUTE, &parts).ok();
    assert_eq!(
        json!([
            answer["ready"],
            answer["input"]["months"],
            answer["input"]["list_value"]
        ]),
        json!([true, 2.0, 19.0])
    );
    assert_eq!(
        json!([
            answer["largest_customers"][0]["id"],
            answer["largest_customers"][0]["list_value"]
        ]),
        json!(["acme", 17.0])
    );
}

#[test]
fn a_large_file_streams_if_it_comes_last() {
    let server = Server::start();
    let large = format!(
        "customer,amount,note\n{}",
        format!("acme,1,{}\n", "x".repeat(4000)).repeat(4500)
    );
    let answer = upload(
        &server,
        ROUTE,
        &[
            ("options", "{}"),
            ("usage", "customer,amount\nb,1\n"),
            ("usage", &large),
        ],
    );
    assert_eq!(answer.ok()["input"]["list_value"], 4501.0);
    let late = upload(&server, ROUTE, &[("usage", &large), ("options", "{}")]);
    assert!(late.invalid_at("/options").contains("before it"));
    // The refusal must reach a client that is still sending.
    let broken = large.replacen("acme,1", "acme,one", 1).repeat(3);
    assert!(
        upload(&server, ROUTE, &[("usage", &broken)])
            .invalid_at("/usage")
            .contains("row 2")
    );
}

#[test]
fn a_refusal_shows_the_columns_and_an_option_mends_it() {
    let (server, usage) = (Server::start(), "who,amount\nacme,5\n");
    let refusal = upload(&server, ROUTE, &[("usage", usage)]);
    assert!(refusal.invalid_at("/usage").contains("customer_column"));
    let file = &refusal.json()["files"][0];
    assert_eq!(
        file["columns"][0],
        json!({"name": "who", "role": null, "examples": ["acme"]})
    );
    assert_eq!(
        file["mapping"][0],
        json!({"role": "customer", "option": "customer_column", "column": null})
    );
    let mended = upload(
        &server,
        ROUTE,
        &[
            ("usage", usage),
            ("options", r#"{"customer_column": "who"}"#),
        ],
    )
    .ok();
    assert_eq!(mended["files"][0]["mapping"][0]["column"], "who");
}

#[test]
fn missing_prices_are_a_need_and_no_error() {
    let answer = upload(&Server::start(), ROUTE, &[("usage", USAGE), ("prices", "")]).ok();
    assert_eq!(
        json!([answer["ready"], answer["needs"][0]["pointer"]]),
        json!([false, "/prices"])
    );
    assert_eq!(answer["largest_customers"][0]["share"], 0.75);
}

#[test]
fn each_fault_of_an_upload_has_its_pointer() {
    let server = Server::start();
    for (part, text, pointer) in [
        ("options", r#"{"month": 2}"#, "/options/month"),
        ("options", r#"{"months": "2"}"#, "/options/months"),
        ("options", r#"{"months": 0}"#, "/options/months"),
        (
            "options",
            r#"{"months": 1, "months": 2}"#,
            "/options/months",
        ),
        ("options", r#"{"decimal": "dot"}"#, "/options/decimal"),
        (
            "options",
            r#"{"model_aliases": {"a/b": 1}}"#,
            "/options/model_aliases/a~1b",
        ),
        (
            "options",
            r#"{"customer_column": "nobody"}"#,
            "/options/customer_column",
        ),
        ("options", "[]", "/options"),
        ("prices", "model,input,output\nlarge,cheap,8\n", "/prices"),
        ("prices", "https://example.invalid/prices.json", "/prices"),
        ("usage", "", "/usage"),
        ("margin", "0.6", "/margin"),
    ] {
        upload(&server, ROUTE, &[("usage", USAGE), (part, text)]).invalid_at(pointer);
    }
    upload(&server, ROUTE, &[("prices", PRICES)]).invalid_at("/usage");
    upload(&server, ROUTE, &[("prices", PRICES), ("prices", PRICES)]).invalid_at("/prices");
    upload(&server, ROUTE, &[("options", "{"), ("usage", USAGE)]).problem(400);
    server.post(ROUTE, &json!({})).problem(415);
    let cut =
        "--b\r\nContent-Disposition: form-data; name=\"usage\"\r\n\r\ncustomer,amount\nacme,5\n";
    send(
        server
            .request(Method::POST, ROUTE)
            .header("content-type", "multipart/form-data; boundary=b")
            .body(cut),
    )
    .problem(400);
}

#[test]
fn the_limits_hold_to_the_byte_and_the_customer() {
    let server = Server::with(&[
        ("TOKENMENU_MAX_UPLOAD_SIZE", "30"),
        ("TOKENMENU_MAX_POINTS", "2"),
    ]);
    let sent = |rows: &str| {
        upload(
            &server,
            ROUTE,
            &[("usage", &format!("customer,amount\n{rows}"))],
        )
    };
    sent("a,1\nb,1\na,100\n").ok();
    sent("a,1\nb,1\na,1000\n").problem(413);
    assert!(
        sent("a,1\nb,1\nc,1\n")
            .invalid_at("/usage")
            .contains("2 customers")
    );
}

#[test]
fn reading_stops_at_the_time_limit() {
    let server = Server::with(&[("TOKENMENU_COMPUTE_TIMEOUT", "1ms")]);
    let usage = format!("customer,amount\n{}", "acme,1\n".repeat(2_000_000));
    assert!(
        upload(&server, ROUTE, &[("usage", &usage)])
            .problem(503)
            .contains("reading was stopped")
    );
}

#[test]
fn a_client_that_leaves_frees_its_place() {
    let server = Server::with(&[("TOKENMENU_MAX_UPLOADS", "1")]);
    let start = format!(
        "POST {ROUTE} HTTP/1.1\r\nHost: x\r\nContent-Type: multipart/form-data; \
         boundary=b\r\nContent-Length: 9999\r\nExpect: 100-continue\r\n\r\n"
    );
    let mut stalled = server.connect(&start);
    stalled.read_exact(&mut [0; 12]).unwrap();
    upload(&server, ROUTE, &[("usage", USAGE)]).problem(503);
    drop(stalled);
    eventually("the place is free", || {
        (upload(&server, ROUTE, &[("usage", USAGE)]).status == 200).then_some(())
    });
}

fn piped(args: &[&str], input: &str) -> (String, String) {
    let mut command = tokenmenu();
    command
        .arg("inspect")
        .args(args)
        .env("NO_PROXY", "127.0.0.1");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that fails early does not read its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let (stdout, stderr) = (
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    );
    assert_eq!(
        output.status.success(),
        !stderr.contains("error: "),
        "{stderr}"
    );
    (stdout, stderr)
}

#[test]
fn the_command_names_the_row_the_column_and_the_option() {
    let (stdout, stderr) = piped(&["-"], "customer;amount\nacme;1.234\n");
    assert!(stdout.contains("semicolons"), "{stdout}");
    assert!(
        stderr.starts_with("error: standard input, row 2, column \"amount\"")
            && stderr.contains("--decimal"),
        "{stderr}"
    );
    assert!(
        piped(
            &["-", "--decimal", "comma"],
            "customer;amount\nacme;1.234\n"
        )
        .0
        .contains("1,234.00")
    );
    assert!(
        piped(&["-", "nothing.csv"], USAGE)
            .1
            .contains("cannot read nothing.csv")
    );
    assert!(
        piped(&["-", "--prices", "-"], USAGE)
            .1
            .contains("only once")
    );
}

#[test]
fn a_customers_name_never_becomes_a_formula() {
    let (csv, _) = piped(&["-", "--csv"], "customer,amount\n=1+1,5\n");
    assert_eq!(
        csv,
        "customer,list_value,own_cost,total_tokens,requests\r\n'=1+1,5.0,,0,0.0\r\n"
    );
}

/// Answers one request with each of `answers`; an empty one stalls. Returns its URL and a count of
/// requests.
fn mock(answers: Vec<String>) -> (String, Arc<AtomicUsize>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!(
        "http://{}/prices.csv?key=secret",
        listener.local_addr().unwrap()
    );
    let requests = Arc::new(AtomicUsize::new(0));
    let count = Arc::clone(&requests);
    std::thread::spawn(move || {
        for (answer, stream) in answers.into_iter().zip(listener.incoming()) {
            let mut stream = BufReader::new(stream.unwrap());
            stream
                .by_ref()
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .for_each(drop);
            count.fetch_add(1, Ordering::SeqCst);
            let _ = if answer.is_empty() {
                stream.read(&mut [0]).map(drop)
            } else {
                stream.get_mut().write_all(answer.as_bytes())
            };
        }
    });
    (url, requests)
}

fn http(status: &str, length: usize, body: &str) -> String {
    format!("HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}")
}

#[test]
fn a_price_list_is_fetched_with_retries() {
    let (url, requests) = mock(vec![
        http("503 Busy", 0, ""),
        http("200 OK", 999, "model,in"),
        http("200 OK", PRICES.len(), PRICES),
    ]);
    assert!(piped(&["-", "--prices", &url], USAGE).0.contains("14.00"));
    assert_eq!(requests.load(Ordering::SeqCst), 3);
}

#[test]
fn a_fetch_gives_up_clearly_and_keeps_secrets() {
    let endless = format!(
        "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n{}",
        "x".repeat(65 << 20)
    );
    for (answers, timeout, words) in [
        (vec![http("404 Not Found", 0, "")], "60s", "404 Not Found;"),
        (
            vec![http("500 Oops", 0, ""); 3],
            "60s",
            "500 Internal Server Error, in 3 tries",
        ),
        (vec![http("200 OK", 1 << 30, "")], "60s", "64 MiB"),
        (vec![endless], "60s", "64 MiB"),
        (vec![String::new(); 3], "100ms", "timed out"),
    ] {
        let (_, stderr) = piped(
            &[
                "-",
                "--prices",
                &mock(answers).0,
                "--prices-timeout",
                timeout,
            ],
            USAGE,
        );
        assert!(
            stderr.contains(words) && !stderr.contains("secret"),
            "{stderr}"
        );
    }
}
