//! The web page and the example files, embedded in the binary. The page uses only the public API.

use axum::Router;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use crate::format::fingerprint;
use crate::http::{AppState, conditional};

/// Nothing inline and nothing from another host. Trusted Types make the browser refuse any string
/// as markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
                      font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; \
                      frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types \
                      'none'";

const PAGE: &str = "web/index.html";

/// A file that is built into the binary.
struct Asset {
    /// Its path under `assets`.
    path: &'static str,
    contents: &'static [u8],
}

macro_rules! embed {
    ($($path:literal,)*) => {
        &[$(Asset { path: $path, contents: include_bytes!(concat!("../../assets/", $path)) }),*]
    };
}

const FILES: &[Asset] = embed![
    "examples/price-test/assignment.csv",
    "examples/price-test/before.csv",
    "examples/price-test/during.csv",
    "examples/prices.csv",
    "examples/subscriptions/plans.csv",
    "examples/subscriptions/prices.csv",
    "examples/subscriptions/subscribers.csv",
    "examples/subscriptions/usage.csv",
    "examples/usage.csv",
    "web/css/base.css",
    "web/css/controls.css",
    "web/css/feedback.css",
    "web/css/figures.css",
    "web/css/print.css",
    "web/css/report.css",
    "web/css/worlds.css",
    "web/icon.svg",
    "web/index.html",
    "web/js/advise/actions.js",
    "web/js/advise/assumptions.js",
    "web/js/advise/charging.js",
    "web/js/advise/draft.js",
    "web/js/advise/evidence.js",
    "web/js/advise/examples.js",
    "web/js/advise/files.js",
    "web/js/advise/inputs.js",
    "web/js/advise/live.js",
    "web/js/advise/reading-fields.js",
    "web/js/advise/reading-totals.js",
    "web/js/advise/reading.js",
    "web/js/advise/recent.js",
    "web/js/advise/requests.js",
    "web/js/advise/settings.js",
    "web/js/advise/steps.js",
    "web/js/advise/today.js",
    "web/js/advise/view.js",
    "web/js/advise/welcome.js",
    "web/js/api.js",
    "web/js/app.js",
    "web/js/audit/chart.js",
    "web/js/audit/report.js",
    "web/js/audit/tables.js",
    "web/js/chart/annotations.js",
    "web/js/chart/axes.js",
    "web/js/chart/chart.js",
    "web/js/chart/looks.js",
    "web/js/chart/paint.js",
    "web/js/chart/plot.js",
    "web/js/chart/readout.js",
    "web/js/curl.js",
    "web/js/dialog.js",
    "web/js/dom.js",
    "web/js/errors.js",
    "web/js/experiment/chart.js",
    "web/js/experiment/design-report.js",
    "web/js/experiment/example.js",
    "web/js/experiment/fields.js",
    "web/js/experiment/inputs.js",
    "web/js/experiment/reading-report.js",
    "web/js/experiment/requests.js",
    "web/js/experiment/view.js",
    "web/js/experiment/welcome.js",
    "web/js/experiment/words.js",
    "web/js/form.js",
    "web/js/format.js",
    "web/js/key.js",
    "web/js/market/against-type.js",
    "web/js/market/buyers.js",
    "web/js/market/competition.js",
    "web/js/market/explore.js",
    "web/js/market/menu.js",
    "web/js/market/models.js",
    "web/js/market/tariffs.js",
    "web/js/market/workbench.js",
    "web/js/parts.js",
    "web/js/plans/bill-chart.js",
    "web/js/plans/cards.js",
    "web/js/plans/editor.js",
    "web/js/plans/export.js",
    "web/js/plans/line-up.js",
    "web/js/plans/terms.js",
    "web/js/report/advice.js",
    "web/js/report/charts.js",
    "web/js/report/customers.js",
    "web/js/report/evidence.js",
    "web/js/report/frame.js",
    "web/js/report/outlook.js",
    "web/js/report/premise.js",
    "web/js/report/price-list.js",
    "web/js/report/replay.js",
    "web/js/report/verdict.js",
    "web/js/report/worlds.js",
    "web/js/runner.js",
    "web/js/scenarios/compare.js",
    "web/js/scenarios/list.js",
    "web/js/scenarios/load.js",
    "web/js/scenarios/one.js",
    "web/js/scenarios/save.js",
    "web/js/scenarios/view.js",
    "web/js/scheme.js",
    "web/vendor/inter/LICENSE",
    "web/vendor/inter/inter-greek-wght-normal.woff2",
    "web/vendor/inter/inter-latin-wght-normal.woff2",
    "web/vendor/uplot/LICENSE",
    "web/vendor/uplot/uPlot.iife.min.js",
    "web/vendor/uplot/uPlot.min.css",
];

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
