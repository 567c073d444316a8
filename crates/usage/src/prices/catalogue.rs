//! JSON price lists that are not a list of plain rows.

use serde_json::{Map, Value};

use super::entry::{CACHE_READ, CACHE_WRITE, CACHE_WRITE_1H, INPUT, LARGEST, OUTPUT};
use super::{Entry, Service, plain};
use crate::cell::currency::Currency;
use crate::cell::text;
use crate::error::quoted;
use crate::{Error, Result};

type Fields = Map<String, Value>;

/// The most long-context tiers that one model may have.
const TIERS: usize = 16;

/// The entries and their currency, or `None` if the text is no catalogue.
pub(super) fn read(json: &[u8]) -> Result<Option<(Vec<Entry>, Option<Currency>)>> {
    let json = text::decode(json);
    let document = match serde_json::Deserializer::from_str(&json)
        .into_iter::<Value>()
        .next()
    {
        Some(Ok(document)) => document,
        Some(Err(cause)) => {
            return Err(Error::invalid(format!(
                "the JSON is broken ({cause}); mend it or fetch it again"
            )));
        }
        None => return Ok(None),
    };
    let list = document.get("data").unwrap_or(&document).as_array();
    if let Some(models) =
        list.filter(|models| models.iter().any(|model| model["pricing"].is_object()))
    {
        let entries = models
            .iter()
            .filter_map(open_router)
            .collect::<Result<_>>()?;
        return Ok(Some((entries, Some(Currency::USD))));
    }
    let models = document
        .as_object()
        .into_iter()
        .flatten()
        .filter_map(|(name, fields)| Some((name, fields.as_object()?)));
    let is_lite_llm = |fields: &Fields| {
        fields
            .keys()
            .any(|key| key == "litellm_provider" || key == "input_cost_per_token")
    };
    if models.clone().any(|(_, fields)| is_lite_llm(fields)) {
        let real = models.filter(|(name, _)| {
            !matches!(name.as_str(), "sample_spec" | "fallback_generalizations")
        });
        return Ok(Some((
            real.map(|(name, fields)| lite_llm(name, fields))
                .collect::<Result<_>>()?,
            Some(Currency::USD),
        )));
    }
    if models
        .clone()
        .any(|(_, fields)| fields.contains_key("input"))
        && !document
            .as_object()
            .is_some_and(|all| all.values().any(Value::is_array))
    {
        return plain::keyed(models).map(Some);
    }
    Ok(None)
}

/// A price, with its decimal point moved `shift` places to the right. Multiplying would leave 2.4999999999999996.
fn price(model: &str, field: &str, value: &Value, shift: i32) -> Result<Option<f64>> {
    let number = match value {
        Value::Null => return Ok(None),
        Value::String(text) => text.trim().parse().ok(),
        other => other.as_f64(),
    };
    let shifted = number
        .and_then(|number| plain::shifted(number, shift))
        .filter(|price| price.abs() <= LARGEST);
    shifted.map(Some).ok_or_else(|| {
        let (field, model, value) = (quoted(field), quoted(model), quoted(&value.to_string()));
        Error::invalid(format!(
            "{field} of the model {model} is {value}, which is not a price; correct it"
        ))
    })
}

fn open_router(model: &Value) -> Option<Result<Entry>> {
    const FIELDS: [(&str, usize); 5] = [
        ("prompt", INPUT),
        ("input_cache_read", CACHE_READ),
        ("input_cache_write", CACHE_WRITE),
        ("input_cache_write_1h", CACHE_WRITE_1H),
        ("completion", OUTPUT),
    ];
    let (id, pricing) = (model["id"].as_str()?, &model["pricing"]);
    let mut entry = Entry::new(id);
    // A free variant shares its slug with the paid model.
    let variant = id.find(':').map_or("", |at| &id[at..]);
    entry.slug = model["canonical_slug"]
        .as_str()
        .map(|slug| format!("{}{variant}", slug.trim_end_matches(variant)));
    let mut fill = || {
        for (field, class) in FIELDS {
            if let Some(price) = price(id, field, &pricing[field], 6)? {
                entry.set(Service::Standard, 0.0, class, price);
            }
        }
        entry.per_request = price(id, "request", &pricing["request"], 0)?.unwrap_or(0.0);
        Ok(())
    };
    Some(fill().map(|()| entry))
}

fn lite_llm(name: &str, fields: &Fields) -> Result<Entry> {
    let mut entry = Entry::new(name);
    let ranges = fields
        .get("tiered_pricing")
        .and_then(Value::as_array)
        .into_iter()
        .flatten()
        .take(TIERS);
    let ranges = ranges.filter_map(|tier| Some((tier["range"][0].as_f64()?, tier.as_object()?)));
    for (from, fields) in ranges.chain([(0.0, fields)]) {
        let prices = fields
            .iter()
            .filter_map(|(field, value)| Some((field, value, lite_llm_field(field)?)));
        for (field, value, (class, service, above)) in prices.take(TIERS * 8) {
            if let Some(price) = price(name, field, value, 6)? {
                entry.set(service, above.max(from), class, price);
            }
        }
    }
    if let Some(value) = fields.get("input_cost_per_request") {
        entry.per_request = price(name, "input_cost_per_request", value, 0)?.unwrap_or(0.0);
    }
    Ok(entry)
}

/// Takes apart a name such as `output_cost_per_token_above_200k_tokens_priority`.
fn lite_llm_field(field: &str) -> Option<(usize, Service, f64)> {
    const STEMS: [(&str, usize); 6] = [
        ("input_cost_per_token_cache_hit", CACHE_READ),
        ("input_cost_per_token", INPUT),
        ("cache_read_input_token_cost", CACHE_READ),
        ("cache_creation_input_token_cost_above_1hr", CACHE_WRITE_1H),
        ("cache_creation_input_token_cost", CACHE_WRITE),
        ("output_cost_per_token", OUTPUT),
    ];
    let (mut rest, class) = STEMS
        .iter()
        .find_map(|(stem, class)| Some((field.strip_prefix(stem)?, *class)))?;
    let mut above = 0.0;
    if let Some((thousands, after)) = rest
        .strip_prefix("_above_")
        .and_then(|rest| rest.split_once("k_tokens"))
    {
        (above, rest) = (f64::from(thousands.parse::<u32>().ok()?) * 1e3, after);
    }
    let service = match rest {
        "" => Service::Standard,
        "_batches" => Service::Batch,
        "_flex" => Service::Flex,
        "_priority" => Service::Priority,
        _ => return None,
    };
    Some((class, service, above))
}
