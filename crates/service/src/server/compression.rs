//! Gzip for the clients that ask for it.
//!
//! Two encodings must not share a strong ETag, and a weak one is of no use to `If-Match`. So a
//! client that takes gzip sees every tag with a mark at its end, which comes off again in its
//! conditions. Handlers know only the plain tags.

use axum::extract::Request;
use axum::http::{HeaderMap, HeaderName, HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;
use tower_http::CompressionLevel;
use tower_http::compression::predicate::{NotForContentType, SizeAbove};
use tower_http::compression::{CompressionLayer, Predicate};

use crate::http::accepts_gzip;

/// A shorter answer fits one packet as it is.
const SMALLEST_BYTES: u16 = 1400;
/// Low, since compression runs on the threads that also answer probes. Level 1 saves far less.
const LEVEL: i32 = 2;
/// The end of a tag as a client that takes gzip sees it.
const MARKED_END: &str = "-gzip\"";

/// Compresses answers. [`negotiate`] goes before it.
pub(super) fn layer() -> CompressionLayer<impl Predicate> {
    let is_worth_it =
        SizeAbove::new(SMALLEST_BYTES.into()).and(NotForContentType::const_new("font/"));
    CompressionLayer::new()
        .quality(CompressionLevel::Precise(LEVEL))
        .compress_when(is_worth_it)
}

/// Settles the encoding, and keeps each encoding's ETags apart.
pub(super) async fn negotiate(mut request: Request, next: Next) -> Response {
    let headers = request.headers_mut();
    let takes_gzip = accepts_gzip(headers);
    headers.remove(header::ACCEPT_ENCODING);
    if takes_gzip {
        headers.insert(header::ACCEPT_ENCODING, HeaderValue::from_static("gzip"));
    }
    replace_in(headers, header::IF_MATCH, unmarked);
    replace_in(headers, header::IF_NONE_MATCH, unmarked);

    let mut response = next.run(request).await;
    let headers = response.headers_mut();
    if takes_gzip {
        replace_in(headers, header::ETAG, marked);
    }
    if headers.contains_key(header::ETAG) && !varies_by_encoding(headers) {
        headers.append(header::VARY, header::ACCEPT_ENCODING.into());
    }
    response
}

fn marked(tag: &str) -> String {
    match tag.strip_suffix('"') {
        Some(start) => format!("{start}{MARKED_END}"),
        None => tag.to_owned(),
    }
}

fn unmarked(tags: &str) -> String {
    tags.replace(MARKED_END, "\"")
}

fn replace_in(headers: &mut HeaderMap, name: HeaderName, change: fn(&str) -> String) {
    let header::Entry::Occupied(mut values) = headers.entry(name) else {
        return;
    };
    for value in values.iter_mut() {
        if let Ok(Ok(changed)) = value.to_str().map(|text| change(text).try_into()) {
            *value = changed;
        }
    }
}

fn varies_by_encoding(headers: &HeaderMap) -> bool {
    let mut names = headers.get_all(header::VARY).iter();
    names.any(|name| name == header::ACCEPT_ENCODING.as_str())
}
