//! The files in `tests/readers`, each in a layout that teams hold, with its right totals.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use regex::RegexBuilder;
use serde::Deserialize;
use serde_json::{Map, Value};
use tokenmenu_usage::{CachedTokens, Options, PriceList, Result, Usage, UsageReader};

use crate::support::gzip;

/// A case's `expected.json`.
#[derive(Deserialize)]
struct Expected {
    /// The arguments of `tokenmenu inspect`.
    args: Vec<String>,
    /// Each customer's list value. No other customer may have any.
    customers: Option<BTreeMap<String, f64>>,
    /// Patterns that some warning must match, and that none may.
    warns: Option<String>,
    quiet: Option<String>,
    /// A pattern for the error. Beside `customers`, either outcome is right.
    refuses: Option<String>,
}

/// Saves a usage file in another way; `None` leaves it as it is.
type Resave = fn(name: &str, bytes: &[u8]) -> Option<Vec<u8>>;

fn folders(parent: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(parent).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_dir()).collect()
}

fn matches(pattern: &str, text: &str) -> bool {
    let pattern = RegexBuilder::new(pattern).case_insensitive(true).build();
    pattern.unwrap().is_match(text)
}

fn inspect(folder: &Path, args: &[String], resave: Resave) -> Result<Usage> {
    let (mut options, mut prices, mut files) = (Options::default(), None, Vec::new());
    let mut args = args.iter();
    while let Some(arg) = args.next() {
        if !arg.starts_with("--") {
            files.push(arg);
            continue;
        }
        match (arg.as_str(), args.next().unwrap().as_str()) {
            ("--prices", name) => prices = Some(fs::read(folder.join(name)).unwrap()),
            ("--months", months) => options.months = months.parse().ok(),
            ("--price-per-request", price) => options.price_per_request = price.parse().ok(),
            ("--cached-tokens", "separate") => options.cached_tokens = Some(CachedTokens::Separate),
            unknown => panic!("{unknown:?}"),
        }
    }
    let prices = prices.map(|bytes| PriceList::read("prices", &bytes[..], &options));
    let mut reader = UsageReader::new(options, prices.transpose()?)?;
    for name in files {
        let bytes = fs::read(folder.join(name)).unwrap();
        reader.add(name, &resave(name, &bytes).unwrap_or(bytes)[..])?;
    }
    reader.finish()
}

fn fault(expected: &Expected, outcome: Result<Usage>) -> Option<String> {
    let usage = match (outcome, &expected.refuses) {
        (Err(error), Some(pattern)) if matches(pattern, &error.to_string()) => return None,
        (Err(error), _) => return Some(format!("refused: {error}")),
        (Ok(_), Some(_)) if expected.customers.is_none() => return Some("accepted".into()),
        (Ok(usage), _) => usage,
    };
    let mut unmatched = expected.customers.clone().unwrap_or_default();
    for customer in &usage.customers {
        let right = unmatched.remove(&customer.id).unwrap_or(0.0);
        if (customer.list_value - right).abs() > 1e-6 * right {
            return Some(format!(
                "{}: {}, not {right}",
                customer.id, customer.list_value
            ));
        }
    }
    let said = usage.warnings.join(" ");
    let is_wrong = !unmatched.is_empty()
        || expected
            .warns
            .as_ref()
            .is_some_and(|pattern| !matches(pattern, &said))
        || expected
            .quiet
            .as_ref()
            .is_some_and(|pattern| matches(pattern, &said));
    is_wrong.then(|| format!("lacks {unmatched:?}, and says: {said}"))
}

