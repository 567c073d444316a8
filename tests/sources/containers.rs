//! Parquet and ZIP as files, on standard input and as uploads.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::net::TcpListener;

use reqwest::Method;
use reqwest::blocking::multipart::{Form, Part};
use serde_json::{Value, json};

use super::json_of;
use crate::harness::{Answer, Server, root, send, tokenmenu};
use crate::inspect::upload;

const ROUTE: &str = "/v1/usage/inspect";
const DECIMALS: &str = "tests/readers/shapes/parquet-decimal/billing.parquet";
const ARCHIVE: &str = "tests/readers/shapes/zip-of-several/usage.zip";
const PRICES: &str = "tests/readers/shapes/zip-of-several/prices.csv";

fn post(server: &Server, usage: Vec<u8>) -> Answer {
    let form = Form::new().part("usage", Part::bytes(usage));
    send(server.request(Method::POST, ROUTE).multipart(form))
}

#[test]
fn a_file_standard_input_and_an_upload_agree() {
    let server = Server::start();
    for (file, value) in [(DECIMALS, 567.1914), (ARCHIVE, 103.222)] {
        let mut form = Form::new().file("usage", root(file)).unwrap();
        let mut prices = vec![];
        if file == ARCHIVE {
            form = form.file("prices", root(PRICES)).unwrap();
            prices = vec!["--prices", PRICES];
        }
        let input = json_of(&[&["inspect", file], &prices[..]].concat())["input"].take();
        assert!((input["list_value"].as_f64().unwrap() - value).abs() < 1e-9);

        let mut command = tokenmenu();
        command.args(["inspect", "-", "--json"]).args(prices);
        let piped = command.stdin(File::open(root(file)).unwrap()).output();
        let piped: Value = serde_json::from_slice(&piped.unwrap().stdout).unwrap();
        let uploaded = send(server.request(Method::POST, ROUTE).multipart(form)).ok();
        assert_eq!(piped["input"], input);
        assert_eq!(uploaded["input"], input);
    }
}

/// A sound file that is too large to be held in memory, by a gap before its footer.
fn padded_parquet() -> Vec<u8> {
    let mut file = fs::read(root(DECIMALS)).unwrap();
    let footer_bytes = u32::from_le_bytes(file[file.len() - 8..][..4].try_into().unwrap());
    let footer = file.split_off(file.len() - 8 - footer_bytes as usize);
    [file, vec![0; 9 << 20], footer].concat()
}

#[test]
fn only_a_large_file_needs_a_temporary_folder() {
    let server = Server::with(&[("TMPDIR", "/no/such/folder")]);
    post(&server, fs::read(root(DECIMALS)).unwrap()).ok();
    let refusal = post(&server, padded_parquet());
    assert!(refusal.text.contains("set TMPDIR"), "{}", refusal.text);
}

#[test]
fn an_enormous_upload_is_too_large() {
    let server = Server::start();
    for name in ["bomb-repeats", "bomb-page", "bomb-list"] {
        let file = fs::read(root(&format!("tests/fixtures/parquet/{name}.parquet")));
        post(&server, file.unwrap()).problem(413);
    }
}

#[test]
fn the_service_never_connects_to_an_address_that_a_request_names() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let address = listener.local_addr().unwrap();
    let server = Server::start();
    let usage = "customer,model,input_tokens\na,m,1\n";
    for url in [
        format!("postgres://u:p@{address}/db"),
        format!("http://{address}/file"),
    ] {
        let options = json!({"query": "SELECT 1", "url": url}).to_string();
        for route in [ROUTE, "/v1/advice"] {
            for parts in [
                &[("usage", url.as_str())][..],
                &[("prices", &url), ("usage", usage)],
                &[("new_prices", &url), ("usage", usage)],
                &[("options", &options), ("usage", usage)],
            ] {
                let answer = upload(&server, route, parts);
                assert!(answer.status < 500 && answer.json()["ready"] != true);
            }
            let named = Form::new().part("usage", Part::text("").file_name(url.clone()));
            assert!(send(server.request(Method::POST, route).multipart(named)).status < 500);
        }
    }
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}
