//! What every route has in common: connections, keys, bodies, errors and logs.

mod accept;
mod access;
mod body;
pub(crate) mod conditional;
mod errors;
mod intake;
mod leftover;
mod observe;
mod query;
mod server;
mod socket;

use std::sync::Arc;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::middleware::{from_fn, from_fn_with_state};
use tower::ServiceBuilder;

pub(crate) use self::accept::{CSV, prefers_csv};
pub(crate) use self::access::Access;
pub(crate) use self::body::{Json, JsonBytes, Reply, declared_length};
pub(crate) use self::query::Query;
pub(crate) use self::server::{serve, stop_signal};
use crate::state::AppState;
use crate::{openapi, routes, web};

/// The whole service.
pub(crate) fn app(state: AppState, gate: access::Gate) -> Router {
    let layers = ServiceBuilder::new()
        .layer(from_fn(observe::observe))
        .option_layer(gate.cors)
        .layer(from_fn(leftover::discard))
        .layer(from_fn(errors::only_problems))
        .option_layer(
            gate.keys
                .map(|keys| from_fn_with_state(Arc::new(keys), access::authorise)),
        )
        .layer(from_fn_with_state(
            Arc::new(intake::Intake::new(state.limits())),
            intake::admit,
        ))
        // Each reader of a body enforces its own limit.
        .layer(DefaultBodyLimit::disable());
    Router::from(routes::router())
        .merge(openapi::pages())
        .merge(web::pages())
        .fallback(errors::not_found)
        .method_not_allowed_fallback(errors::wrong_method)
        .layer(layers)
        .with_state(state)
}
