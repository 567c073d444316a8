//! Reading JSON, with errors in a client's terms.

use serde::de::{DeserializeOwned, IgnoredAny};

use super::long_lists;
use super::path::pointer;
use super::strict::Strict;
use crate::format::{Problem, Status};

/// Reads `bytes` as a `T`. Broken JSON is a 400, and JSON of the wrong shape is a 422 at its
/// pointer.
pub(crate) fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Problem> {
    // Windows tools start their files with a byte order mark.
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    if let Some(value) = long_lists::parse_with(bytes, |rest| parse_text(rest).ok()) {
        return Ok(value);
    }
    parse_text(bytes)
}

fn parse_text<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Problem> {
    let text = std::str::from_utf8(bytes).map_err(|error| {
        broken(format!(
            "byte {} is not UTF-8; save the text as UTF-8",
            error.valid_up_to()
        ))
    })?;
    // Tracking the path slows the parser, so only a text that has failed is read that way.
    serde_json::from_str(text)
        .map(|Strict(value)| value)
        .map_err(|error| diagnose::<Strict<T>>(text, &error))
}

fn broken(why: impl std::fmt::Display) -> Problem {
    Problem::new(
        Status::BAD_REQUEST,
        format!("this is not valid JSON: {why}"),
    )
}

fn diagnose<T: DeserializeOwned>(text: &str, first: &serde_json::Error) -> Problem {
    if text.trim().is_empty() {
        return broken("it is empty; send a JSON object");
    }
    // An error's own category will not do: 1e999, or two keys where one is wanted, counts as a
    // syntax error.
    if let Err(error) = serde_json::from_str::<IgnoredAny>(text) {
        return broken(error);
    }
    let mut json = serde_json::Deserializer::from_str(text);
    let place = match serde_path_to_error::deserialize::<_, T>(&mut json) {
        Err(error) => pointer(error.path()),
        Ok(_) => String::new(),
    };
    let message = first.to_string();
    let message = message
        .rsplit_once(" at line ")
        .map_or(message.as_str(), |(message, _)| message);

    // For these two serde names the object, and the field is the better place.
    if let Some(name) = quoted_after("missing field", message) {
        Problem::invalid(
            format!("{place}/{name}"),
            format!("`{name}` is missing; add it"),
        )
    } else if let Some(name) = quoted_after("duplicate field", message) {
        Problem::invalid(
            format!("{place}/{name}"),
            format!("`{name}` appears twice; keep one"),
        )
    } else {
        Problem::invalid(place, reword(message))
    }
}

/// The name in a message such as "missing field `fee`".
fn quoted_after<'a>(start: &str, message: &'a str) -> Option<&'a str> {
    message
        .strip_prefix(start)?
        .strip_prefix(" `")?
        .strip_suffix('`')
}

/// Puts serde's messages, which speak of Rust's types, in JSON's terms.
fn reword(message: &str) -> String {
    match message {
        "expected value" => {
            return "expected exactly one of the kinds allowed here, as one key or as a name"
                .into();
        }
        "number out of range" => {
            return "this number is too large; numbers must be within ±1.7e308".into();
        }
        "recursion limit exceeded" => return "this value is nested too deeply; flatten it".into(),
        _ => {}
    }
    let Some((found, wanted)) = message.rsplit_once(", expected ") else {
        return message.into();
    };
    let wanted = match wanted {
        "f64" => "a number",
        "usize" | "u64" | "u32" | "u16" | "u8" => "a whole number that is not negative",
        "i64" | "i32" => "a whole number",
        "a sequence" => "an array",
        "a map" => "an object",
        "a boolean" => "true or false",
        _ if wanted.starts_with("struct ") => "an object",
        _ => wanted,
    };
    match found
        .strip_prefix("invalid type: ")
        .or_else(|| found.strip_prefix("invalid value: "))
    {
        Some("sequence") => format!("expected {wanted}, not an array"),
        Some("map") => format!("expected {wanted}, not an object"),
        Some("unit variant") => {
            "expected an object with this name as its key, not the name alone".into()
        }
        Some(found) => format!(
            "expected {wanted}, not {}",
            found.replacen("floating point", "number", 1)
        ),
        None => format!(
            "{}; expected {wanted}",
            found.replacen("unknown variant", "unknown choice", 1)
        ),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use serde::Deserialize;

    use super::*;

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Range {
        min: f64,
    }

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(rename_all = "snake_case")]
    enum Kind {
        Range(Range),
        Points(Vec<f64>),
    }

    type Request = BTreeMap<String, Kind>;

    #[test]
    fn a_wrong_shape_is_pointed_at() {
        for (text, pointer, detail) in [
            (r#"{"a":{"range":{}}}"#, "/a/range/min", "is missing"),
            (
                r#"{"a":{"range":{"min":1,"min":2}}}"#,
                "/a/range/min",
                "twice",
            ),
            (
                r#"{"a":{"range":{"min":1,"mx":2}}}"#,
                "/a/range/mx",
                "unknown field `mx`; expected `min`",
            ),
            (
                r#"{"a/~":{"points":[1,"2"]}}"#,
                "/a~1~0/points/1",
                "expected a number, not string \"2\"",
            ),
            (r#"{"a":{"points":[1e999]}}"#, "/a/points/0", "too large"),
            (
                r#"{"a":{"line":1}}"#,
                "/a",
                "unknown choice `line`; expected `range` or `points`",
            ),
            (
                r#"{"a":{"points":[],"range":{"min":1}}}"#,
                "/a",
                "exactly one",
            ),
            (r#"{"a":{}}"#, "/a", "exactly one"),
            (r#"{"a":7}"#, "/a", "exactly one"),
            (
                r#"{"a":{"range":[1]}}"#,
                "/a/range",
                "expected an object, not an array",
            ),
            ("[]", "", "expected an object, not an array"),
        ] {
            let problem = parse::<Request>(text.as_bytes()).unwrap_err();
            let error = &problem.errors()[0];
            assert_eq!(
                (problem.status(), error.pointer.as_str()),
                (422, pointer),
                "{text}"
            );
            assert!(error.detail.contains(detail), "{text}: {}", error.detail);
        }
    }

    #[test]
    fn broken_json_is_400_even_after_a_wrong_shape() {
        for text in [
            &b""[..],
            b"{",
            b"{} x",
            br#"{"a":7,"#,
            br#"{"a":NaN}"#,
            b"{\"\xff\":1}",
        ] {
            assert_eq!(parse::<Request>(text).unwrap_err().status(), 400);
        }
    }

    #[test]
    fn a_byte_order_mark_is_skipped() {
        assert_eq!(
            parse::<Range>("\u{feff}{\"min\":1}".as_bytes()).unwrap(),
            Range { min: 1.0 }
        );
    }
}
