//! Choosing between JSON and CSV.

use axum::http::{HeaderMap, header};

/// Whether `Accept` names CSV, and ranks it over JSON. Of two that are named alike, the first wins.
pub(crate) fn prefers_csv(headers: &HeaderMap) -> bool {
    let accept = headers
        .get(header::ACCEPT)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default();
    let rank = |wanted: &str| {
        accept.split(',').enumerate().find_map(|(position, range)| {
            let mut parts = range.split(';').map(str::trim);
            parts
                .next()
                .filter(|media_type| media_type.eq_ignore_ascii_case(wanted))?;
            let weight = parts
                .find_map(|part| part.strip_prefix("q=")?.parse().ok())
                .unwrap_or(1.0_f32);
            (weight > 0.0).then_some((weight, std::cmp::Reverse(position)))
        })
    };
    rank("text/csv") > rank("application/json")
}
