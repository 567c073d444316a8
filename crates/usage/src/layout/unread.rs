//! Columns that could change the bill, and that nothing reads.

use super::field::Field;
use super::mapping::Mapping;
use super::names::{Name, has_any, words};
use super::overlap::is_breakdown;
use super::survey::Survey;

/// Things that vendors charge for, besides tokens.
const CHARGED: &str = "images characters searches";
const MEDIA: &str = "audio video speech transcription";
const LENGTHS: &str = "seconds secs minutes hours duration";
const TOOLS: &str = "interpreter container execution search grounding";
const USES: &str = "sessions calls requests queries";
/// Words that make a figure a time, a setting, money, a name or tokens that were never sent.
const NO_USAGE: &str = "max min limit limits budget remaining quota cost costs price prices spend \
                        usd per ratio rate percent pct share avg average mean ms time first \
                        latency seconds ttl duration saved savings id key name hash status \
                        estimated window";
/// Words for tokens that are inside another count and cost the same.
const SAME_PRICE: &str = "text uncached miss prediction";

pub(super) fn columns(survey: &Survey, mapping: &Mapping) -> Vec<usize> {
    let is_unread = |&column: &usize| {
        let name = &survey.names[column];
        could_change_bill(name)
            && mapping.is_free(column)
            && !name
                .field()
                .is_some_and(|field| is_settled(survey, mapping, field))
            && (survey.late.contains(&column)
                || survey.figures(column).iter().any(|&figure| figure != 0.0))
    };
    (0..survey.names.len()).filter(is_unread).collect()
}

/// Whether another column holds the field, or the user said that none does.
fn is_settled(survey: &Survey, mapping: &Mapping, field: Field) -> bool {
    mapping.has(field) || field.role().is_some_and(|role| survey.is_chosen(role))
}

/// Audio or video by its length, or a tool that is charged for each use.
fn is_metered(words: &[String]) -> bool {
    let is_length = has_any(words, MEDIA) && has_any(words, LENGTHS);
    let is_tool = has_any(words, TOOLS) && has_any(words, USES);
    let is_setting =
        (words.chunks(1)).any(|word| has_any(word, NO_USAGE) && !has_any(word, LENGTHS));
    (is_length || is_tool) && !is_setting
}

pub(super) fn could_change_bill(name: &Name) -> bool {
    let words = words(&name.text);
    let is_tokens = name.key.contains("token") || has_any(&words, "cache cached");
    // A flag, written as 0 or 1.
    let is_flag = name.is("cache_hit is_cached cache_enabled");
    let is_other_count =
        name.key.contains("totaltoken") || name.is("tokens_prompt tokens_completion");
    let is_plain_part = has_any(&words, SAME_PRICE)
        && (is_breakdown(name) || has_any(&words, "input output prompt"));
    let is_count = (is_tokens || has_any(&words, CHARGED))
        && !(has_any(&words, NO_USAGE) || is_flag || is_other_count || is_plain_part);
    is_count || is_metered(&words)
}
