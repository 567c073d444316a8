//! What holds for every route that takes an upload. The routes come from the OpenAPI document, so a
//! new one fails these tests until `Upload::for_route` knows it.

mod customer_months;
mod generated;
mod kept;
mod limits;
#[cfg(target_os = "linux")]
mod temporary;

use std::fmt::Write;

use reqwest::Method;
use reqwest::blocking::multipart::{Form, Part};
use serde_json::{Value, json};

use crate::harness::{Answer, Server, send};
use crate::openapi::operations;

const INSPECT: &str = "/v1/usage/inspect";
const AUDIT: &str = "/v1/usage/audit";
const ADVICE: &str = "/v1/advice";
const EVALUATE: &str = "/v1/advice/evaluate";
const DESIGN: &str = "/v1/experiments/design";
const READ: &str = "/v1/experiments/read";

const CUSTOMERS: usize = 24;
const MONTHS: usize = 4;
const PRICES: &str = "model,input,output\nlarge,2.5,10\n";
const PLANS: &str = "name,fee,included,overage\nPro,20,30,1\n";

/// The paths of the routes that take uploads, less the twins that answer in CSV.
fn routes(server: &Server) -> Vec<String> {
    let document = server.get("/openapi.json").ok();
    let mut routes = Vec::new();
    for (_, path, operation) in operations(&document) {
        let form = &operation["requestBody"]["content"]["multipart/form-data"];
        if form.is_object() && !path.ends_with(".csv") {
            routes.push(path.to_owned());
        }
    }
    assert!(routes.len() >= 6, "{routes:?}");
    routes
}

/// Generated usage in tokens, for customers named `c0` and so on.
fn usage(customers: usize) -> String {
    let mut rows = "date,customer,model,input_tokens,output_tokens\n".to_owned();
    for customer in 0..customers {
        for month in 1..=MONTHS {
            let tokens = 100_000 * (customer + 1) * (3 + (customer + month * month) % 5);
            let output = tokens / 4;
            writeln!(rows, "2026-{month:02},c{customer},large,{tokens},{output}").unwrap();
        }
    }
    rows
}

/// A table of `customer` and `column`, whose cells take `values` in turn.
fn by_customer(customers: usize, column: &str, values: &[&str]) -> String {
    let mut rows = format!("customer,{column}\n");
    for (customer, value) in (0..customers).zip(values.iter().cycle()) {
        writeln!(rows, "c{customer},{value}").unwrap();
    }
    rows
}

#[derive(Clone, Debug)]
struct File {
    part: &'static str,
    name: String,
    bytes: Vec<u8>,
}

/// A request to an upload route.
#[derive(Clone, Debug)]
struct Upload {
    path: String,
    options: Value,
    files: Vec<File>,
    headers: Vec<(&'static str, String)>,
}

impl Upload {
    /// A small one that the route accepts.
    fn for_route(path: &str) -> Self {
        let plan = json!({"name": "Team", "fee": 5, "included": 8, "overage": "blocked"});
        let options = match path {
            INSPECT => json!({}),
            AUDIT => json!({"margin": 0.6}),
            ADVICE => json!({"margin": 0.6, "plans": 1, "splits": 1}),
            EVALUATE => json!({"margin": 0.6, "plans": [plan]}),
            DESIGN => json!({"margin": 0.6, "discount": 0.25, "test_months": 1}),
            READ => json!({"margin": 0.6, "start": "2026-03-01"}),
            _ => panic!("{path} is new: give it a request here"),
        };
        let upload = Self {
            path: path.into(),
            options,
            files: Vec::new(),
            headers: Vec::new(),
        };
        let upload = upload.with("prices", PRICES);
        let assignment = by_customer(CUSTOMERS, "price_multiple", &["1", "0.75"]);
        let upload = match path {
            AUDIT => upload.with("current_plans", PLANS),
            READ => upload.with("assignment", assignment),
            _ => upload,
        };
        upload.with("usage", usage(CUSTOMERS))
    }

    /// In place of any file that the part had.
    fn with(self, part: &'static str, bytes: impl Into<Vec<u8>>) -> Self {
        self.without(part).and(part, &format!("{part}.csv"), bytes)
    }

    /// Beside any file that the part has.
    fn and(mut self, part: &'static str, name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.files.push(File {
            part,
            name: name.into(),
            bytes: bytes.into(),
        });
        self.files.sort_by_key(|file| file.part == "usage");
        self
    }

    fn without(mut self, part: &str) -> Self {
        self.files.retain(|file| file.part != part);
        self
    }

    fn set(mut self, option: &str, value: impl Into<Value>) -> Self {
        self.options[option] = value.into();
        self
    }

    fn header(mut self, name: &'static str, value: &str) -> Self {
        self.headers.push((name, value.into()));
        self
    }

    fn send(&self, server: &Server) -> Answer {
        let mut form = Form::new().text("options", self.options.to_string());
        for file in &self.files {
            let content = Part::bytes(file.bytes.clone()).file_name(file.name.clone());
            form = form.part(file.part, content);
        }
        let mut request = server.request(Method::POST, &self.path);
        for (name, value) in &self.headers {
            request = request.header(*name, value);
        }
        send(request.multipart(form))
    }
}
