//! Connecting, migrating, and riding out a database that is down.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use futures_util::future::BoxFuture;
use sqlx::any::AnyPoolOptions;
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::pool::PoolConnectionMetadata;
use sqlx::{Any, AnyConnection, AnyPool, AssertSqlSafe, Connection, SqlSafeStr, Transaction};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use super::Location;
use crate::format::Problem;
use crate::runtime::telemetry;

/// One change to the tables, written for SQLite.
struct SchemaChange {
    name: &'static str,
    sql: &'static str,
}

/// Add to this list, and never edit an entry: databases hold their checksums.
const MIGRATIONS: &[SchemaChange] = &[SchemaChange {
    name: "scenarios",
    sql: include_str!("../../migrations/0001_scenarios.sql"),
}];

/// How often, and how far apart, a migration of SQLite is tried again.
const RACE_RETRIES: u32 = 10;
const RACE_PAUSE: Duration = Duration::from_millis(100);
/// The wait between tries to reach a database that is down.
const OUTAGE_PAUSE: Duration = Duration::from_secs(1);

const CONNECTIONS: u32 = 8;

/// Time for a probe.
pub(super) const PROBE_TIME: Duration = Duration::from_secs(2);
/// Time for a small query.
pub(super) const QUERY_TIME: Duration = Duration::from_secs(5);
/// Time for a query that moves a whole document.
pub(super) const DOCUMENT_TIME: Duration = Duration::from_secs(30);

pub(super) struct Database {
    pub(super) pool: AnyPool,
    /// SQLite has one writer, and makes the others poll, which starves some. They queue here
    /// instead. On PostgreSQL this leaves connections for readers.
    pub(super) writers: Semaphore,
    sqlite: bool,
    migrated: AtomicBool,
}

impl Database {
    /// Fails on a wrong setting. A server that is merely out of reach is tried again until it
    /// answers.
    pub(super) async fn open(location: &Location) -> Result<Arc<Self>, Problem> {
        let sqlite = location.sqlite().is_some();
        let pool = AnyPoolOptions::new()
            .max_connections(CONNECTIONS)
            .acquire_timeout(PROBE_TIME);
        let pool = if sqlite {
            pool.test_before_acquire(false)
        } else {
            pool.after_release(still_answers)
        };
        let pool = pool.connect_lazy_with(location.options("rwc")?);
        let writers = Semaphore::new(if sqlite { 1 } else { CONNECTIONS as usize / 2 });
        let database = Arc::new(Self {
            pool,
            writers,
            sqlite,
            migrated: AtomicBool::new(false),
        });

        match database.migrate_despite_races().await {
            Ok(()) => {}
            Err(MigrateError::Execute(
                error @ (sqlx::Error::Io(_) | sqlx::Error::PoolTimedOut),
            )) if !sqlite => {
                tracing::warn!(%error, "the database is out of reach; serving without scenarios \
                                        until it answers");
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

    /// SQLite has no lock for migrations. The loser of a race fails, and then finds them done.
    async fn migrate_despite_races(&self) -> Result<(), MigrateError> {
        for _ in 0..RACE_RETRIES {
            match self.migrate().await {
                Err(MigrateError::Execute(_) | MigrateError::ExecuteMigration(..))
                    if self.sqlite =>
                {
                    sleep(RACE_PAUSE).await
                }
                outcome => return outcome,
            }
        }
        self.migrate().await
    }

    async fn migrate_when_up(self: Arc<Self>) {
        while let Err(error) = self.migrate().await {
            tracing::warn!(%error, "the database is not ready");
            sleep(OUTAGE_PAUSE).await;
        }
        tracing::info!("the database is ready");
    }

    fn migration(&self, change: &SchemaChange, version: i64) -> Migration {
        // A checkout's line endings must not change the checksum.
        let mut sql = change.sql.replace('\r', "");
        if !self.sqlite {
            // Names sort by their bytes on both.
            sql = sql.replace("COLLATE BINARY", "COLLATE \"C\"");
        }
        let sql = AssertSqlSafe(sql).into_sql_str();
        Migration::new(
            version,
            change.name.into(),
            MigrationType::Simple,
            sql,
            false,
        )
    }

    async fn migrate(&self) -> Result<(), MigrateError> {
        let migrations = MIGRATIONS
            .iter()
            .zip(1..)
            .map(|(change, version)| self.migration(change, version));
        let migrator = Migrator::with_migrations(migrations.collect());
        // Out of the pool, so that PostgreSQL's migration lock ends with the connection if a step
        // fails.
        let mut connection = self.pool.acquire().await?.detach();
        if self.sqlite {
            // Readers then never wait for a writer. sqlx leaves `synchronous` at FULL, so a commit
            // is on the disk.
            sqlx::raw_sql("PRAGMA journal_mode = WAL")
                .execute(&mut connection)
                .await?;
        }
        migrator.run_direct(None, &mut connection, false).await?;
        connection.close().await?;
        self.migrated.store(true, Ordering::Release);
        Ok(())
    }

    pub(super) async fn begin(&self) -> sqlx::Result<Transaction<'static, Any>> {
        let statement = if self.sqlite {
            "BEGIN IMMEDIATE"
        } else {
            // A replica that vanishes in the middle of a save must not keep the scenario locked.
            "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '30s'"
        };
        self.pool.begin_with(statement).await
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

/// sqlx pings a returned connection with no time limit, so one that the network has silently lost
/// would keep its place in the pool until TCP gave up on it.
fn still_answers(
    connection: &mut AnyConnection,
    _: PoolConnectionMetadata,
) -> BoxFuture<'_, sqlx::Result<bool>> {
    Box::pin(async move {
        timeout(PROBE_TIME, connection.ping())
            .await
            .map_err(|_| sqlx::Error::PoolTimedOut)?
            .map(|()| true)
    })
}
