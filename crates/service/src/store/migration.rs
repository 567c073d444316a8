//! Bringing the tables up to date, in one transaction, so that a kill leaves all or nothing.

use std::time::Duration;

use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{AssertSqlSafe, SqlSafeStr};
use tokio::time::{sleep, timeout};

use super::connection::{PROBE_TIME, Pool, Statement, Transaction};

/// Changes to some tables, in order, and the table that records which have been made.
struct History {
    table: &'static str,
    changes: &'static [SchemaChange],
}

/// One change to the tables, written for SQLite.
struct SchemaChange {
    version: i64,
    name: &'static str,
    sql: &'static str,
}

/// Add to these lists, and never edit an entry: databases hold their checksums.
///
/// A release refuses a database whose history has a change that it does not know. Reports have a
/// history of their own, so that a release from before them still opens the scenarios.
const HISTORIES: &[History] = &[
    History {
        table: "_sqlx_migrations",
        changes: &[SchemaChange {
            version: 1,
            name: "scenarios",
            sql: include_str!("../../migrations/0001_scenarios.sql"),
        }],
    },
    History {
        table: "_report_migrations",
        changes: &[SchemaChange {
            version: 2,
            name: "reports",
            sql: include_str!("../../migrations/0002_reports.sql"),
        }],
    },
];

/// How often, and how far apart, a migration of SQLite is tried again.
const RACE_RETRIES: u32 = 10;
const RACE_PAUSE: Duration = Duration::from_millis(100);

/// sqlx's lock is this times the CRC-32 of the database's name. Release 0.1.0 takes that lock, so
/// taking the same one makes replicas of different releases wait for each other too.
const LOCK_FACTOR: i64 = 0x3d32_ad9e;

/// Makes the changes that the database lacks. Replicas may do so at once.
pub(super) async fn migrate(pool: &Pool) -> Result<(), MigrateError> {
    if pool.is_sqlite() {
        // Switching to a write-ahead log does not wait for another process that is doing the same.
        for _ in 0..RACE_RETRIES {
            match migrate_once(pool).await {
                Err(MigrateError::Execute(_)) => sleep(RACE_PAUSE).await,
                outcome => return outcome,
            }
        }
    }
    migrate_once(pool).await
}

async fn migrate_once(pool: &Pool) -> Result<(), MigrateError> {
    let mut transaction = begin_alone(pool).await?;
    for history in HISTORIES {
        let migrator = history.migrator(pool.is_sqlite());
        match &mut transaction {
            Transaction::Sqlite(open) => migrator.run_direct(None, &mut **open, false).await?,
            Transaction::Postgres(open) => migrator.run_direct(None, &mut **open, false).await?,
        }
    }
    Ok(transaction.commit().await?)
}

/// A transaction that no other replica's migration runs beside.
async fn begin_alone(pool: &Pool) -> sqlx::Result<Transaction> {
    if let Pool::Sqlite(sqlite) = pool {
        // Readers then never wait for a writer. sqlx leaves `synchronous` at FULL, so a commit is
        // on the disk.
        let write_ahead = sqlx::raw_sql("PRAGMA journal_mode = WAL");
        write_ahead.execute(sqlite).await?;
        return pool.begin().await;
    }
    // A pooler whose server is down accepts the connection, and then keeps it waiting.
    let begun = timeout(2 * PROBE_TIME, pool.begin()).await;
    let mut transaction = begun.map_err(|_| sqlx::Error::PoolTimedOut)??;

    let name = Statement::new("SELECT current_database()::text");
    let mut checksum = flate2::Crc::new();
    for (name,) in transaction.fetch::<(String,)>(name).await? {
        checksum.update(name.as_bytes());
    }
    // It ends with the transaction. Behind a pooler, a session's lock would stay with whoever got
    // that connection next.
    let lock = Statement::new("SELECT pg_advisory_xact_lock($1)");
    let lock = lock.number(LOCK_FACTOR * i64::from(checksum.sum()));
    transaction.execute(lock).await?;
    Ok(transaction)
}

impl History {
    fn migrator(&self, is_sqlite: bool) -> Migrator {
        let changes = self.changes.iter();
        let mut migrator =
            Migrator::with_migrations(changes.map(|change| change.migration(is_sqlite)).collect());
        migrator.set_locking(false);
        migrator.dangerous_set_table_name(self.table);
        migrator
    }
}

impl SchemaChange {
    fn migration(&self, is_sqlite: bool) -> Migration {
        // A checkout's line endings must not change the checksum.
        let mut sql = self.sql.replace('\r', "");
        if !is_sqlite {
            // Names sort by their bytes on both.
            sql = sql.replace("COLLATE BINARY", "COLLATE \"C\"");
        }
        Migration::new(
            self.version,
            self.name.into(),
            MigrationType::Simple,
            AssertSqlSafe(sql).into_sql_str(),
            false,
        )
    }
}
