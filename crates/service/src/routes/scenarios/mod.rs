//! Saved scenarios: their routes, what they hold, and the results that are computed from them.

mod document;
mod draft;
pub(super) mod lists;
pub(super) mod results;
pub(super) mod saved;
mod version;
mod view;
