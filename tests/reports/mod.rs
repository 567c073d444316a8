//! Saving, reading, listing and deleting reports.

mod answers;
mod comparison;
mod names;
mod tables;

use reqwest::Method;
use serde_json::{Value, json};

use self::answers::{SAMPLES, Sample};
use crate::harness::database::{Database, on_both_databases};
use crate::harness::{Answer, Server, root, send};
use crate::scenarios::{all_pages, scenario};

on_both_databases!(versions_and_conditions_are_as_for_scenarios);

pub(crate) const REPORT: &str = "/v1/reports/launch";

/// The least report of an audit, in which today's revenue is `revenue`.
pub(crate) fn report(revenue: f64) -> Value {
    json!({"kind": "audit", "answer": {"current": {"revenue": revenue}, "plans": []}})
}

fn path(name: &str) -> String {
    format!("/v1/reports/{name}")
}

/// Saves an answer, and returns it as it is read back.
#[track_caller]
fn keep(server: &Server, name: &str, kind: &str, answer: &Value) -> Value {
    let saved = server.put(&path(name), &json!({"kind": kind, "answer": answer}));
    assert!(saved.status < 300, "{name}: {}", saved.text);
    server.get(&path(name)).ok()["answer"].take()
}

fn with_samples() -> Server {
    let server = Server::start();
    for Sample { name, kind, answer } in SAMPLES.iter() {
        keep(&server, name, kind, answer);
    }
    server
}

fn put_text(server: &Server, body: &str) -> Answer {
    send(server.request(Method::PUT, REPORT).body(body.to_owned()))
}

fn versions_and_conditions_are_as_for_scenarios(database: &Database) {
    let server = database.serve();
    let request = |method, query: &str| server.request(method, &format!("{REPORT}{query}"));
    let put_if = |condition, etag: &str| {
        send(
            request(Method::PUT, "")
                .header(condition, etag)
                .json(&report(2.0)),
        )
    };
    // A scenario of the same name is another thing.
    server.put("/v1/scenarios/launch", &scenario(1.0));
    assert!(server.get(REPORT).problem(404).contains("/v1/reports"));

    let mut first = report(1.0);
    let title = "Q3 \0 <b>'; DROP TABLE reports; --\n价格 🎉 \u{202e}\\u0000";
    first["title"] = title.into();
    let saved = server.put(REPORT, &first);
    assert_eq!((saved.status, saved.header("location")), (201, REPORT));
    let read = server.get(REPORT);
    let etag = read.header("etag");
    let want = json!({
        "name": "launch", "version": 1, "saved_at": saved.json()["saved_at"], "format_version": 1,
        "kind": "audit", "title": title, "keep_customers": false, "answer": first["answer"]
    });
    assert_eq!((read.ok(), etag), (want, saved.header("etag")));
    let listed = server.get("/v1/reports").ok();
    assert_eq!(listed, json!({"reports": [saved.json()], "next": null}));
    assert_eq!(listed["reports"][0]["title"], title);

    assert_eq!(
        send(request(Method::GET, "").header("if-none-match", etag)).status,
        304
    );
    put_if("if-none-match", "*").problem(412);
    assert_eq!(put_if("if-match", etag).ok()["version"], 2);
    put_if("if-match", etag).problem(412);
    send(request(Method::DELETE, "").header("if-match", etag)).problem(412);
    assert_eq!(server.put(REPORT, &read.json()).ok()["version"], 3);

    for name in ["a_1", "Z", "a-2"] {
        server.put(&path(name), &report(1.0));
    }
    let names = all_pages(&server, "/v1/reports?limit=1", "reports", "name");
    assert_eq!(names, ["Z", "a-2", "a_1", "launch"]);

    assert_eq!(send(request(Method::DELETE, "")).status, 204);
    server.get(REPORT).problem(404);
    let versions = format!("{REPORT}/versions?limit=2");
    assert_eq!(
        all_pages(&server, &versions, "versions", "version"),
        [3, 2, 1]
    );
    for old in ["/versions/1", "?version=1"] {
        assert_eq!(send(request(Method::GET, old)).text, read.text);
    }
    assert_eq!(send(request(Method::DELETE, "?purge=true")).status, 204);
    for gone in ["/versions/1", "/versions", "/plans?version=1"] {
        send(request(Method::GET, gone)).problem(404);
    }
    assert_eq!(server.put(REPORT, &first).json()["version"], 4);
    server.get("/v1/scenarios/launch").ok();

    database.execute("UPDATE report_versions SET format = 99 WHERE name = 'Z'");
    database.execute("UPDATE report_versions SET heading = '', document = '' WHERE name = 'a-2'");
    for unreadable in ["Z", "Z/plans", "a-2", "launch/compare/Z"] {
        assert!(
            server
                .get(&path(unreadable))
                .problem(409)
                .contains("later release")
        );
    }
    server.get("/v1/reports").ok();
}

