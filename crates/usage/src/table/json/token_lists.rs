//! Counts of tokens that vendors keep in lists, as plain fields.

use std::borrow::Cow;

use serde_json::{Map, Value};

type Fields = Map<String, Value>;

pub(super) const ITERATIONS: &str = "iterations";

/// Gemini's `[{"modality": "AUDIO", "tokenCount": 8}]` as `{"audio_tokens": 8}`. Any other list
/// gives no fields.
pub(super) fn by_modality(items: &[Value]) -> Fields {
    let mut counts = Fields::new();
    for item in items {
        let Some(modality) = item["modality"].as_str() else {
            break;
        };
        if let Some(count) = item["tokenCount"].as_u64().or(item["token_count"].as_u64()) {
            add(
                &mut counts,
                &format!("{}_tokens", modality.to_lowercase()),
                count,
            );
        }
    }
    counts
}

/// Anthropic's counts cover only the `message` steps among their `iterations`. Compaction is billed
/// at the same prices, and is added to them. Other steps may be another model's, so they become
/// `iterations.other_tokens`, which gets a warning.
pub(super) fn with_iterations(usage: &Fields) -> Cow<'_, Fields> {
    let steps = usage.get(ITERATIONS).and_then(Value::as_array);
    let Some(steps) = steps.filter(|_| usage.contains_key("input_tokens")) else {
        return Cow::Borrowed(usage);
    };
    let (mut whole, mut others) = (usage.clone(), Fields::new());
    for step in steps.iter().filter_map(Value::as_object) {
        let kind = step.get("type").and_then(Value::as_str);
        for (name, count) in step.iter().filter(|(name, _)| name.ends_with("_tokens")) {
            match (kind, count.as_u64()) {
                (None | Some("message"), _) | (_, None) => {}
                (Some("compaction"), Some(count)) => add(&mut whole, name, count),
                (Some(_), Some(count)) => add(&mut others, "other_tokens", count),
            }
        }
    }
    whole.insert(ITERATIONS.into(), others.into());
    Cow::Owned(whole)
}

/// A field that holds no count is left as it is, to be refused where it is read.
fn add(counts: &mut Fields, name: &str, more: u64) {
    let sum = counts.entry(name).or_insert(Value::Null);
    if let Some(count) = sum.as_u64().or(sum.is_null().then_some(0)) {
        *sum = count.saturating_add(more).into();
    }
}
