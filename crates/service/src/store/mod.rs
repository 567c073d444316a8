//! Saved scenarios, in SQLite or PostgreSQL. The same SQL runs on both.

mod backup;
mod connection;
mod database;
mod location;
mod lookups;
mod migration;
mod read;
mod write;

use std::sync::Arc;

use serde::Serialize;
use utoipa::ToSchema;

pub(crate) use self::backup::backup;
use self::connection::{PROBE_TIME, Statement};
use self::database::Database;
pub(crate) use self::location::Location;
use self::lookups::Lookups;
pub(crate) use self::write::{Draft, Saved};
use crate::format::Problem;

/// The store of scenarios. It is cheap to clone.
#[derive(Clone)]
pub(crate) struct Store {
    database: Arc<Database>,
    lookups: Lookups,
}

/// One saved version of a scenario, without its contents.
#[derive(Clone, Serialize, ToSchema)]
pub(crate) struct ScenarioVersion {
    /// The scenario's name.
    pub(crate) name: String,
    /// It counts from 1, and is never used again for this name.
    pub(crate) version: i64,
    /// The value for `If-Match`, quotes included.
    pub(crate) etag: String,
    /// When it was saved, in UTC.
    #[schema(format = DateTime)]
    pub(crate) saved_at: String,
    /// The description that was saved with it.
    #[schema(required)]
    pub(crate) description: Option<String>,
}

/// A scenario's contents, as they are stored.
pub(crate) struct Document {
    /// The number of the format that `text` is in.
    pub(crate) format: i64,
    pub(crate) text: String,
}

impl Store {
    pub(crate) async fn open(location: &Location) -> Result<Self, Problem> {
        let database = Database::open(location).await?;
        Ok(Self {
            lookups: Lookups::start(Arc::clone(&database)),
            database,
        })
    }

    /// The given version, or else the current one, which a deleted scenario lacks.
    pub(crate) async fn find(
        &self,
        name: &str,
        version: Option<i64>,
    ) -> Result<Option<Arc<ScenarioVersion>>, Problem> {
        self.lookups.find(name, version).await
    }

    /// Succeeds when the database is migrated and answers.
    pub(crate) async fn ping(&self) -> Result<(), Problem> {
        let query = Statement::new("SELECT latest FROM scenarios LIMIT 1");
        self.database.fetch::<(i64,)>(PROBE_TIME, query).await?;
        Ok(())
    }

    /// Closes the connections, which folds SQLite's write-ahead log into its main file.
    pub(crate) async fn close(&self) {
        let _ = tokio::time::timeout(PROBE_TIME, self.database.pool.close()).await;
    }
}
