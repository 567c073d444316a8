//! Seeded uploads that reach the computations. A generator that knows only the OpenAPI document
//! sends random bytes as the usage, and so never gets past the reader.
//!
//! `GENERATED_UPLOADS=500` sends that many to each route.

use std::fmt::Write;

use fastrand::Rng;
use serde_json::{Value, json};

use super::{ADVICE, AUDIT, EVALUATE, INSPECT, READ, Upload, by_customer, routes};
use crate::harness::Server;

const USUAL_UPLOADS: u64 = 16;
/// The share of options that are set, and of choices that go to an extreme.
const SOMETIMES: f64 = 0.12;
/// Larger counts only take longer.
const LARGEST_COUNT: u64 = 3;

struct Generator<'a> {
    document: &'a Value,
    chance: Rng,
}

fn resolved<'a>(document: &'a Value, schema: &'a Value) -> &'a Value {
    match schema["$ref"].as_str() {
        Some(reference) => document.pointer(&reference[1..]).unwrap(),
        None => schema,
    }
}

impl Generator<'_> {
    fn sometimes(&mut self) -> bool {
        self.chance.f64() < SOMETIMES
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.chance.usize(..choices.len())]
    }

    fn upload(&mut self, path: &str) -> Upload {
        let customers = self.one_of(&[1, 2, 7, 12, 12, 30, 30]);
        let unit = self.one_of(&[1e-9, 1e-3, 1.0, 1.0, 1.0, 1e3, 1e12]);
        let upload = Upload::for_route(path).without("prices");
        let mut upload = upload.with("usage", self.usage(customers, unit));

        let has_plans = path == AUDIT || ([ADVICE, EVALUATE].contains(&path) && self.chance.bool());
        if has_plans {
            let on = self.one_of(&[&["p0", "p1"][..], &["p0", ""], &["p1"]]);
            upload = upload
                .with("current_plans", self.plans(unit))
                .with("subscribers", by_customer(customers, "plan", on));
        }
        if has_plans && path == ADVICE {
            // Today's two count among them.
            upload = upload.set("plans", 3);
        }
        if path == EVALUATE {
            upload = upload.set("plans", Value::Null);
            upload = upload.with("proposal", self.plans(unit));
        }
        if path == READ {
            let arms = self.one_of(&[&["1", "0.75"][..], &["1", "1.5", "1"], &["0.05", "1", "3"]]);
            upload = upload.with("assignment", by_customer(customers, "price_multiple", arms));
        }
        self.with_options(upload)
    }

    /// With idle months, refunds, and sizes that are all alike or very far apart.
    fn usage(&mut self, customers: usize, unit: f64) -> String {
        let months = self.one_of(&[1, 3, 4, 4, 7]);
        let spread = self.one_of(&[0.0, 2.0, 5.0, 5.0, 20.0]);
        let swing = self.one_of(&[0.0, 1.0, 1.0, 4.0]);
        let mut rows = "date,customer,amount\n".to_owned();
        for customer in 0..customers {
            let size = unit * (spread * (self.chance.f64() - 0.5)).exp();
            for month in 1..=months {
                let mut amount = 30.0 * size * (swing * self.chance.f64()).exp();
                if self.sometimes() {
                    amount *= self.one_of(&[0.0, 0.0, -1.0]);
                }
                writeln!(rows, "2026-{month:02},c{customer},{amount:e}").unwrap();
            }
        }
        rows
    }

    fn plans(&mut self, unit: f64) -> String {
        let mut rows = "name,fee,included,overage\n".to_owned();
        for plan in 0..2 {
            let fee = unit * self.one_of(&[0.0, 1.0, 20.0, 200.0]);
            let included = unit * self.one_of(&[0.0, 5.0, 50.0, 1e4]);
            let overage = self.one_of(&["blocked", "0", "0.5", "1", "2"]);
            writeln!(rows, "p{plan},{fee:e},{included:e},{overage}").unwrap();
        }
        rows
    }

    /// Sets some of the route's own options, as the document describes them.
    fn with_options(&mut self, mut upload: Upload) -> Upload {
        let document = self.document;
        let body = &document["paths"][&upload.path]["post"]["requestBody"]["content"];
        let form = resolved(document, &body["multipart/form-data"]["schema"]);
        let options = &resolved(document, &form["properties"]["options"])["properties"];
        let reading = &document["components"]["schemas"]["ReadOptions"]["properties"];
        for (name, schema) in options.as_object().unwrap() {
            let is_own = reading.get(name).is_none() || name == "months";
            if is_own
                && self.sometimes()
                && let Some(value) = self.value(schema)
            {
                upload = upload.set(name, value);
            }
        }
        upload
    }

    /// `None` for a kind of value that only the route's own tests can make sense of.
    fn value(&mut self, schema: &Value) -> Option<Value> {
        let schema = resolved(self.document, schema);
        if let Some(choices) = schema["enum"].as_array() {
            return self.chance.choice(choices).cloned();
        }
        if let Some(choices) = schema["oneOf"].as_array() {
            return self.value(choices.iter().find(|one| one["type"] != "null")?);
        }
        match schema["type"].get(0).unwrap_or(&schema["type"]).as_str()? {
            "boolean" => Some(self.chance.bool().into()),
            "number" => Some(self.number(schema).into()),
            "integer" => {
                let least = schema["minimum"].as_u64().unwrap_or(0);
                Some(self.chance.u64(least..=LARGEST_COUNT.max(least)).into())
            }
            "array" if schema["maxItems"] == 2 => {
                let low = 3.0 * self.chance.f64();
                Some(json!([low, low * self.one_of(&[1.0, 2.0, 100.0])]))
            }
            "object" => {
                let (name, field) = self.chance.choice(schema["properties"].as_object()?)?;
                Some(json!({name: self.value(field)?}))
            }
            _ => None,
        }
    }

    fn number(&mut self, schema: &Value) -> f64 {
        let least = schema["minimum"].as_f64().unwrap_or(0.0);
        let most = schema["maximum"].as_f64().unwrap_or(1e6);
        let ordinary = (3.0 * self.chance.f64().powi(3)).clamp(least, most);
        self.one_of(&[least, most, ordinary, ordinary])
    }
}

