//! What handlers are made of: extractors, replies, conditions, keys and the shared state.
//!
//! Nothing here knows a route.

mod accept;
pub(crate) mod access;
mod body;
mod buffer;
pub(crate) mod conditional;
mod headers;
pub(crate) mod intake;
mod patience;
mod query;
mod reply;
mod state;
mod upload;

pub(crate) use self::accept::{accepts_gzip, prefers_csv};
pub(crate) use self::body::{Json, JsonBytes};
pub(crate) use self::headers::{CSV, JSON, PROBLEM_JSON, REQUEST_ID};
pub(crate) use self::patience::Patience;
pub(crate) use self::query::Query;
pub(crate) use self::reply::{Reply, status_code};
pub(crate) use self::state::AppState;
pub(crate) use self::upload::{FormOptions, NoOptions, Task, Upload};
