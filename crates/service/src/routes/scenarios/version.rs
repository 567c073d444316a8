//! A version of a scenario, as a save and a list report it.

use serde::Serialize;
use utoipa::ToSchema;

use crate::store::Version;

/// One saved version of a scenario, without its contents.
#[derive(Serialize, ToSchema)]
pub(super) struct ScenarioVersion {
    /// The scenario's name.
    name: String,
    /// It counts from 1, and is never used again for this name.
    version: i64,
    /// The value for `If-Match`, quotes included.
    etag: String,
    /// When it was saved, in UTC.
    #[schema(format = DateTime)]
    saved_at: String,
    /// The description that was saved with it.
    #[schema(required)]
    description: Option<String>,
}

impl From<Version> for ScenarioVersion {
    fn from(saved: Version) -> Self {
        Self {
            name: saved.name,
            version: saved.version,
            etag: saved.etag,
            saved_at: saved.saved_at,
            description: saved.heading,
        }
    }
}
