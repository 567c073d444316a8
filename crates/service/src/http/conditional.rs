//! `If-Match` and `If-None-Match` (RFC 9110, section 13).

use axum::http::{HeaderMap, HeaderName, header};

use crate::format::{Problem, Status};

/// Checks the conditions of a save or a delete against the current ETag, if there is one.
pub(crate) fn check_write(headers: &HeaderMap, current: Option<&str>) -> Result<(), Problem> {
    check_match(headers, current)?;
    if current.is_some_and(|etag| is_fresh(headers, etag)) {
        let detail = "this name already exists, which If-None-Match forbids; choose another name";
        return Err(Problem::new(Status::PRECONDITION_FAILED, detail));
    }
    Ok(())
}

/// Fails with a 412 unless `If-Match` is absent or names `current`. A weak tag never does.
pub(crate) fn check_match(headers: &HeaderMap, current: Option<&str>) -> Result<(), Problem> {
    let is_named = current
        .is_some_and(|etag| listed(headers, header::IF_MATCH).any(|tag| tag == "*" || tag == etag));
    if is_named || !headers.contains_key(header::IF_MATCH) {
        return Ok(());
    }
    let detail = match current {
        Some(etag) => {
            format!("If-Match does not name the current ETag, {etag}; read it again and retry")
        }
        None => {
            "If-Match was sent, but this name does not exist; leave the header out to create it"
                .into()
        }
    };
    Err(Problem::new(Status::PRECONDITION_FAILED, detail))
}

/// Whether the client already holds `etag`. Proxies that compress weaken tags, so a weak one
/// counts.
pub(crate) fn is_fresh(headers: &HeaderMap, etag: &str) -> bool {
    listed(headers, header::IF_NONE_MATCH)
        .any(|tag| tag == "*" || tag.strip_prefix("W/").unwrap_or(tag) == etag)
}

/// None of our tags holds a comma, so splitting at commas cannot lose a match.
fn listed(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let values = headers
        .get_all(name)
        .into_iter()
        .filter_map(|value| value.to_str().ok());
    values.flat_map(|list| list.split(',')).map(str::trim)
}
