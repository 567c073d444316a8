//! Saved scenarios and reports, in SQLite or PostgreSQL. The same SQL runs on both.

mod backup;
mod connection;
mod database;
mod location;
mod lookups;
mod migration;
mod read;
mod shelf;
mod write;

use std::sync::Arc;

pub(crate) use self::backup::backup;
use self::connection::{PROBE_TIME, Statement};
use self::database::Database;
pub(crate) use self::location::Location;
use self::lookups::Lookups;
pub(crate) use self::shelf::Shelf;
pub(crate) use self::write::{Draft, Saved};
use crate::format::Problem;

/// The store of scenarios and reports. It is cheap to clone.
#[derive(Clone)]
pub(crate) struct Store {
    database: Arc<Database>,
    lookups: Lookups,
}

/// One saved version of a scenario or a report, without its contents.
#[derive(Clone)]
pub(crate) struct Version {
    pub(crate) name: String,
    /// It counts from 1, and is never used again for this name.
    pub(crate) version: i64,
    /// With its quotes.
    pub(crate) etag: String,
    pub(crate) saved_at: String,
    /// What lists show of it.
    pub(crate) heading: Option<String>,
}

/// A version's contents, as they are stored.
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

    /// The given version, or else the current one, which a deleted name lacks.
    pub(crate) async fn find(
        &self,
        shelf: Shelf,
        name: &str,
        version: Option<i64>,
    ) -> Result<Option<Arc<Version>>, Problem> {
        self.lookups.find(shelf, name, version).await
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
