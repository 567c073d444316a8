//! One way to run SQL on both databases.
//!
//! sqlx's own `Any` driver cannot be kept from sending `extra_float_digits` at start-up, which
//! PgBouncer refuses. Only its row type is used here.

use std::time::Duration;

use futures_util::future::BoxFuture;
use sqlx::any::AnyRow;
use sqlx::pool::{PoolConnectionMetadata, PoolOptions};
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, Connection, Encode, FromRow, PgConnection, Postgres, Sqlite, Type};
use tokio::time::timeout;

use super::location::Options;

pub(super) const CONNECTIONS: u32 = 8;

/// Time for a probe, and to get a connection.
pub(super) const PROBE_TIME: Duration = Duration::from_secs(2);

/// Locks are followed by reads of what their last holder wrote, which a stricter default level
/// would hide. A replica that vanishes in the middle must not keep its locks.
const BEGIN_ON_POSTGRES: &str = "BEGIN ISOLATION LEVEL READ COMMITTED; \
                                 SET LOCAL idle_in_transaction_session_timeout = '30s'";

/// SQL with its arguments, which are `$1`, `$2` and so on.
pub(super) struct Statement {
    sql: String,
    arguments: Vec<Argument>,
}

enum Argument {
    Number(i64),
    Text(Option<String>),
}

impl Statement {
    /// Whatever a user wrote goes in an argument, never in `sql`.
    pub(super) fn new(sql: impl Into<String>) -> Self {
        Self {
            sql: sql.into(),
            arguments: Vec::new(),
        }
    }

    pub(super) fn number(mut self, number: i64) -> Self {
        self.arguments.push(Argument::Number(number));
        self
    }

    pub(super) fn text(self, text: impl Into<String>) -> Self {
        self.text_or_null(Some(text.into()))
    }

    pub(super) fn text_or_null(mut self, text: Option<String>) -> Self {
        self.arguments.push(Argument::Text(text));
        self
    }

    fn into_query<D: sqlx::Database>(self) -> Query<'static, D, D::Arguments>
    where
        i64: Encode<'static, D> + Type<D>,
        Option<String>: Encode<'static, D> + Type<D>,
    {
        let mut query = sqlx::query(AssertSqlSafe(self.sql));
        for argument in self.arguments {
            query = match argument {
                Argument::Number(number) => query.bind(number),
                Argument::Text(text) => query.bind(text),
            };
        }
        query
    }
}

pub(super) enum Pool {
    Sqlite(sqlx::Pool<Sqlite>),
    Postgres(sqlx::Pool<Postgres>),
}

impl Pool {
    /// It connects when it is first used.
    pub(super) fn new(options: Options) -> Self {
        match options {
            Options::Sqlite(options) => {
                let settings = pool_settings().test_before_acquire(false);
                Self::Sqlite(settings.connect_lazy_with(*options))
            }
            Options::Postgres(options) => {
                let settings = pool_settings().after_release(still_answers);
                Self::Postgres(settings.connect_lazy_with(*options))
            }
        }
    }

    pub(super) fn is_sqlite(&self) -> bool {
        matches!(self, Self::Sqlite(_))
    }

    /// Starts a transaction that will write.
    pub(super) async fn begin(&self) -> sqlx::Result<Transaction> {
        Ok(match self {
            Self::Sqlite(pool) => Transaction::Sqlite(pool.begin_with("BEGIN IMMEDIATE").await?),
            Self::Postgres(pool) => {
                Transaction::Postgres(pool.begin_with(BEGIN_ON_POSTGRES).await?)
            }
        })
    }

    /// The rows of a statement that only reads.
    pub(super) async fn fetch<T: Record>(&self, statement: Statement) -> sqlx::Result<Vec<T>> {
        if let Self::Sqlite(pool) = self {
            return records(statement.into_query().fetch_all(pool).await?);
        }
        // sqlx prepares and runs a statement in two exchanges. Outside a transaction, a pooler may
        // send them to different connections of the server.
        let mut transaction = self.begin().await?;
        let found = transaction.fetch(statement).await?;
        transaction.commit().await?;
        Ok(found)
    }

    /// Empties SQLite's write-ahead log, which still holds deleted rows as they were. If a reader
    /// is in the way, later writes overwrite them instead.
    pub(super) async fn drop_old_pages(&self) {
        if let Self::Sqlite(pool) = self {
            let checkpoint = sqlx::raw_sql("PRAGMA wal_checkpoint(TRUNCATE)");
            if let Err(error) = checkpoint.execute(pool).await {
                tracing::warn!(%error, "the write-ahead log could not be emptied");
            }
        }
    }

    pub(super) async fn close(&self) {
        match self {
            Self::Sqlite(pool) => pool.close().await,
            Self::Postgres(pool) => pool.close().await,
        }
    }
}

fn pool_settings<D: sqlx::Database>() -> PoolOptions<D> {
    PoolOptions::new()
        .max_connections(CONNECTIONS)
        .acquire_timeout(PROBE_TIME)
}

/// sqlx pings a returned connection with no time limit, so one that the network has silently lost
/// would keep its place in the pool until TCP gave up on it.
fn still_answers(
    connection: &mut PgConnection,
    _: PoolConnectionMetadata,
) -> BoxFuture<'_, sqlx::Result<bool>> {
    Box::pin(async move {
        timeout(PROBE_TIME, connection.ping())
            .await
            .map_err(|_| sqlx::Error::PoolTimedOut)?
            .map(|()| true)
    })
}

/// It is rolled back if it is dropped.
pub(super) enum Transaction {
    Sqlite(sqlx::Transaction<'static, Sqlite>),
    Postgres(sqlx::Transaction<'static, Postgres>),
}

impl Transaction {
    pub(super) async fn fetch<T: Record>(&mut self, statement: Statement) -> sqlx::Result<Vec<T>> {
        match self {
            Self::Sqlite(open) => records(statement.into_query().fetch_all(&mut **open).await?),
            Self::Postgres(open) => records(statement.into_query().fetch_all(&mut **open).await?),
        }
    }

    /// Returns how many rows it changed.
    pub(super) async fn execute(&mut self, statement: Statement) -> sqlx::Result<u64> {
        Ok(match self {
            Self::Sqlite(open) => {
                let query = statement.into_query::<Sqlite>();
                query.execute(&mut **open).await?.rows_affected()
            }
            Self::Postgres(open) => {
                let query = statement.into_query::<Postgres>();
                query.execute(&mut **open).await?.rows_affected()
            }
        })
    }

    pub(super) async fn commit(self) -> sqlx::Result<()> {
        match self {
            Self::Sqlite(open) => open.commit().await,
            Self::Postgres(open) => open.commit().await,
        }
    }

    pub(super) async fn rollback(self) -> sqlx::Result<()> {
        match self {
            Self::Sqlite(open) => open.rollback().await,
            Self::Postgres(open) => open.rollback().await,
        }
    }
}

/// What a row of either database can be read as. Its columns are TEXT or BIGINT.
pub(super) trait Record: for<'r> FromRow<'r, AnyRow> {}

impl<T: for<'r> FromRow<'r, AnyRow>> Record for T {}

fn records<R, T: Record>(rows: Vec<R>) -> sqlx::Result<Vec<T>>
where
    AnyRow: for<'r> TryFrom<&'r R, Error = sqlx::Error>,
{
    rows.into_iter()
        .map(|row| T::from_row(&AnyRow::try_from(&row)?))
        .collect()
}