/// Where `value` breaks the types and the required fields of `schema`, if it does. A NaN shows
/// here, as a `null` that is not allowed.
fn breach(document: &Value, schema: &Value, value: &Value) -> Option<String> {
    let schema = resolved(document, schema);
    if let Some(choices) = schema["oneOf"].as_array() {
        let breaches = choices.iter().map(|one| breach(document, one, value));
        return Some(breaches.collect::<Option<Vec<_>>>()?.join(" or "));
    }
    if let Some(parts) = schema["allOf"].as_array() {
        return parts.iter().find_map(|one| breach(document, one, value));
    }
    if !has_type(&schema["type"], value) {
        return Some(format!(": {value} is no {}", schema["type"]));
    }
    match value {
        Value::Array(items) => {
            (items.iter()).find_map(|item| breach(document, &schema["items"], item))
        }
        Value::Object(fields) => {
            let mut required = schema["required"].as_array().into_iter().flatten();
            if let Some(name) = required.find(|name| !fields.contains_key(name.as_str().unwrap())) {
                return Some(format!(": {name} is missing"));
            }
            fields.iter().find_map(|(name, field)| {
                let place = breach(document, &schema["properties"][name], field)?;
                Some(format!("/{name}{place}"))
            })
        }
        _ => None,
    }
}

fn has_type(wanted: &Value, value: &Value) -> bool {
    match wanted {
        Value::Array(types) => types.iter().any(|one| has_type(one, value)),
        Value::String(name) => match value {
            Value::Null => name == "null",
            Value::Bool(_) => name == "boolean",
            Value::Number(number) => name == "number" || (name == "integer" && !number.is_f64()),
            Value::String(_) => name == "string",
            Value::Array(_) => name == "array",
            Value::Object(_) => name == "object",
        },
        _ => true,
    }
}

/// Any answer can be saved, and its tables read, unless a report of its kind has no such table.
fn save_as_report(path: &str, answer: &Value, server: &Server) -> Result<(), String> {
    const REPORT: &str = "/v1/reports/generated";
    let kind = match path {
        INSPECT => return Ok(()),
        ADVICE => "advice",
        EVALUATE => "evaluation",
        AUDIT => "audit",
        _ => "experiment",
    };
    let saved = server.put(REPORT, &json!({"kind": kind, "answer": answer}));
    if ![200, 201].contains(&saved.status) {
        return Err(format!("it cannot be saved: {}", saved.text));
    }
    for table in ["plans", "outlook", "audit"] {
        let rows = server.get(&format!("{REPORT}/{table}?format=csv"));
        if ![200, 404, 422].contains(&rows.status) {
            return Err(format!("its {table} cannot be read: {}", rows.text));
        }
    }
    Ok(())
}

/// Whether the upload was answered. Any other outcome than that or a clear refusal is a fault.
fn is_answered(upload: &Upload, server: &Server, document: &Value) -> Result<bool, String> {
    let answer = upload.send(server);
    let mut words = answer.text.split(|c: char| !c.is_alphanumeric());
    if words.any(|word| ["NaN", "inf"].contains(&word)) {
        return Err(format!("a figure is not finite: {}", answer.text));
    }
    match answer.status {
        200 => {
            let described = &document["paths"][&upload.path]["post"]["responses"]["200"];
            let schema = &described["content"]["application/json"]["schema"];
            if let Some(breach) = breach(document, schema, &answer.json()) {
                return Err(breach);
            }
            save_as_report(&upload.path, &answer.json(), server).map(|()| true)
        }
        422 if answer.json()["errors"][0]["pointer"] != "" => Ok(false),
        _ => Err(answer.text),
    }
}

#[test]
fn every_generated_upload_gets_a_sound_answer_or_a_clear_refusal() {
    let count = std::env::var("GENERATED_UPLOADS").map_or(USUAL_UPLOADS, |n| n.parse().unwrap());
    let server = Server::start();
    let document = server.get("/openapi.json").ok();
    let mut faults = Vec::new();
    for path in routes(&server) {
        let mut answered = 0;
        for seed in 0..count {
            let mut generator = Generator {
                document: &document,
                chance: Rng::with_seed(seed),
            };
            let upload = generator.upload(&path);
            match is_answered(&upload, &server, &document) {
                Ok(is_answered) => answered += u64::from(is_answered),
                Err(fault) => faults.push(format!("{path} {seed} {}: {fault}", upload.options)),
            }
        }
        println!("{path}: {answered} of {count} were answered");
        if answered < count / 4 {
            faults.push(format!("{path}: only {answered} reached the computation"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
