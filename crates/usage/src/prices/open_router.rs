//! OpenRouter's list of models.

use serde_json::Value;

use super::entry::Entry;
use super::json_fields::{JsonFields, TIERS, optional};
use super::terms::Service;
use crate::Result;
use crate::class::{Class, Part};

const CLASSES: [(&str, Class); 5] = [
    ("prompt", Class::Input),
    ("input_cache_read", Class::CacheRead),
    ("input_cache_write", Class::CacheWrite),
    ("input_cache_write_1h", Class::CacheWrite1h),
    ("completion", Class::Output),
];
/// Its `image` is the price of a whole image, not of a token.
const PARTS: [(&str, Part); 5] = [
    ("audio", Part::AudioInput),
    ("input_audio_cache", Part::AudioCacheRead),
    ("audio_output", Part::AudioOutput),
    ("image_output", Part::ImageOutput),
    ("internal_reasoning", Part::Reasoning),
];

/// `None` if the document is something else.
pub(super) fn read(document: &Value) -> Option<Result<Vec<Entry>>> {
    let models = document.get("data").unwrap_or(document).as_array()?;
    let named = models
        .iter()
        .filter_map(|model| Some(entry(model["id"].as_str()?, model)));
    (models.iter().any(|model| model["pricing"].is_object())).then(|| named.collect())
}

fn entry(id: &str, model: &Value) -> Result<Entry> {
    let pricing = JsonFields {
        model: id,
        fields: &model["pricing"],
    };
    let mut entry = Entry::new(id);
    // A free variant shares its slug with the paid model.
    let variant = id.find(':').map_or("", |at| &id[at..]);
    let slug = model["canonical_slug"].as_str();
    entry.slug = slug.map(|slug| format!("{}{variant}", slug.trim_end_matches(variant)));
    set_prices(&mut entry, 0.0, pricing)?;
    entry.per_request = pricing.plain("request")?.unwrap_or(0.0);
    entry.per_search = optional(pricing.plain("web_search"));
    for (field, part) in PARTS {
        entry.parts[part] = optional(pricing.per_million(field));
    }
    set_overrides(&mut entry, pricing)?;
    Ok(entry)
}

fn set_prices(entry: &mut Entry, above: f64, pricing: JsonFields) -> Result<()> {
    for (field, class) in CLASSES {
        if let Some(price) = pricing.per_million(field)? {
            entry.set(Service::Standard, above, class, price);
        }
    }
    Ok(())
}

/// Past each threshold, all the overrides that it reaches apply in turn, over the base prices.
fn set_overrides(entry: &mut Entry, pricing: JsonFields) -> Result<()> {
    let overrides = pricing.fields["overrides"]
        .as_array()
        .map_or(&[][..], Vec::as_slice);
    let by_length: Vec<_> = (overrides.iter())
        .filter(|fields| fields["utc_start"].is_null() && fields["utc_end"].is_null())
        .filter_map(|fields| Some((fields["min_prompt_tokens"].as_f64()?, fields)))
        .take(TIERS)
        .collect();
    entry.has_unused_prices = by_length.len() < overrides.len();
    for &(threshold, _) in &by_length {
        set_prices(entry, threshold, pricing)?;
        for &(_, fields) in by_length.iter().filter(|(from, _)| *from <= threshold) {
            set_prices(entry, threshold, JsonFields { fields, ..pricing })?;
        }
    }
    Ok(())
}
