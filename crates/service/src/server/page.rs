//! Serves the web page and the example files. The page uses only the public API.

use axum::Router;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use crate::format::fingerprint;
use crate::http::{AppState, conditional};
use crate::runtime::assets::{Asset, FILES};

/// Nothing inline and nothing from another host. Trusted Types make the browser refuse any string
/// as markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
                      font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; \
                      frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types \
                      'none'";

const PAGE: &str = "web/index.html";

/// The page at `/`, and its files under `/assets`.
pub(super) fn pages() -> Router<AppState> {
    let mut router = Router::new();
    for asset in FILES {
        let route = match asset.path {
            PAGE => "/".to_owned(),
            path => format!("/assets/{path}"),
        };
        let etag = format!("\"{}\"", fingerprint(asset.contents));
        router = router.route(
            &route,
            get(async move |request: HeaderMap| respond(&request, asset, &etag)),
        );
    }
    router
}

fn respond(request: &HeaderMap, asset: &Asset, etag: &str) -> Response {
    let headers = [
        (header::ETAG, etag),
        // Browsers ask each time, so that an upgrade never mixes old files with new.
        (header::CACHE_CONTROL, "no-cache"),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
    ];
    if conditional::is_fresh(request, etag) {
        return (StatusCode::NOT_MODIFIED, headers).into_response();
    }
    let content_type = [(header::CONTENT_TYPE, media_type(asset.path))];
    (headers, content_type, asset.contents).into_response()
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("csv") => "text/csv; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("woff2") => "font/woff2",
        _ => "text/plain; charset=utf-8",
    }
}
