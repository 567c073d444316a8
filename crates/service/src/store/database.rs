//! Connecting, migrating, and riding out a database that is down.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use futures_util::future::BoxFuture;
use sqlx::any::{AnyConnectOptions, AnyPoolOptions};
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::pool::PoolConnectionMetadata;
use sqlx::{
    Any, AnyConnection, AnyPool, AssertSqlSafe, ConnectOptions, Connection, SqlSafeStr, Transaction,
};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use crate::format::Problem;
use crate::runtime::telemetry;

/// Add to this list, and never edit an entry: databases hold their checksums.
const MIGRATIONS: &[(&str, &str)] = &[(
    "scenarios",
    include_str!("../../migrations/0001_scenarios.sql"),
)];

const CONNECTIONS: u32 = 8;

/// Time for a probe, for a small query, and for one that moves a whole document.
pub(super) const PROBE_TIME: Duration = Duration::from_secs(2);
pub(super) const QUERY_TIME: Duration = Duration::from_secs(5);
pub(super) const DOCUMENT_TIME: Duration = Duration::from_secs(30);

/// Where the database is. It has no `Debug`, and no message quotes a server's URL, which may hold a password.
#[derive(clap::Args)]
pub(crate) struct Location {
    /// Where scenarios are saved: sqlite:PATH, or postgres://USER:PASSWORD@HOST/DATABASE
    #[arg(
        long,
        env = "TOKENMENU_DATABASE",
        value_name = "URL",
        hide_env_values = true
    )]
    #[arg(default_value = "sqlite:tokenmenu.db")]
    database: String,
}

impl Location {
    /// For SQLite, the path and any parameters after it. A bare path is taken as SQLite's too.
    fn sqlite(&self) -> Option<&str> {
        let url = self.database.as_str();
        let named = url
            .strip_prefix("sqlite://")
            .or_else(|| url.strip_prefix("sqlite:"));
        named.or_else(|| (!url.contains("://") && !url.contains(['=', '@'])).then_some(url))
    }

    /// `mode` is SQLite's: `rwc` creates a missing file, and `rw` does not.
    fn options(&self, mode: &str) -> Result<AnyConnectOptions, Problem> {
        sqlx::any::install_default_drivers();
        let url = match self.sqlite() {
            // Each connection would get a database of its own.
            Some(path)
                if path.is_empty() || path.contains(":memory:") || path.contains("mode=memory") =>
            {
                return Err(Problem::failure(
                    "--database needs a file, such as sqlite:tokenmenu.db",
                ));
            }
            Some(path) => format!(
                "sqlite:{path}{}mode={mode}",
                if path.contains('?') { '&' } else { '?' }
            ),
            None if ["postgres://", "postgresql://"]
                .iter()
                .any(|scheme| self.database.starts_with(scheme)) =>
            {
                self.database.clone()
            }
            None => {
                return Err(Problem::failure(
                    "--database must start with sqlite: or postgres://",
                ));
            }
        };
        let options: AnyConnectOptions = url.parse().map_err(|error| self.cannot_open(&error))?;
        Ok(options.disable_statement_logging())
    }

    fn cannot_open(&self, error: &dyn std::fmt::Display) -> Problem {
        Problem::failure(match self.sqlite() {
            Some(path) => format!(
                "cannot open the database {path}: {error}; check that its directory exists and is writable, or \
                 change --database"
            ),
            None => format!("cannot open the PostgreSQL database: {error}; check --database"),
        })
    }
}

pub(super) struct Database {
    pub(super) pool: AnyPool,
    /// SQLite has one writer, and makes the others poll, which starves some. They queue here instead. On PostgreSQL
    /// this leaves connections for readers.
    pub(super) writers: Semaphore,
    sqlite: bool,
    migrated: AtomicBool,
}

impl Database {
    /// Fails on a wrong setting. A server that is merely out of reach is tried again until it answers.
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

        let mut outcome = database.migrate().await;
        // SQLite has no lock for migrations. The loser of a race fails, and then finds them done.
        for _ in 0..10 {
            if sqlite
                && matches!(
                    outcome,
                    Err(MigrateError::Execute(_) | MigrateError::ExecuteMigration(..))
                )
            {
                sleep(Duration::from_millis(100)).await;
                outcome = database.migrate().await;
            }
        }
        match outcome {
            Ok(()) => {}
            Err(MigrateError::Execute(
                error @ (sqlx::Error::Io(_) | sqlx::Error::PoolTimedOut),
            )) if !sqlite => {
                tracing::warn!(%error, "the database is out of reach; serving without scenarios until it answers");
                tokio::spawn(Arc::clone(&database).migrate_when_up());
            }
            Err(MigrateError::VersionMissing(_)) => {
                let detail = "a later release of tokenmenu has upgraded this database; run that release, or restore \
                              a backup from before the upgrade";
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
            sleep(Duration::from_secs(1)).await;
        }
        tracing::info!("the database is ready");
    }

    async fn migrate(&self) -> Result<(), MigrateError> {
        let migrations = MIGRATIONS.iter().zip(1..).map(|(&(name, sql), version)| {
            // Names sort by their bytes on both. A checkout's line endings must not change the checksum.
            let sql = sql.replace(
                "COLLATE BINARY",
                if self.sqlite {
                    "COLLATE BINARY"
                } else {
                    "COLLATE \"C\""
                },
            );
            let sql = AssertSqlSafe(sql.replace('\r', "")).into_sql_str();
            Migration::new(version, name.into(), MigrationType::Simple, sql, false)
        });
        let migrator = Migrator::with_migrations(migrations.collect());
        // Out of the pool, so that PostgreSQL's migration lock ends with the connection if a step fails.
        let mut connection = self.pool.acquire().await?.detach();
        if self.sqlite {
            // Readers then never wait for a writer. sqlx leaves `synchronous` at FULL, so a commit is on the disk.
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
        // A replica that vanishes in the middle of a save must not keep the scenario locked.
        let postgres = "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '30s'";
        self.pool
            .begin_with(if self.sqlite {
                "BEGIN IMMEDIATE"
            } else {
                postgres
            })
            .await
    }

    /// Runs `call` for at most `time`. The cause of a failure goes to the log, and the client gets a 503.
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

/// sqlx pings a returned connection with no time limit, so one that the network has silently lost would keep its place
/// in the pool until TCP gave up on it.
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

/// Writes a consistent copy of a SQLite database to `file`, which must not exist.
pub(crate) async fn backup(location: &Location, file: &Path) -> Result<(), Problem> {
    if location.sqlite().is_none() {
        return Err(Problem::failure(
            "this command copies SQLite databases; back PostgreSQL up with pg_dump",
        ));
    }
    let failed = |why: &dyn std::fmt::Display| {
        Problem::failure(format!("cannot write {}: {why}", file.display()))
    };
    if file.exists() {
        return Err(failed(&"it already exists; choose a new name"));
    }
    let path = std::path::absolute(file).map_err(|error| failed(&error))?;
    let path = path
        .to_str()
        .ok_or_else(|| failed(&"its path is not UTF-8"))?;
    let mut source = location
        .options("rw")?
        .connect()
        .await
        .map_err(|error| location.cannot_open(&error))?;
    sqlx::query("VACUUM INTO $1")
        .bind(path)
        .execute(&mut source)
        .await
        .map_err(|error| failed(&error))?;
    Ok(())
}
