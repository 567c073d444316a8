//! The plain values of a JSON object, each with its path.

use serde_json::{Map, Value};

use super::token_lists;
use crate::cell::Stored;

/// Deeper objects and longer names are content, such as a request's body.
pub(super) const DEPTH: usize = 5;
pub(super) const NAME_BYTES: usize = 200;

/// Calls `each` with the path, the text and the kind of every plain value.
pub(crate) fn leaves(fields: &Map<String, Value>, each: &mut impl FnMut(&str, &str, Stored)) {
    let mut path = String::new();
    for (name, value) in token_lists::with_iterations(fields).iter() {
        visit(name, value, &mut path, 0, each);
    }
}

/// The same for one field, whose name follows `path` and lies `depth` objects below the row.
pub(super) fn visit(
    name: &str,
    value: &Value,
    path: &mut String,
    depth: usize,
    each: &mut impl FnMut(&str, &str, Stored),
) {
    if name.len() > NAME_BYTES {
        return;
    }
    let length = path.len();
    path.push_str(name);
    match value {
        Value::Null => each(path, "", Stored::Text),
        Value::Bool(value) => each(path, if *value { "true" } else { "false" }, Stored::Text),
        Value::Number(value) => each(path, &value.to_string(), Stored::Number),
        Value::String(value) => each(path, value, Stored::Text),
        Value::Object(inner) if depth < DEPTH => {
            path.push('.');
            for (name, value) in token_lists::with_iterations(inner).iter() {
                visit(name, value, path, depth + 1, each);
            }
        }
        Value::Array(items) if name == "attributes" && depth < DEPTH => {
            path.push('.');
            for (name, value) in items.iter().filter_map(attribute) {
                visit(name, value, path, depth + 1, each);
            }
        }
        Value::Array(items) if depth < DEPTH => {
            path.push('.');
            for (name, count) in &token_lists::by_modality(items) {
                visit(name, count, path, depth + 1, each);
            }
        }
        Value::Object(_) | Value::Array(_) => {}
    }
    path.truncate(length);
}

/// OpenTelemetry writes a field as `{"key": "user.id", "value": {"stringValue": "a"}}`.
fn attribute(item: &Value) -> Option<(&str, &Value)> {
    Some((
        item["key"].as_str()?,
        item["value"].as_object()?.values().next()?,
    ))
}
