//! Whether cached tokens are inside the input count, and reasoning tokens inside the output count.
//!
//! A row's own total decides where it can. Other rows follow the layout or the columns' names, and
//! failing those the figures of the first rows.

use super::declaration::Overlap;
use super::names::Name;
use super::survey::Survey;
use crate::CachedTokens::{Inside, Separate};
use crate::Role;

/// Input columns that say that they leave cached tokens out.
pub(super) const UNCACHED: &str = "usage_input_tokens_no_cache uncached_input_tokens \
                                   input_uncached_tokens input_wo_cache_write \
                                   input_tokens_uncached prompt_cache_miss_tokens \
                                   input_cache_miss_tokens";
/// Cache columns that are a breakdown of the input column wherever they occur.
const BREAKDOWNS: &str = "input_cached_tokens cached_content_token_count prompt_cache_hit_tokens";
const PROMPTS: &str = "prompt_tokens tokens_prompt prompt_token_count";
/// How far a total may be from its terms, which may have been rounded.
const SLACK: f64 = 0.5;

/// A row's counts, as the file writes them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub(crate) input: f64,
    pub(crate) cached: f64,
    pub(crate) output: f64,
    pub(crate) reasoning: f64,
    pub(crate) total: Option<f64>,
}

/// What a row's total shows. It shows nothing about a count of zero.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shown {
    pub(crate) cached: Option<Overlap>,
    pub(crate) reasoning: Option<Overlap>,
}

impl Counts {
    /// `None` if the row has a total, and no way of adding its counts gives it.
    pub(crate) fn shown(&self) -> Option<Shown> {
        let Some(total) = self.total.filter(|&total| total > 0.0) else {
            return Some(Shown::default());
        };
        for (cached, more_input) in [(Inside, 0.0), (Separate, self.cached)] {
            for (reasoning, more_output) in [(Inside, 0.0), (Separate, self.reasoning)] {
                if (self.input + more_input + self.output + more_output - total).abs() < SLACK {
                    return Some(Shown {
                        cached: (self.cached > 0.0).then_some(cached),
                        reasoning: (self.reasoning > 0.0).then_some(reasoning),
                    });
                }
            }
        }
        None
    }
}

/// Where the cached tokens are, in the rows that use one input column and one cache column.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CacheRule {
    pub(super) by_name: Option<Overlap>,
    pub(super) by_figures: Option<Overlap>,
    /// A total of input plus output means that input has the cached tokens. Some logs just leave
    /// them out of the total.
    trusts_short_total: bool,
}

impl CacheRule {
    /// `by_name` is what the columns' names say, and `rows` are the first rows that use them.
    pub(super) fn new(survey: &Survey, by_name: Option<Overlap>, rows: &[Counts]) -> Self {
        let shows = |overlap| {
            (rows.iter()).any(|row| {
                row.shown()
                    .is_some_and(|shown| shown.cached == Some(overlap))
            })
        };
        let overflows = rows.iter().any(|row| {
            let shown = row.shown().and_then(|shown| shown.cached);
            row.cached > row.input && shown != Some(Separate)
        });
        let trusts_short_total = !overflows && !survey.layout.total_omits_cached;
        let by_figures = if trusts_short_total && shows(Inside) {
            Some(Inside)
        } else {
            (shows(Separate) || (overflows && by_name.is_none())).then_some(Separate)
        };
        Self {
            by_name,
            by_figures,
            trusts_short_total,
        }
    }

    pub(super) fn certain(overlap: Overlap) -> Self {
        Self {
            by_name: Some(overlap),
            ..Self::default()
        }
    }

    /// For a row whose total shows `shown`.
    #[inline]
    pub(crate) fn decide(&self, shown: Option<Overlap>) -> Option<Overlap> {
        let trusted = shown.filter(|&shown| shown == Separate || self.trusts_short_total);
        trusted.or(self.by_name).or(self.by_figures)
    }
}

/// What the names of an input column and its cache column say.
pub(super) fn cached_by_name(
    survey: &Survey,
    input: usize,
    read: Option<&Name>,
) -> Option<Overlap> {
    let (layout, name) = (survey.layout, &survey.names[input]);
    if name.is(UNCACHED) {
        return Some(Separate);
    }
    let is_prompt = name.is(PROMPTS);
    let is_declared = layout
        .columns_of(Role::Input.into(), survey.names)
        .contains(&input);
    if layout.cached.is_some() && (is_prompt || is_declared) {
        return layout.cached;
    }
    if read.is_some_and(|read| read.is(BREAKDOWNS) || is_breakdown(read)) {
        return Some(Inside);
    }
    // The plain layout is disjoint by definition, and so is Anthropic's `input_tokens`.
    match (
        is_prompt,
        read.is_some_and(|read| read.key.contains("cached")),
    ) {
        (true, true) => Some(Inside),
        (false, false) if !name.key.contains("total") => Some(Separate),
        _ => None,
    }
}

/// A field such as `prompt_tokens_details.cached_tokens`.
pub(super) fn is_breakdown(name: &Name) -> bool {
    name.key.contains("tokensdetails") || name.key.contains("tokendetails")
}

/// Where the reasoning tokens are in rows with no total; `None` if nothing says.
pub(super) fn reasoning(survey: &Survey, name: &Name, rows: &[Counts]) -> Option<Overlap> {
    let overflows = (rows.iter()).any(|row| row.total.is_none() && row.reasoning > row.output);
    // Gemini counts thoughts beside its candidates.
    let by_name = if name.key.contains("thought") || overflows {
        Some(Separate)
    } else {
        is_breakdown(name).then_some(Inside)
    };
    let by_totals = rows.iter().find_map(|row| row.shown()?.reasoning);
    survey.layout.reasoning.or(by_name).or(by_totals)
}
