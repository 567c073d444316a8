//! Opening the database, and riding out one that is down.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sqlx::migrate::MigrateError;
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use super::Location;
use super::connection::{CONNECTIONS, Pool, Record, Statement};
use super::migration::migrate;
use crate::format::Problem;
use crate::runtime::telemetry;

/// The wait between tries to reach a database that is down.
const OUTAGE_PAUSE: Duration = Duration::from_secs(1);

/// How PgBouncer says that its server is down. It gives all its errors one code.
const POOLER_OUTAGES: [&str; 3] = [
    "cannot connect to server",
    "server login has been failing",
    "server conn crashed",
];

/// Time for a small query.
pub(super) const QUERY_TIME: Duration = Duration::from_secs(5);
/// Time for a query that moves a whole document.
pub(super) const DOCUMENT_TIME: Duration = Duration::from_secs(30);

pub(super) struct Database {
    pub(super) pool: Pool,
    /// SQLite has one writer, and makes the others poll, which starves some. They queue here
    /// instead. On PostgreSQL this leaves connections for readers.
    pub(super) writers: Semaphore,
    migrated: AtomicBool,
}

impl Database {
    /// Fails on a wrong setting. A server that is merely out of reach is tried again until it
    /// answers.
    pub(super) async fn open(location: &Location) -> Result<Arc<Self>, Problem> {
        let pool = Pool::new(location.options("rwc")?);
        let is_sqlite = pool.is_sqlite();
        let writers = if is_sqlite { 1 } else { CONNECTIONS / 2 };
        let database = Arc::new(Self {
            pool,
            writers: Semaphore::new(writers as usize),
            migrated: AtomicBool::new(false),
        });

        match database.migrate().await {
            Ok(()) => {}
            Err(MigrateError::Execute(error)) if !is_sqlite && is_outage(&error) => {
                tracing::warn!(%error, "the database is out of reach; serving without scenarios \
                                        and reports until it answers");
                tokio::spawn(Arc::clone(&database).migrate_when_up());
            }
            Err(MigrateError::VersionMissing(_)) => {
                let detail = "a later release of tokenmenu has upgraded this database; run that \
                              release, or restore a backup from before the upgrade";
                return Err(Problem::failure(detail));
            }
            Err(MigrateError::Execute(error)) => return Err(location.cannot_open(&error)),
            Err(error) => return Err(location.cannot_open(&error)),
        }
        Ok(database)
    }

    async fn migrate_when_up(self: Arc<Self>) {
        while let Err(error) = self.migrate().await {
            tracing::warn!(%error, "the database is not ready");
            sleep(OUTAGE_PAUSE).await;
        }
        tracing::info!("the database is ready");
    }

    async fn migrate(&self) -> Result<(), MigrateError> {
        migrate(&self.pool).await?;
        self.migrated.store(true, Ordering::Release);
        Ok(())
    }

    /// The rows of a statement that only reads, within `time`.
    pub(super) async fn fetch<T: Record>(
        &self,
        time: Duration,
        statement: Statement,
    ) -> Result<Vec<T>, Problem> {
        self.within(time, self.pool.fetch(statement)).await
    }

    /// Runs `call` for at most `time`. The cause of a failure goes to the log, and the client gets
    /// a 503.
    pub(super) async fn within<T>(
        &self,
        time: Duration,
        call: impl Future<Output = sqlx::Result<T>>,
    ) -> Result<T, Problem> {
        if self.migrated.load(Ordering::Acquire) {
            match timeout(time, call).await {
                Ok(Ok(value)) => return Ok(value),
                Ok(Err(error)) => tracing::error!(%error, "a database call failed"),
                Err(_) => tracing::error!("a database call took over {time:?}"),
            }
        }
        metrics::counter!(telemetry::DATABASE_ERRORS).increment(1);
        Err(Problem::busy(
            "the database is unavailable; try again shortly",
        ))
    }
}

fn is_outage(error: &sqlx::Error) -> bool {
    match error {
        sqlx::Error::Io(_) | sqlx::Error::PoolTimedOut => true,
        sqlx::Error::Database(error) => {
            (POOLER_OUTAGES.iter()).any(|words| error.message().contains(words))
        }
        _ => false,
    }
}
