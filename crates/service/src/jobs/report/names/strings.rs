//! Rewriting the strings of a JSON text.
//!
//! Parsing it and writing it again would round long numbers, drop repeated fields, and take tens
//! of times its memory.

use std::borrow::Cow;

use super::place::Place;
use crate::format::Problem;

/// serde's own limit.
const DEEPEST: usize = 128;

/// Copies valid JSON without its white space. `edit` sees each string, and may give another.
pub(super) fn rewrite(
    json: &str,
    mut edit: impl FnMut(Place, &str) -> Result<Option<String>, Problem>,
) -> Result<String, Problem> {
    let mut copy = String::with_capacity(json.len());
    // The field that is being read, in each object that is open.
    let mut fields: Vec<Cow<str>> = Vec::new();
    let mut rest = json;
    while let Some(next) = rest.chars().next() {
        if next != '"' {
            match next {
                '{' if fields.len() == DEEPEST => {
                    return Err(Problem::invalid(
                        "",
                        "is nested too deeply; send it as it came",
                    ));
                }
                '{' => fields.push(Cow::default()),
                '}' => drop(fields.pop()),
                _ => {}
            }
            if !next.is_ascii_whitespace() {
                copy.push(next);
            }
            rest = &rest[next.len_utf8()..];
            continue;
        }

        let (literal, after) = rest.split_at(literal_length(rest));
        let text = decode(literal)?;
        let is_key = after.trim_ascii_start().starts_with(':');
        let place = match fields.as_slice() {
            _ if is_key => Place::Key,
            [.., outer, field] => Place::of(outer, field),
            [field] => Place::of("", field),
            [] => Place::Text,
        };
        match edit(place, &text)? {
            Some(edited) => copy += &serde_json::Value::from(edited).to_string(),
            None => copy += literal,
        }
        if let Some(field) = fields.last_mut().filter(|_| is_key) {
            *field = text;
        }
        rest = after;
    }
    Ok(copy)
}

/// The length of the string that `json` starts with, quotes included.
fn literal_length(json: &str) -> usize {
    let mut bytes = json.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return at + 1,
            b'\\' => drop(bytes.next()),
            _ => {}
        }
    }
    json.len()
}

fn decode(literal: &str) -> Result<Cow<'_, str>, Problem> {
    if !literal.contains('\\') {
        return Ok(literal.trim_matches('"').into());
    }
    let text = serde_json::from_str::<String>(literal).map_err(|_| {
        let detail = format!("the string {literal} is not valid Unicode; send it as it came");
        Problem::invalid("", detail)
    })?;
    Ok(text.into())
}
