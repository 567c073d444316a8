//! What a saved scenario holds, and the results that are computed from it.

mod document;
mod table;
mod view;

pub(crate) use self::document::Scenario;
pub(crate) use self::view::{Format, View};
