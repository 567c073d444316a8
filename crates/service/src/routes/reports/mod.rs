//! Saved reports: their routes, what they hold, and the tables that dashboards get from them.

pub(super) mod comparison;
mod document;
pub(super) mod html;
pub(super) mod lists;
pub(super) mod results;
pub(super) mod saved;
mod version;
