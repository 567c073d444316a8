//! What the process runs on: the compute pool, the cache, limits, logs, metrics and its own files.

pub(crate) mod assets;
mod cache;
pub(crate) mod limits;
mod pool;
pub(crate) mod priority;
mod shelf;
pub(crate) mod telemetry;
pub(crate) mod unique;

pub(crate) use self::cache::{Cache, Cached};
pub(crate) use self::limits::{Limits, at_most};
pub(crate) use self::pool::{Pool, RaiseOnDrop};
pub(crate) use self::shelf::Shelf;
