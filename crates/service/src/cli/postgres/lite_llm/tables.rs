//! Finding and querying LiteLLM's tables. The names are those of its `schema.prisma`.

use std::collections::BTreeSet;

use sqlx::{AssertSqlSafe, PgConnection};
use tokenmenu_usage::{Options, Role};

use crate::cli::postgres::{describe, identifier};

/// A row for each request. It can be switched off, or pruned after some days.
pub(super) const LOGS: &str = "LiteLLM_SpendLogs";
/// The columns that are fetched, of those that a table has. Prompts and replies are not.
const COLUMNS: &str = "request_id call_type startTime date model custom_llm_provider spend \
                       prompt_tokens completion_tokens total_tokens cache_read_input_tokens \
                       cache_creation_input_tokens api_requests cache_hit status metadata";
/// Of a request's metadata, which can take kilobytes, only these hold counts of tokens.
const METADATA: &str = "CASE jsonb_typeof(metadata::jsonb) WHEN 'object' THEN jsonb_strip_nulls(\
                        jsonb_build_object('usage_object', metadata::jsonb -> 'usage_object', \
                        'additional_usage_values', metadata::jsonb -> 'additional_usage_values'\
                        ))::text ELSE metadata::jsonb #>> '{}' END AS metadata";

/// The usage that names a customer, and its first day if there is any.
pub(super) struct NamedUse {
    pub(super) tokens: f64,
    pub(super) since: Option<String>,
}

pub(super) struct Table {
    schema: String,
    pub(super) name: String,
    is_in_search_path: bool,
    columns: Vec<String>,
}

impl Table {
    pub(super) fn has(&self, column: &str) -> bool {
        self.columns.iter().any(|own| own == column)
    }

    fn path(&self) -> String {
        format!("{}.{}", identifier(&self.schema), identifier(&self.name))
    }

    /// Only a daily table is held to the days from `since`.
    pub(super) async fn named_use(
        &self,
        connection: &mut PgConnection,
        column: &str,
        since: &str,
    ) -> Result<NamedUse, String> {
        let day = if self.name == LOGS {
            "''"
        } else {
            "date::text"
        };
        // The proxy's own master key is logged as default_user_id.
        let sql = format!(
            "SELECT coalesce(sum(prompt_tokens::float8 + completion_tokens), 0), min({day}) \
             FROM {} WHERE {} NOT IN ('', 'default_user_id') AND {day} >= $1",
            self.path(),
            identifier(column),
        );
        let query = sqlx::query_as(AssertSqlSafe(sql)).persistent(false);
        let found = query.bind(since).fetch_one(connection).await;
        let (tokens, since) = found.map_err(describe)?;
        Ok(NamedUse { tokens, since })
    }

    /// Fetches the usual columns, the `customer`, and any that an option names.
    pub(super) fn query(&self, customer: Option<&str>, options: &Options) -> String {
        let mut fetched = Vec::new();
        for column in &self.columns {
            let name = identifier(column);
            let is_asked =
                (options.columns.values()).any(|asked| asked.eq_ignore_ascii_case(column));
            if customer == Some(column) {
                // The option may spell the column as the other table does.
                let asked = options.columns.get(&Role::Customer).unwrap_or(column);
                fetched.push(format!("{name} AS {}", identifier(asked)));
            } else if column == "metadata" {
                fetched.push(METADATA.into());
                fetched.extend(options.columns.values().filter_map(|it| metadata_field(it)));
            } else if is_asked || COLUMNS.split_whitespace().any(|usual| usual == column) {
                fetched.push(name);
            }
        }
        format!("SELECT {} FROM {}", fetched.join(", "), self.path())
    }
}

/// Selects the field that a name such as `metadata.user_api_key_alias` stands for.
fn metadata_field(name: &str) -> Option<String> {
    let keys = name.strip_prefix("metadata.")?.split('.');
    let keys: Vec<_> = keys.map(literal).collect();
    let (path, name) = (keys.join(", "), identifier(name));
    Some(format!("metadata::jsonb #>> ARRAY[{path}] AS {name}"))
}

/// Text as SQL takes it, whatever is in it.
fn literal(text: &str) -> String {
    format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}

/// Those of one schema, with the columns that the user may read.
pub(super) async fn find(
    connection: &mut PgConnection,
    daily_tables: &[&str],
    in_search_path: bool,
) -> Result<Vec<Table>, String> {
    let sql = "SELECT table_schema::text, table_name::text, \
               table_schema::name = ANY (current_schemas(false)), \
               array_agg(column_name::text ORDER BY ordinal_position) \
               FROM information_schema.columns WHERE table_name::text = ANY ($1) \
               GROUP BY table_schema, table_name";
    let names = [&[LOGS], daily_tables].concat();
    let query = sqlx::query_as(sql).persistent(false).bind(names);
    let mut tables = Vec::new();
    for (schema, name, is_in_search_path, columns) in
        query.fetch_all(connection).await.map_err(describe)?
    {
        tables.push(Table {
            schema,
            name,
            is_in_search_path,
            columns,
        });
    }
    if in_search_path || tables.iter().any(|table| table.is_in_search_path) {
        tables.retain(|table| table.is_in_search_path);
    }
    let schemas: BTreeSet<_> = tables.iter().map(|table| &table.schema).collect();
    match schemas.len() {
        0 => Err(format!(
            "it has no table of LiteLLM's, such as {LOGS}, that this user may read; give --query \
             a SELECT of customers, dates, models and tokens"
        )),
        1 => Ok(tables),
        _ => Err(format!(
            "LiteLLM's tables are in the schemas {schemas:?}; add ?schema=NAME to the URL"
        )),
    }
}