#[test]
fn numbers_and_unknown_fields_keep_their_very_text() {
    let server = Server::start();
    let answer = r#"{"current":{"revenue":0.10000000000000000555,"cost":1E2,"profit":-0.0},
        "plans":[],"later":[123456789012345678901234567890,1e999,{"a":1,"a":"\u00e9\"\\"}]}"#;
    let answer: String = answer.split_whitespace().collect();
    for keep in [false, true] {
        let body = format!(r#"{{"kind":"audit","keep_customers":{keep},"answer":{answer}}}"#);
        assert!(put_text(&server, &body).status < 300);
        assert!(server.get(REPORT).text.contains(&answer));
    }
}

#[test]
fn an_answer_of_another_kind_is_refused_with_its_own() {
    let server = Server::start();
    for sample in SAMPLES.iter() {
        let kinds = ["advice", "evaluation", "audit", "experiment"];
        for wrong in kinds.into_iter().filter(|&kind| kind != sample.kind) {
            let refusal = server.put(REPORT, &json!({"kind": wrong, "answer": sample.answer}));
            let detail = refusal.invalid_at("/answer");
            assert!(
                detail.contains(&format!("kind `{}`, not", sample.kind)),
                "{detail}"
            );
        }
    }
    server.get(REPORT).problem(404);
}

