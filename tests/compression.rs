//! Compressed answers, and their ETags.

use std::io::Read;

use flate2::read::GzDecoder;
use reqwest::Method;
use reqwest::blocking::RequestBuilder;
use serde_json::json;

use crate::harness::{Server, market, send};

const MENU: &str = "/v1/scenarios/launch/menu";

fn with_scenario() -> Server {
    let server = Server::start();
    server.put("/v1/scenarios/launch", &json!({"market": market(1.0)}));
    server
}

fn taking_gzip(server: &Server, method: Method, path: &str) -> RequestBuilder {
    let request = server.request(method, path);
    request.header("accept-encoding", "br, gzip;q=0.8")
}

#[test]
fn an_answer_is_compressed_only_for_a_client_that_asks() {
    let server = with_scenario();
    for path in [MENU, "/openapi.json", "/assets/web/css/base.css"] {
        let plain = server.get(path).text;
        let answer = taking_gzip(&server, Method::GET, path).send().unwrap();
        assert_eq!(answer.headers()["content-encoding"], "gzip", "{path}");
        let mut varies = answer.headers().get_all("vary").iter();
        assert!(varies.any(|name| name == "accept-encoding"), "{path}");

        let (packed, mut unpacked) = (answer.bytes().unwrap(), String::new());
        let mut decoder = GzDecoder::new(&packed[..]);
        decoder.read_to_string(&mut unpacked).unwrap();
        assert_eq!(unpacked, plain);
        assert!(packed.len() < plain.len() / 2, "{path}");
    }
    for refusing in ["gzip;q=0", "br", "identity;q=0"] {
        let request = server.request(Method::GET, MENU);
        let answer = send(request.header("accept-encoding", refusing));
        assert_eq!(answer.text, server.get(MENU).text);
    }
}

#[test]
fn each_encoding_has_its_own_tag_and_conditions_take_either() {
    let server = with_scenario();
    let tag_of = |request: RequestBuilder| request.send().unwrap().headers()["etag"].clone();
    let plain = tag_of(server.request(Method::GET, MENU));
    let packed = tag_of(taking_gzip(&server, Method::GET, MENU));
    assert_ne!(plain, packed);
    let again = send(taking_gzip(&server, Method::GET, MENU).header("if-none-match", &packed));
    assert_eq!(again.status, 304);
    assert_eq!(again.header("etag"), packed);

    // One client sees one tag for a version, whether it saves it or reads it.
    let (path, body) = ("/v1/scenarios/launch", json!({"market": market(2.0)}));
    let read = tag_of(taking_gzip(&server, Method::GET, path));
    let save = || taking_gzip(&server, Method::PUT, path).json(&body);
    let saved = tag_of(save().header("if-match", &read));
    assert_eq!(saved, tag_of(taking_gzip(&server, Method::GET, path)));
    send(save().header("if-match", &read)).problem(412);
    let plainly = server.request(Method::PUT, path).json(&body);
    assert_eq!(send(plainly.header("if-match", saved)).status, 200);
}
