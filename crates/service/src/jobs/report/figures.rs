//! The parts of an answer that tables and comparisons are made from.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::kind::ReportKind;
use crate::format::{Problem, json};

/// The answer's fields that are read. None grows with the customers.
const FIELDS: &[&str] = &[
    "assumptions",
    "confidence",
    "cost",
    "current",
    "elasticity",
    "findings",
    "input",
    "list_prices",
    "losing",
    "models",
    "months",
    "notes",
    "on_list_prices",
    "outcome",
    "outlook",
    "paying_customers",
    "plans",
    "price_multiple",
    "profit_change",
    "reason",
    "recommendation",
    "standard_error",
    "statements",
    "summary",
    "validation",
    "verdict",
    "worth",
];
const REPLAY_FIELDS: &[&str] = &["models", "plans", "staying", "switching", "worse_off_share"];

/// Parsed JSON can take forty times the memory of its text. An audit of 64 plans has 0.2 MiB.
const MOST_BYTES: usize = 4 << 20;
/// Tables repeat some texts in every row, so the rows and those texts are both bounded.
const MOST_ROWS: usize = 50_000;
const LONGEST_WORD: usize = 64;

pub(crate) struct Figures {
    pub(super) kind: ReportKind,
    /// An object, in which a missing field reads as null.
    pub(super) answer: Value,
}

/// The first and the last day of the usage.
#[derive(PartialEq, Serialize, ToSchema)]
pub(crate) struct ReportPeriod {
    pub(super) first: String,
    pub(super) last: String,
}

impl Figures {
    pub(super) fn read(kind: ReportKind, answer: &RawValue) -> Result<Self, Problem> {
        let Some(fields) = fields_of(answer) else {
            let detail = "must be a JSON object; send the answer itself, not its text or a list";
            return Err(Problem::invalid("/answer", detail));
        };
        let mut room = MOST_BYTES;
        let mut answer = parse_some(&fields, FIELDS, "/answer", &mut room)?;
        if let Some(replay) = fields.get("replay").and_then(|replay| fields_of(replay)) {
            answer["replay"] = parse_some(&replay, REPLAY_FIELDS, "/answer/replay", &mut room)?;
        }
        Ok(Self { kind, answer })
    }

    /// Fails unless the answer can be of its kind, and its tables can be made.
    pub(super) fn check_kind(&self) -> Result<(), Problem> {
        self.kind.check(&self.answer)?;
        let tables = [
            "/plans",
            "/models",
            "/months",
            "/outlook/worlds",
            "/replay/plans",
            "/replay/models",
        ];
        for pointer in tables {
            if self
                .answer
                .pointer(pointer)
                .map_or(0, |rows| list(rows).len())
                > MOST_ROWS
            {
                let detail = format!("has over {MOST_ROWS} entries; send the answer as it came");
                return Err(Problem::invalid(format!("/answer{pointer}"), detail));
            }
        }
        Ok(())
    }

    pub(crate) fn currency(&self) -> Option<String> {
        word(&self.answer["input"]["currency"])
    }

    pub(crate) fn period(&self) -> Option<ReportPeriod> {
        let period = &self.answer["input"]["period"];
        Some(ReportPeriod {
            first: word(&period["first"])?,
            last: word(&period["last"])?,
        })
    }

    pub(crate) fn summary(&self) -> Option<&str> {
        self.answer["summary"].as_str()
    }

    /// The 404 for a table that this report does not have.
    pub(crate) fn lacks(&self, table: &str, remedy: &str) -> Problem {
        let kind = self.kind.name();
        Problem::not_found(format!(
            "this report, of the kind `{kind}`, has no {table}; {remedy}"
        ))
    }
}

type Fields<'a> = BTreeMap<String, &'a RawValue>;

fn fields_of(object: &RawValue) -> Option<Fields<'_>> {
    serde_json::from_str(object.get()).ok()
}

/// An object of the `wanted` fields, whose text is taken from the `room` that is left.
fn parse_some(
    fields: &Fields,
    wanted: &[&str],
    pointer: &str,
    room: &mut usize,
) -> Result<Value, Problem> {
    let mut object = Map::new();
    for &name in wanted {
        let Some(text) = fields.get(name).map(|field| field.get()) else {
            continue;
        };
        let pointer = format!("{pointer}/{name}");
        *room = room.checked_sub(text.len()).ok_or_else(|| {
            let detail = format!(
                "apart from its customers, an answer may have {} MiB; send it as it came, and not \
                 indented",
                MOST_BYTES >> 20
            );
            Problem::invalid(&pointer, detail)
        })?;
        let value = json::parse(text.as_bytes()).map_err(|problem| problem.under(&pointer))?;
        object.insert(name.to_owned(), value);
    }
    Ok(object.into())
}

pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn text(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned)
}

/// A code, a date or one of a few choices.
pub(super) fn word(value: &Value) -> Option<String> {
    text(value).filter(|text| text.len() <= LONGEST_WORD)
}

/// The result of arithmetic on an answer's numbers, unless it overflowed.
pub(super) fn finite(number: f64) -> Option<f64> {
    number.is_finite().then_some(number)
}
