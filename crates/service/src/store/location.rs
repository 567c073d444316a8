//! The `--database` setting.

use sqlx::ConnectOptions;
use sqlx::any::AnyConnectOptions;
use sqlx::postgres::PgConnectOptions;
use sqlx::sqlite::SqliteConnectOptions;

use crate::format::Problem;

/// Where the database is. It has no `Debug`, and no message quotes a server's URL, which may hold a
/// password.
#[derive(clap::Args)]
pub(crate) struct Location {
    /// Where to save: sqlite:PATH, or postgres://USER:PASSWORD@HOST/DATABASE
    #[arg(
        long,
        env = "TOKENMENU_DATABASE",
        value_name = "URL",
        hide_env_values = true
    )]
    #[arg(default_value = "sqlite:tokenmenu.db")]
    database: String,
}

/// How to connect.
pub(super) enum Options {
    Sqlite(Box<SqliteConnectOptions>),
    Postgres(Box<PgConnectOptions>),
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

    fn is_postgres(&self) -> bool {
        self.database.starts_with("postgres://") || self.database.starts_with("postgresql://")
    }

    /// `mode` is SQLite's: `rwc` creates a missing file, and `rw` does not.
    pub(super) fn options(&self, mode: &str) -> Result<Options, Problem> {
        let url = match self.sqlite() {
            Some(path) => sqlite_url(path, mode)?,
            None if self.is_postgres() => self.database.clone(),
            None => {
                let detail = "--database must start with sqlite: or postgres://";
                return Err(Problem::failure(detail));
            }
        };
        self.parse(&url).map_err(|error| self.cannot_open(&error))
    }

    fn parse(&self, url: &str) -> sqlx::Result<Options> {
        let parsed = url
            .parse::<AnyConnectOptions>()?
            .disable_statement_logging();
        if self.sqlite().is_some() {
            // What is purged may name customers, so it must not stay in the file's free pages.
            let options = SqliteConnectOptions::try_from(&parsed)?.pragma("secure_delete", "ON");
            return Ok(Options::Sqlite(Box::new(options)));
        }
        // PgBouncer refuses this start-up parameter, and no column is a float. In its transaction
        // mode, a named statement would also be missing from the next transaction's connection.
        let options = PgConnectOptions::try_from(&parsed)?
            .extra_float_digits(None)
            .statement_cache_capacity(0);
        Ok(Options::Postgres(Box::new(options)))
    }

    pub(super) fn cannot_open(&self, error: &dyn std::fmt::Display) -> Problem {
        Problem::failure(match self.sqlite() {
            Some(path) => format!(
                "cannot open the database {path}: {error}; check that its directory exists and is \
                 writable, or change --database"
            ),
            None => format!("cannot open the PostgreSQL database: {error}; check --database"),
        })
    }
}

fn sqlite_url(path: &str, mode: &str) -> Result<String, Problem> {
    // Each connection would get a database of its own.
    if path.is_empty() || path.contains(":memory:") || path.contains("mode=memory") {
        let detail = "--database needs a file, such as sqlite:tokenmenu.db";
        return Err(Problem::failure(detail));
    }
    let separator = if path.contains('?') { '&' } else { '?' };
    Ok(format!("sqlite:{path}{separator}mode={mode}"))
}
