//! Choosing between JSON and CSV, and between plain and compressed.

use std::cmp::Reverse;

use axum::http::{HeaderMap, header};

/// Whether `Accept` names CSV, and ranks it over JSON. Of two that are named alike, the first wins.
pub(crate) fn prefers_csv(headers: &HeaderMap) -> bool {
    let accept = headers
        .get(header::ACCEPT)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default();
    rank(accept, "text/csv") > rank(accept, "application/json")
}

/// Whether `Accept-Encoding` names gzip, and gives it any weight.
pub(crate) fn accepts_gzip(headers: &HeaderMap) -> bool {
    let mut lists = headers.get_all(header::ACCEPT_ENCODING).iter();
    lists.any(|list| rank(list.to_str().unwrap_or_default(), "gzip").is_some())
}

/// How much a client wants a media type. Greater is better.
#[derive(PartialEq, PartialOrd)]
struct Rank {
    weight: f32,
    position: Reverse<usize>,
}

/// `None` if `accept` does not name the type, or gives it no weight.
fn rank(accept: &str, media_type: &str) -> Option<Rank> {
    for (position, entry) in accept.split(',').enumerate() {
        let mut parts = entry.split(';').map(str::trim);
        if !parts.next()?.eq_ignore_ascii_case(media_type) {
            continue;
        }
        let weight = parts
            .find_map(|part| part.strip_prefix("q=")?.parse().ok())
            .unwrap_or(1.0);
        if weight > 0.0 {
            return Some(Rank {
                weight,
                position: Reverse(position),
            });
        }
    }
    None
}