#[test]
fn a_bad_request_names_its_place() {
    let server = Server::with(&[("TOKENMENU_MAX_JSON_SIZE", "6MiB")]);
    for (field, value, pointer) in [
        ("answer", json!({}), "/answer"),
        ("answer", json!([]), "/answer"),
        ("answer", json!("{}"), "/answer"),
        ("answer", Value::Null, "/answer"),
        ("kind", json!("menu"), "/kind"),
        ("title", json!("é".repeat(501)), "/title"),
        ("keep_customers", json!("yes"), "/keep_customers"),
        ("format_version", json!(2), "/format_version"),
        ("titel", json!("a"), "/titel"),
    ] {
        let mut request = report(1.0);
        request[field] = value;
        server.put(REPORT, &request).invalid_at(pointer);
    }
    let with = |field: &str| {
        let answer = format!(r#"{{"current":{{}},"plans":[],{field}}}"#);
        put_text(&server, &format!(r#"{{"kind":"audit","answer":{answer}}}"#))
    };
    with(r#""losing":{"loss":1e999}"#).invalid_at("/answer/losing/loss");
    with(r#""later":"\ud800""#).invalid_at("/answer");
    let deep = format!(
        r#""later":{}1{}"#,
        r#"{"a":"#.repeat(9999),
        "}".repeat(9999)
    );
    with(&deep).invalid_at("/answer");
    with(&format!(r#""months":[{}0]"#, "0,".repeat(50_000))).invalid_at("/answer/months");
    with(&format!(r#""summary":"{}""#, "a".repeat(5 << 20))).invalid_at("/answer/summary");
    put_text(&server, "{").problem(400);
    server.put(&path("a%20b"), &report(1.0)).problem(422);
    server.get(REPORT).problem(404);

    let mut longest = report(1.0);
    longest["title"] = "é".repeat(500).into();
    assert_eq!(server.put(REPORT, &longest).status, 201);
    for query in [
        "/plans?at=1",
        "/audit?by=day",
        "/versions/x",
        "/compare/%FF",
        "/compare/a%00",
    ] {
        server.get(&format!("{REPORT}{query}")).problem(422);
    }
}

#[test]
fn a_save_is_held_to_the_limits_on_size_and_time() {
    let server = Server::with(&[
        ("TOKENMENU_MAX_JSON_SIZE", "2MiB"),
        ("TOKENMENU_COMPUTE_TIMEOUT", "5ms"),
    ]);
    let mut large = report(1.0);
    large["answer"]["notes"] = "word ".repeat(500_000).into();
    server.put(REPORT, &large).problem(413);
    large["answer"]["notes"] = "word ".repeat(400_000).into();
    server.put(REPORT, &large).problem(503);
    server.get(REPORT).problem(404);
}

#[test]
fn the_releases_answers_are_kept_and_charted() {
    let recorded = std::fs::read(root("tests/fixtures/released/answers.json")).unwrap();
    let recorded: Value = serde_json::from_slice(&recorded).unwrap();
    let server = Server::start();
    for kind in ["advice", "evaluation"] {
        let given = &recorded[kind];
        let kept = keep(&server, kind, kind, given);
        names::assert_same_but_for_names(given, &kept);
        assert!(!kept.to_string().contains("example-"));
        tables::assert_plans_add_up(&server, kind, &given["outcome"]);
        let outlook = server
            .get(&path(&format!("{kind}/outlook?format=rows")))
            .ok();
        assert_eq!(
            outlook[0]["profit_ratio"],
            given["validation"]["profit_ratio"]
        );
        assert!(outlook[0]["expected"].is_null());
    }
}

/// The pointers to all that is in `value`, looking only at the first entry of a list.
fn pointers(value: &Value, pointer: &str) -> Vec<String> {
    let inner: Vec<(String, &Value)> = match value {
        Value::Object(fields) => fields.iter().map(|(key, one)| (key.clone(), one)).collect(),
        Value::Array(entries) => entries
            .iter()
            .take(1)
            .map(|one| ("0".into(), one))
            .collect(),
        _ => Vec::new(),
    };
    let mut found = Vec::new();
    for (step, one) in inner {
        let pointer = format!("{pointer}/{step}");
        found.extend(pointers(one, &pointer));
        found.push(pointer);
    }
    found
}

#[test]
fn whatever_is_saved_can_be_read_in_every_way() {
    let server = Server::start();
    let document = server.get("/openapi.json").ok();
    let example = &document["components"]["schemas"]["ReportRequest"]["example"];
    server.put(&path("sound"), example);
    let odd = [
        json!(null),
        json!("x"),
        json!(-1.7e308),
        json!([[]]),
        json!({"a": 1}),
    ];
    let mut saved = 0;
    for (turn, pointer) in pointers(&example["answer"], "/answer").iter().enumerate() {
        for value in odd.iter().cycle().skip(turn).take(2) {
            let mut request = example.clone();
            *request.pointer_mut(pointer).unwrap() = value.clone();
            if server.put(REPORT, &request).status == 422 {
                continue;
            }
            saved += 1;
            for view in [
                "",
                "/plans?format=csv",
                "/outlook?format=rows",
                "/compare/sound",
            ] {
                let answer = server.get(&format!("{REPORT}{view}"));
                assert_eq!(answer.status, 200, "{pointer} = {value}: {}", answer.text);
            }
            assert!([200, 404].contains(&server.get(&format!("{REPORT}/audit")).status));
        }
    }
    assert!(saved > 100, "{saved}");
}
