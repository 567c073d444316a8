//! Usage from PostgreSQL. Only the command line uses this: the server never connects to an address
//! that a request names.

mod address;
mod lite_llm;
mod rows;

use std::io::Read;
use std::time::Duration;

use sqlx::{AssertSqlSafe, ConnectOptions, PgConnection};
use tokenmenu_usage::Options;
use tokio::runtime::Runtime;

pub(super) use self::address::{Address, is_url, without_password};
use self::rows::Rows;
use crate::format::Problem;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);
/// One snapshot serves the choice of a table and the reading of it. It is never committed.
const BEGIN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; \
                     SET LOCAL DateStyle = ISO; SET LOCAL TimeZone = UTC";

/// A read-only transaction, and the query to run in it.
pub(super) struct Source {
    // Declared first, so that it is closed while its runtime is still there.
    connection: PgConnection,
    runtime: Runtime,
    query: String,
    pub(super) name: String,
}

impl Source {
    /// Without a `query`, finds LiteLLM's tables and says on standard error which one is read.
    pub(super) fn open(
        address: &Address,
        query: Option<&str>,
        options: &Options,
    ) -> Result<Self, Problem> {
        let mut name = address.name();
        let failure =
            |why: String| Problem::failure(format!("cannot read {}: {why}", address.name()));
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .map_err(|cause| failure(cause.to_string()))?;
        let mut connection = runtime.block_on(connect(address)).map_err(failure)?;
        let query = if let Some(query) = query {
            (runtime.block_on(check(&mut connection, query))).map_err(failure)?;
            query.to_owned()
        } else {
            let choice = lite_llm::choose(&mut connection, address.schema.is_some(), options);
            let choice = runtime.block_on(choice).map_err(failure)?;
            eprintln!("{}", choice.note);
            name = format!("{name}/{}", choice.table);
            choice.query
        };
        Ok(Self {
            connection,
            runtime,
            query,
            name,
        })
    }

    /// The result as CSV, fetched as it is read.
    pub(super) fn rows(&mut self) -> impl Read {
        let query = sqlx::raw_sql(AssertSqlSafe(self.query.clone()));
        Rows::new(&self.runtime, query.fetch(&mut self.connection))
    }
}

async fn connect(address: &Address) -> Result<PgConnection, String> {
    let attempt = tokio::time::timeout(CONNECT_TIMEOUT, address.options.connect()).await;
    let mut connection = attempt
        .map_err(|_| format!("no answer in {} seconds", CONNECT_TIMEOUT.as_secs()))
        .and_then(|connection| connection.map_err(describe))
        .map_err(|why| format!("{why}; check the URL, and the password in it or in PGPASSWORD"))?;
    let begun = sqlx::raw_sql(BEGIN).execute(&mut connection).await;
    begun.map_err(describe)?;
    if let Some(schema) = &address.schema {
        let search = format!("SET LOCAL search_path = {}", identifier(schema));
        let set = sqlx::raw_sql(AssertSqlSafe(search));
        set.execute(&mut connection).await.map_err(describe)?;
    }
    Ok(connection)
}

/// A second statement could end the read-only transaction. A prepared cursor takes exactly one
/// SELECT, and runs nothing until it is fetched from.
async fn check(connection: &mut PgConnection, query: &str) -> Result<(), String> {
    let cursor = format!("DECLARE checked NO SCROLL CURSOR FOR {query}");
    let cursor = sqlx::query(AssertSqlSafe(cursor)).persistent(false);
    match cursor.execute(connection).await {
        Ok(_) => Ok(()),
        Err(error) => Err(format!(
            "{}; --query must be one SELECT, and it runs in a read-only transaction",
            describe(error)
        )),
    }
}

/// The server's own words, where there are any.
fn describe(error: sqlx::Error) -> String {
    let text = match error {
        sqlx::Error::Database(error) => error.message().to_owned(),
        sqlx::Error::Io(error) => format!("the connection failed: {error}"),
        other => other.to_string(),
    };
    super::text::visible(&text).to_string()
}

/// A name as SQL takes it, whatever is in it.
fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
