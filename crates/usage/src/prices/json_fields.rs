//! The fields of one model in a JSON catalogue, as prices.

use serde_json::Value;

use super::entry::shifted;
use crate::error::quoted;
use crate::{Error, Result};

/// The most long-context tiers that one model may have.
pub(super) const TIERS: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct JsonFields<'a> {
    pub(super) model: &'a str,
    pub(super) fields: &'a Value,
}

impl JsonFields<'_> {
    /// A price for one token, as a price for a million.
    pub(super) fn per_million(self, field: &str) -> Result<Option<f64>> {
        self.figure(field, 6)
    }

    /// A price for one request or search, or a multiple.
    pub(super) fn plain(self, field: &str) -> Result<Option<f64>> {
        self.figure(field, 0)
    }

    /// The fields of an object within these.
    pub(super) fn within(self, field: &str) -> Self {
        Self {
            fields: &self.fields[field],
            ..self
        }
    }

    fn figure(self, field: &str, shift: i32) -> Result<Option<f64>> {
        let value = &self.fields[field];
        let number = match value {
            Value::Null => return Ok(None),
            Value::String(text) => text.trim().parse().ok(),
            other => other.as_f64(),
        };
        number
            .and_then(|number| shifted(number, shift))
            .map(Some)
            .ok_or_else(|| {
                Error::invalid(format!(
                    "{} of the model {} is {}, which is not a price; correct it",
                    quoted(field),
                    quoted(self.model),
                    quoted(&value.to_string())
                ))
            })
    }
}

/// Catalogues write zero, or leave a fault, where a model has no such extra price.
pub(super) fn optional(price: Result<Option<f64>>) -> Option<f64> {
    price.ok().flatten().filter(|&price| price > 0.0)
}
