//! JSON price lists that are not a list of plain rows.

use serde_json::{Map, Value};

use super::entry::Entries;
use super::{lite_llm, open_router};
use crate::cell::currency::Currency;
use crate::cell::text;
use crate::{Error, Result};

pub(super) enum Catalogue {
    Read(Entries),
    /// The JSON text of the plain rows that an object keyed by model stands for.
    Rows(String),
}

/// `None` if the text is no catalogue.
pub(super) fn read(json: &[u8]) -> Result<Option<Catalogue>> {
    let json = text::decode(json);
    let first = serde_json::Deserializer::from_str(&json)
        .into_iter::<Value>()
        .next();
    let document = first.transpose().map_err(|cause| {
        Error::invalid(format!(
            "the JSON is broken ({cause}); mend it or fetch it again"
        ))
    })?;
    let Some(document) = document else {
        return Ok(None);
    };
    let entries = match open_router::read(&document) {
        Some(entries) => Some(entries),
        None => document.as_object().and_then(lite_llm::read),
    };
    if let Some(entries) = entries.transpose()? {
        return Ok(Some(Catalogue::Read(Entries {
            entries,
            currency: Some(Currency::USD),
        })));
    }
    Ok(document.as_object().and_then(keyed).map(Catalogue::Rows))
}

/// Turns `{"large": {"input": 2.5, "output": 10}}` into a list of rows.
fn keyed(models: &Map<String, Value>) -> Option<String> {
    let has_prices = models.values().any(|fields| fields.get("input").is_some());
    if !has_prices || models.values().any(Value::is_array) {
        return None;
    }
    let rows = models.iter().filter_map(|(name, fields)| {
        let mut row = fields.as_object()?.clone();
        row.insert("model".into(), name.as_str().into());
        Some(Value::Object(row))
    });
    Some(Value::Array(rows.collect()).to_string())
}
