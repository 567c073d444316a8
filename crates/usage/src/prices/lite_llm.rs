//! LiteLLM's `model_prices_and_context_window.json`.

use serde_json::{Map, Value};

use super::entry::{Entry, Multiples};
use super::json_fields::{JsonFields, TIERS, optional};
use super::terms::Service;
use crate::Result;
use crate::class::{Class, Part};

/// Keys of the catalogue that are no models.
const NOT_MODELS: [&str; 2] = ["sample_spec", "fallback_generalizations"];
/// The starts of the names of prices. One that starts another comes after it.
const STEMS: [(&str, Class); 6] = [
    ("input_cost_per_token_cache_hit", Class::CacheRead),
    ("input_cost_per_token", Class::Input),
    ("cache_read_input_token_cost", Class::CacheRead),
    (
        "cache_creation_input_token_cost_above_1hr",
        Class::CacheWrite1h,
    ),
    ("cache_creation_input_token_cost", Class::CacheWrite),
    ("output_cost_per_token", Class::Output),
];
const PARTS: [(&str, Part); 8] = [
    ("input_cost_per_audio_token", Part::AudioInput),
    ("cache_read_input_audio_token_cost", Part::AudioCacheRead),
    ("output_cost_per_audio_token", Part::AudioOutput),
    ("input_cost_per_image_token", Part::ImageInput),
    ("cache_read_input_image_token_cost", Part::ImageCacheRead),
    ("output_cost_per_image_token", Part::ImageOutput),
    (
        "cache_creation_input_token_cost_above_12hr",
        Part::CacheWrite12h,
    ),
    ("output_cost_per_reasoning_token", Part::Reasoning),
];
/// The most prices that are taken from one object.
const MOST_PRICES: usize = TIERS * 8;

/// `None` if the document is something else.
pub(super) fn read(models: &Map<String, Value>) -> Option<Result<Vec<Entry>>> {
    let is_lite_llm = models.values().any(|fields| {
        fields.get("litellm_provider").is_some() || fields.get("input_cost_per_token").is_some()
    });
    let real = (models.iter())
        .filter(|(name, fields)| fields.is_object() && !NOT_MODELS.contains(&name.as_str()));
    is_lite_llm.then(|| {
        real.map(|(model, fields)| entry(JsonFields { model, fields }))
            .collect()
    })
}

fn entry(model: JsonFields) -> Result<Entry> {
    let mut entry = Entry::new(model.model);
    for fields in model.fields["tiered_pricing"]
        .as_array()
        .into_iter()
        .flatten()
        .take(TIERS)
    {
        if let Some(from) = fields["range"][0].as_f64() {
            set_prices(&mut entry, from, JsonFields { fields, ..model })?;
        }
    }
    set_prices(&mut entry, 0.0, model)?;
    entry.per_request = model.plain("input_cost_per_request")?.unwrap_or(0.0);
    // A usage report does not give a search's size, and LiteLLM takes the medium one.
    let searches = model.within("search_context_cost_per_query");
    entry.per_search = optional(searches.plain("search_context_size_medium"));
    for (field, part) in PARTS {
        entry.parts[part] = optional(model.per_million(field));
    }
    let specific = model.within("provider_specific_entry");
    let [us, eu] = ["us", "eu"].map(|region| {
        let uplift = format!("regional_processing_uplift_multiplier_{region}");
        optional(specific.plain(region)).or(optional(model.plain(&uplift)))
    });
    entry.multiples = Multiples {
        fast: optional(specific.plain("fast")),
        us,
        eu,
    };
    Ok(entry)
}

/// Sets the prices in `prices`, for prompts of more than `from` tokens.
fn set_prices(entry: &mut Entry, from: f64, prices: JsonFields) -> Result<()> {
    let names = prices.fields.as_object().into_iter().flat_map(Map::keys);
    let known = names.filter_map(|field| Some((field, PriceName::parse(field)?)));
    for (field, name) in known.take(MOST_PRICES) {
        if let Some(price) = prices.per_million(field)? {
            entry.set(name.service, name.above.max(from), name.class, price);
        }
    }
    Ok(())
}

/// A name such as `output_cost_per_token_above_200k_tokens_priority`, taken apart.
struct PriceName {
    class: Class,
    service: Service,
    above: f64,
}

impl PriceName {
    fn parse(field: &str) -> Option<Self> {
        let (mut rest, class) = STEMS
            .iter()
            .find_map(|(stem, class)| Some((field.strip_prefix(stem)?, *class)))?;
        let mut above = 0.0;
        if let Some((thousands, after)) = rest
            .strip_prefix("_above_")
            .and_then(|rest| rest.split_once("k_tokens"))
        {
            above = f64::from(thousands.parse::<u32>().ok()?) * 1e3;
            rest = after;
        }
        let service = match rest {
            "" => Service::Standard,
            "_batches" => Service::Batch,
            _ => (Service::TIERS.into_iter())
                .find(|tier| rest.strip_prefix('_') == Some(tier.name()))?,
        };
        Some(Self {
            class,
            service,
            above,
        })
    }
}
