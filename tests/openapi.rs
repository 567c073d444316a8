//! The OpenAPI document is current, complete and true.

use std::collections::HashSet;

use reqwest::blocking::multipart::Form;
use serde_json::{Value, json};

use crate::harness::{Server, cli, market, root, send};

#[test]
fn the_committed_document_is_current() {
    let committed = std::fs::read_to_string(root("openapi/openapi.json"))
        .unwrap()
        .replace("\r\n", "\n");
    assert!(
        cli(&["openapi"]).stdout == committed,
        "run `cargo run -- openapi > openapi/openapi.json`"
    );
}

#[test]
fn swagger_ui_needs_no_outside_host() {
    let server = Server::start();
    let (page, settings) = (
        server.get("/docs").text,
        server.get("/docs/swagger-initializer.js").text,
    );
    assert!(
        page.contains("swagger-ui") && !page.contains("http://") && !page.contains("https://"),
        "{page}"
    );
    assert!(
        settings.contains(r#""validatorUrl": "none""#) && settings.contains("openapi.json"),
        "{settings}"
    );
}

/// Each operation with its method and path.
pub(crate) fn operations(document: &Value) -> Vec<(String, &str, &Value)> {
    let paths = document["paths"].as_object().unwrap();
    let methods = paths
        .iter()
        .flat_map(|(path, item)| item.as_object().unwrap().iter().map(move |op| (path, op)));
    methods
        .map(|(path, (method, operation))| (method.to_uppercase(), path.as_str(), operation))
        .collect()
}

/// The examples of a body or a parameter, given there or on its schema.
pub(crate) fn examples<'a>(document: &'a Value, holder: &'a Value) -> Vec<&'a Value> {
    let mut found: Vec<_> = holder.get("example").into_iter().collect();
    match &holder["examples"] {
        Value::Object(named) => found.extend(named.values().map(|example| &example["value"])),
        Value::Array(listed) => found.extend(listed),
        _ => {}
    }
    let target = holder["$ref"]
        .as_str()
        .map(|reference| document.pointer(&reference[1..]).unwrap());
    found.extend(
        holder
            .get("schema")
            .or(target)
            .into_iter()
            .flat_map(|schema| examples(document, schema)),
    );
    found
}

/// An upload of every part that has an example.
pub(crate) fn example_form(document: &Value, body: &Value) -> Form {
    let reference = body["schema"]["$ref"].as_str().unwrap();
    let parts = &document.pointer(&reference[1..]).unwrap()["properties"];
    let mut form = Form::new();
    for (name, part) in parts.as_object().unwrap() {
        form = match examples(document, part).first() {
            Some(Value::String(text)) => form.text(name.clone(), text.clone()),
            Some(options) => form.text(name.clone(), options.to_string()),
            None => form,
        };
    }
    form
}

#[test]
fn no_field_has_a_default_that_a_generator_would_make_required() {
    let document: Value = serde_json::from_str(&cli(&["openapi"]).stdout).unwrap();
    let text = document["components"]["schemas"].to_string();
    assert!(!text.contains(r#""default":"#) && text.contains(r#""x-default":"#));
}

#[test]
fn every_csv_answer_has_a_path_of_its_own() {
    let server = Server::start();
    let scenario = json!({"market": market(1.0)});
    assert_eq!(server.put("/v1/scenarios/a.csv", &scenario).status, 201);
    assert_eq!(server.get("/v1/scenarios/a.csv").ok()["name"], "a.csv");
    let table = server.get("/v1/scenarios/a.csv/menu.csv?at=0.75");
    assert_eq!(table.header("content-type"), "text/csv; charset=utf-8");
    let by_format = server.get("/v1/scenarios/a.csv/menu?at=0.75&format=csv");
    assert_eq!(table.text, by_format.text);
    server.get("/v1/scenarios/a.csv/versions.csv").problem(404);

    let document = server.get("/openapi.json").ok();
    for (_, path, operation) in operations(&document) {
        let answers = &operation["responses"]["200"]["content"];
        if answers.get("text/csv").is_some() && answers.get("application/json").is_some() {
            assert!(
                document["paths"][format!("{path}.csv")].is_object(),
                "{path}"
            );
        }
    }
}

#[test]
fn every_route_is_described_and_every_example_works() {
    let server = Server::start();
    let document = server.get("/openapi.json").ok();
    let mut operations = operations(&document);
    // What one example saves, others read.
    operations.sort_by_key(|(method, ..)| (method != "PUT", method == "DELETE"));
    let mut ids = HashSet::new();
    for (method, template, operation) in operations {
        let route = format!("{method} {template}");
        for field in ["summary", "description"] {
            assert!(
                operation[field]
                    .as_str()
                    .is_some_and(|text| !text.is_empty()),
                "{route} has no {field}"
            );
        }
        assert!(
            ids.insert(operation["operationId"].as_str().unwrap()),
            "{route} repeats an operationId"
        );

        let mut path = template.to_owned();
        for parameter in operation["parameters"]
            .as_array()
            .into_iter()
            .flatten()
            .filter(|p| p["in"] == "path")
        {
            let example = *examples(&document, parameter)
                .first()
                .unwrap_or_else(|| panic!("{route}: no example"));
            let text = example
                .as_str()
                .map_or_else(|| example.to_string(), str::to_owned);
            path = path.replace(
                &format!("{{{}}}", parameter["name"].as_str().unwrap()),
                &text,
            );
        }
        let request = || server.request(method.parse().unwrap(), &path);
        let requests = match operation.pointer("/requestBody/content") {
            None => vec![request()],
            Some(content) => match content.get("application/json") {
                Some(body) => examples(&document, body)
                    .into_iter()
                    .map(|example| request().json(example))
                    .collect(),
                None => {
                    let form = example_form(&document, &content["multipart/form-data"]);
                    vec![request().multipart(form)]
                }
            },
        };
        assert!(!requests.is_empty(), "{route} has no example");
        for answer in requests.into_iter().map(send) {
            assert!(answer.status < 300, "{route}: {}", answer.text);
            assert!(
                operation["responses"]
                    .get(answer.status.to_string())
                    .is_some(),
                "{route}: {}",
                answer.status
            );
        }
    }
}

#[test]
fn every_reference_resolves() {
    let text = cli(&["openapi"]).stdout;
    let document: Value = serde_json::from_str(&text).unwrap();
    for rest in text.split("\"$ref\": \"#").skip(1) {
        let pointer = rest.split('"').next().unwrap();
        assert!(
            document.pointer(pointer).is_some(),
            "nothing is at {pointer}"
        );
    }
}

#[test]
fn the_api_page_lists_every_route() {
    let page = std::fs::read_to_string(root("docs/api.md")).unwrap();
    let document = serde_json::from_str(&cli(&["openapi"]).stdout).unwrap();
    for (_, path, _) in operations(&document) {
        let path = path.trim_end_matches(".csv");
        let family = path
            .split('/')
            .nth(2)
            .map(|family| format!("/v1/{family}/…`"));
        assert!(
            page.contains(&format!("{path}`"))
                || family.is_some_and(|family| page.contains(&family)),
            "{path}"
        );
    }
}
