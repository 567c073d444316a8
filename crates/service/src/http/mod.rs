//! What every route has in common: bodies, errors and logs.

mod body;
mod errors;
mod observe;

use axum::extract::DefaultBodyLimit;
use axum::{Router, middleware};
use tower::ServiceBuilder;

pub(crate) use self::body::{Json, Reply};
use crate::state::AppState;
use crate::{openapi, routes};

/// The whole service.
pub(crate) fn app(state: AppState) -> Router {
    let layers = ServiceBuilder::new()
        .layer(middleware::from_fn(observe::observe))
        .layer(middleware::from_fn(errors::only_problems))
        // Each reader of a body enforces its own limit.
        .layer(DefaultBodyLimit::disable());
    Router::from(routes::router())
        .merge(openapi::pages())
        .fallback(errors::not_found)
        .method_not_allowed_fallback(errors::wrong_method)
        .layer(layers)
        .with_state(state)
}
