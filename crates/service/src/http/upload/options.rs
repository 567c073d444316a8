//! The `options` part, in which the reading options stand beside a route's own.

use std::fmt;

use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::format::{Problem, json};
use crate::jobs::read::ReadOptions;

pub(super) struct Options<O> {
    pub(super) reading: ReadOptions,
    pub(super) own: O,
}

impl<O: DeserializeOwned> Options<O> {
    /// Deals the fields of one object out to two types. `#[serde(flatten)]` would lose the errors'
    /// pointers.
    pub(super) fn parse(text: &[u8]) -> Result<Self, Problem> {
        let Fields(fields) = json::parse(text)?;
        let reading_names = ReadOptions::names();
        let (reading, own) = fields
            .into_iter()
            .partition(|(name, _)| reading_names.contains(name));
        Ok(Self {
            own: Fields(own)
                .parse()
                .map_err(|problem| with_reading_names(problem, &reading_names))?,
            reading: Fields(reading).parse()?,
        })
    }
}

/// The error for an unknown option lists only the route's own. This adds the others.
fn with_reading_names(problem: Problem, names: &[String]) -> Problem {
    let [error] = problem.errors() else {
        return problem;
    };
    let is_top_level = error.pointer.matches('/').count() == 1;
    if !is_top_level || !error.detail.starts_with("unknown field") {
        return problem;
    }
    let detail = error.detail.trim_end_matches(", there are no fields");
    let detail = format!("{detail}; the reading options are `{}`", names.join("`, `"));
    Problem::invalid(&error.pointer, detail)
}

/// An object's fields as they were written, repeats and all.
struct Fields(Vec<(String, Box<RawValue>)>);

impl Fields {
    fn parse<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        let written: Vec<_> = self
            .0
            .iter()
            .map(|(name, value)| format!("{}:{value}", Value::from(name.as_str())))
            .collect();
        json::parse(format!("{{{}}}", written.join(",")).as_bytes())
    }
}

impl<'de> Deserialize<'de> for Fields {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Fields {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(field) = map.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}