fn assert_all_read_rightly(resave: Resave) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/readers");
    let cases: Vec<_> = folders(&root)
        .iter()
        .flat_map(|kind| folders(kind))
        .collect();
    assert!(cases.len() >= 64);
    let mut faults = Vec::new();
    for folder in cases {
        let expected = fs::read(folder.join("expected.json")).unwrap();
        let expected: Expected = serde_json::from_slice(&expected).unwrap();
        let fault = fault(&expected, inspect(&folder, &expected.args, resave));
        let name = folder.strip_prefix(&root).unwrap().display();
        faults.extend(fault.map(|fault| format!("{name}: {fault}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// The rows of a CSV file, of JSON Lines, or of a JSON list that has no pages.
fn rows(name: &str, bytes: &[u8]) -> Option<Vec<Value>> {
    if name.ends_with(".csv") {
        let mut reader = csv::Reader::from_reader(bytes);
        let header = reader.headers().unwrap().clone();
        let rows = reader.records().map(|record| {
            let record = record.unwrap();
            let cells = record
                .iter()
                .map(|cell| serde_json::from_str(cell).unwrap_or(Value::from(cell)));
            Value::Object(header.iter().map(String::from).zip(cells).collect())
        });
        return Some(rows.collect());
    }
    let values = serde_json::Deserializer::from_slice(bytes).into_iter::<Value>();
    let values: Vec<Value> = values.collect::<serde_json::Result<_>>().ok()?;
    match &values[..] {
        [Value::Array(rows)] => Some(rows.clone()),
        [page] if page["has_more"] == true || page["total_pages"].is_number() => None,
        [page] if page["data"][0]["results"].is_array() => None,
        [page] => page["data"].as_array().cloned(),
        _ => Some(values),
    }
}

/// A table of `rows`; `None` if they hold lists of rows. A nested object becomes a column for each
/// of its fields, with `joint` in their names, or without one a cell of JSON text.
fn table(rows: &[Value], joint: Option<&str>) -> Option<Vec<u8>> {
    let mut flat_rows = Vec::new();
    for row in rows {
        if ["data", "model_breakdown"]
            .iter()
            .any(|list| row[list].is_array())
        {
            return None;
        }
        let mut flat = Map::new();
        flatten("", row, joint, &mut flat);
        flat_rows.push(flat);
    }
    let all: Map<_, _> = flat_rows
        .iter()
        .flatten()
        .map(|(name, _)| (name.clone(), Value::Null))
        .collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(all.keys()).unwrap();
    for row in &flat_rows {
        let cells = all.keys().map(|name| match row.get(name) {
            None | Some(Value::Null) => String::new(),
            Some(Value::String(text)) => text.clone(),
            Some(other) => other.to_string(),
        });
        writer.write_record(cells).unwrap();
    }
    writer.into_inner().ok()
}

fn flatten(prefix: &str, object: &Value, joint: Option<&str>, flat: &mut Map<String, Value>) {
    for (name, value) in object.as_object().unwrap() {
        match joint.filter(|_| value.is_object()) {
            Some(mark) => flatten(&format!("{prefix}{name}{mark}"), value, joint, flat),
            None => drop(flat.insert(format!("{prefix}{name}"), value.clone())),
        }
    }
}

fn reversed(value: &Value) -> Value {
    match value {
        Value::Object(fields) => fields
            .iter()
            .rev()
            .map(|(name, value)| (name, reversed(value)))
            .collect(),
        Value::Array(items) => items.iter().map(reversed).collect(),
        other => other.clone(),
    }
}

#[test]
fn as_they_are() {
    assert_all_read_rightly(|_, _| None);
}

#[test]
fn gzipped() {
    assert_all_read_rightly(|name, bytes| name.contains(".json").then(|| gzip(bytes)));
}

#[test]
fn as_json_lines() {
    assert_all_read_rightly(|name, bytes| {
        let lines: Vec<_> = rows(name, bytes)?.iter().map(Value::to_string).collect();
        Some(lines.join("\n").into())
    });
}

#[test]
fn as_a_json_list_with_fields_in_reverse() {
    assert_all_read_rightly(|name, bytes| {
        let whole = rows(name, bytes).map(Value::Array);
        let whole = whole.or_else(|| serde_json::from_slice(bytes).ok())?;
        Some(reversed(&whole).to_string().into())
    });
}

#[test]
fn as_csv_with_dotted_names() {
    assert_all_read_rightly(|name, bytes| table(&rows(name, bytes)?, Some(".")));
}

#[test]
fn as_csv_with_underscored_names() {
    assert_all_read_rightly(|name, bytes| table(&rows(name, bytes)?, Some("_")));
}

#[test]
fn as_csv_with_json_in_its_cells() {
    assert_all_read_rightly(|name, bytes| table(&rows(name, bytes)?, None));
}
