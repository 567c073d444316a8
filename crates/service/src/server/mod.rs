//! Puts the routes, the middleware, the OpenAPI document and the page together, and serves them.

mod compression;
mod connections;
mod csv_paths;
mod errors;
mod kept_usage;
mod leftover;
mod observe;
pub(crate) mod openapi;
mod page;
mod socket;

use std::sync::Arc;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::middleware::{from_fn, from_fn_with_state, map_request_with_state};
use tower::ServiceBuilder;

pub(crate) use self::connections::{serve, stop_signal};
use self::csv_paths::CsvPaths;
use crate::http::AppState;
use crate::http::access::{self, Gate};
use crate::http::intake::{self, Intake};
use crate::routes;

/// The whole service.
pub(crate) fn app(state: AppState, gate: Gate) -> Router {
    let keys = gate.keys.map(Arc::new);
    let intake = Arc::new(Intake::new(state.limits()));
    // A request passes through these from the top down.
    let layers = ServiceBuilder::new()
        .layer(from_fn(observe::observe))
        .option_layer(gate.cors)
        .layer(from_fn(compression::negotiate))
        .layer(compression::layer())
        .layer(from_fn(leftover::discard))
        .layer(from_fn(errors::only_problems))
        .option_layer(keys.map(|keys| from_fn_with_state(keys, access::authorise)))
        .layer(from_fn_with_state(intake, intake::admit))
        // Each reader of a body enforces its own limit.
        .layer(DefaultBodyLimit::disable());
    let document = openapi::described();
    let routed = Router::from(routes::router())
        .merge(openapi::pages(&document))
        .merge(page::pages())
        .fallback(errors::not_found)
        .method_not_allowed_fallback(errors::wrong_method)
        .layer(layers)
        .with_state(state);
    // A router's own layers run after it has chosen the route.
    let csv_paths = Arc::new(CsvPaths::of(&document));
    Router::new()
        .fallback_service(routed)
        .layer(map_request_with_state(csv_paths, csv_paths::rewrite))
}
