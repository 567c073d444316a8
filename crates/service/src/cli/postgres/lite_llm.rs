//! Choosing one of LiteLLM's tables. Each holds the same requests, so two would count them twice.

mod tables;

use sqlx::PgConnection;
use tokenmenu_usage::{Options, Role};

use self::tables::{LOGS, NamedUse, Table};

/// The share of the tokens that must have a kind of customer for it to beat a less specific one.
const FILLED: f64 = 0.8;
/// The logs are read if they have this share of a daily table's tokens. The two are written at
/// different moments, and so seldom agree exactly.
const COMPLETE: f64 = 0.99;

/// A kind of customer.
struct Level {
    in_logs: &'static str,
    daily_table: &'static str,
    in_daily: &'static str,
}

/// The most specific is first.
const LEVELS: [Level; 3] = [
    Level {
        in_logs: "end_user",
        daily_table: "LiteLLM_DailyEndUserSpend",
        in_daily: "end_user_id",
    },
    Level {
        in_logs: "user",
        daily_table: "LiteLLM_DailyUserSpend",
        in_daily: "user_id",
    },
    Level {
        in_logs: "team_id",
        daily_table: "LiteLLM_DailyTeamSpend",
        in_daily: "team_id",
    },
];

pub(super) struct Choice {
    pub(super) table: String,
    pub(super) query: String,
    /// What was chosen and why, for the user.
    pub(super) note: String,
}

impl Choice {
    fn new(table: &Table, customer: Option<&str>, options: &Options, note: String) -> Self {
        Self {
            table: table.name.clone(),
            query: table.query(customer, options),
            note,
        }
    }
}

/// `in_search_path` says that tables in other schemas are not meant.
pub(super) async fn choose(
    connection: &mut PgConnection,
    in_search_path: bool,
    options: &Options,
) -> Result<Choice, String> {
    let daily_tables = LEVELS.map(|level| level.daily_table);
    let tables = tables::find(connection, &daily_tables, in_search_path).await?;
    let asked = options.columns.get(&Role::Customer);
    let is_meant =
        |level: &&Level| asked.is_none_or(|name| name == level.in_logs || name == level.in_daily);
    let mut candidates = Vec::new();
    for level in LEVELS.iter().filter(is_meant) {
        candidates.push(Candidate {
            logs: Source::new(connection, &tables, LOGS, level.in_logs).await?,
            daily: Source::new(connection, &tables, level.daily_table, level.in_daily).await?,
        });
    }
    if let Some(column) = asked.filter(|_| candidates.is_empty()) {
        let logs = tables.iter().find(|table| table.name == LOGS);
        let logs = logs.ok_or_else(|| format!("only {LOGS} could have that --customer-column"))?;
        let note = format!("Reading {LOGS}, with {column:?} as the customer.");
        return Ok(Choice::new(logs, None, options, note));
    }
    let candidate = most_specific(connection, &candidates).await?;
    let (source, why) = candidate.and_then(Candidate::better_source).ok_or(
        "LiteLLM's tables hold no usage that names a customer; set --customer-column to a column \
         of the spend logs such as api_key, or give --query",
    )?;
    let note = format!(
        "Reading {}, with {} as the customer.{why} Set --customer-column or --query to choose \
         otherwise.",
        source.table.name, source.column
    );
    Ok(Choice::new(
        source.table,
        Some(source.column),
        options,
        note,
    ))
}

/// The two places in which one kind of customer may be found.
struct Candidate<'a> {
    logs: Option<Source<'a>>,
    daily: Option<Source<'a>>,
}

impl Candidate<'_> {
    /// With a sentence on why, or on what it lacks.
    fn better_source(&self) -> Option<(&Source<'_>, String)> {
        let lacks = " It has no rows for requests that name no such customer.";
        match (&self.logs, &self.daily) {
            (Some(logs), Some(daily)) if logs.tokens < COMPLETE * daily.tokens => {
                let share = (100.0 * logs.tokens / daily.tokens).floor();
                Some((daily, format!(" {LOGS} has only {share}% of its tokens.")))
            }
            (Some(logs), _) => Some((logs, String::new())),
            (None, Some(daily)) => Some((daily, lacks.into())),
            (None, None) => None,
        }
    }
}

/// The first kind of customer that most usage names: by the logs, or else by the daily tables.
async fn most_specific<'a, 'b>(
    connection: &mut PgConnection,
    candidates: &'a [Candidate<'b>],
) -> Result<Option<&'a Candidate<'b>>, String> {
    let has_logs = candidates.iter().any(|candidate| candidate.logs.is_some());
    // LiteLLM added its daily tables one by one, so they are compared over the days of the newest.
    let dailies = (candidates.iter()).filter_map(|candidate| candidate.daily.as_ref());
    let shared_since = dailies.map(|daily| daily.since.as_str()).max();
    let mut tokens = Vec::new();
    for candidate in candidates {
        tokens.push(match (&candidate.logs, &candidate.daily, shared_since) {
            (Some(logs), ..) => logs.tokens,
            (None, Some(daily), Some(since)) if !has_logs => {
                daily
                    .table
                    .named_use(connection, daily.column, since)
                    .await?
                    .tokens
            }
            _ => 0.0,
        });
    }
    let most = tokens.iter().copied().fold(0.0, f64::max);
    let place = tokens.iter().position(|&tokens| tokens >= FILLED * most);
    Ok(place.map(|place| &candidates[place]))
}

/// A table, with a column of it that names some customers.
struct Source<'a> {
    table: &'a Table,
    column: &'static str,
    tokens: f64,
    since: String,
}

impl<'a> Source<'a> {
    async fn new(
        connection: &mut PgConnection,
        tables: &'a [Table],
        name: &str,
        column: &'static str,
    ) -> Result<Option<Self>, String> {
        let table = (tables.iter()).find(|table| table.name == name && table.has(column));
        let Some(table) = table else {
            return Ok(None);
        };
        let NamedUse { tokens, since } = table.named_use(connection, column, "").await?;
        Ok(since.map(|since| Self {
            table,
            column,
            tokens,
            since,
        }))
    }
}
