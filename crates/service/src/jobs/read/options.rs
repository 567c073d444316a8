//! The options that say how to read usage files: the same on the command line and in an upload.

use std::collections::BTreeMap;

use clap::{Args, ValueEnum};
use serde::{Deserialize, Deserializer, Serialize};
use tokenmenu_usage::{self as usage, Role};
use utoipa::ToSchema;

/// How to read usage files. All are optional: a file that needs one is refused with its name. A
/// column is given by its name or by its number from 1, and "" says that there is none.
#[derive(Args, Clone, Debug, Default, Deserialize, PartialEq, ToSchema)]
#[command(about = None, long_about = None, next_help_heading = "Reading the files")]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"skip_bad_rows": false})))]
pub(crate) struct ReadOptions {
    /// The period that the files cover, in months. Without it the dates decide, and with no dates
    /// it is 1
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[schema(minimum = 1e-6, maximum = 1e4)]
    months: Option<f64>,
    /// The ISO 4217 code of the money, for files that name none. Nothing is converted
    #[arg(long, value_name = "CODE")]
    #[schema(pattern = "^[A-Za-z]{3}$")]
    pub(crate) currency: Option<String>,
    /// The column that names the customer
    #[arg(long, value_name = "COLUMN")]
    customer_column: Option<String>,
    /// The column that names the model
    #[arg(long, value_name = "COLUMN")]
    model_column: Option<String>,
    /// The column of dates or times
    #[arg(long, value_name = "COLUMN")]
    date_column: Option<String>,
    /// The column of input tokens
    #[arg(long, value_name = "COLUMN")]
    input_column: Option<String>,
    /// The column of tokens read from a cache
    #[arg(long, value_name = "COLUMN")]
    cache_read_column: Option<String>,
    /// The column of tokens written to a cache
    #[arg(long, value_name = "COLUMN")]
    cache_write_column: Option<String>,
    /// The column of tokens written to a cache that lasts an hour
    #[arg(long, value_name = "COLUMN")]
    cache_write_1h_column: Option<String>,
    /// The column of output tokens
    #[arg(long, value_name = "COLUMN")]
    output_column: Option<String>,
    /// The column of money at list prices. Setting it values usage by that column, even beside a
    /// price list
    #[arg(long, value_name = "COLUMN")]
    amount_column: Option<String>,
    /// The column that counts requests
    #[arg(long, value_name = "COLUMN")]
    requests_column: Option<String>,
    /// The column of currency codes
    #[arg(long, value_name = "COLUMN")]
    currency_column: Option<String>,
    /// The column that marks batch, flex, priority or fast requests
    #[arg(long, value_name = "COLUMN")]
    service_tier_column: Option<String>,
    /// The column that marks long-context requests, with values such as 0-200k and 200k-1M
    #[arg(long, value_name = "COLUMN")]
    context_window_column: Option<String>,
    /// The column that names the plan that the customer was on
    #[arg(long, value_name = "COLUMN")]
    plan_column: Option<String>,
    /// The column of reasoning or thinking tokens
    #[arg(long, value_name = "COLUMN")]
    reasoning_column: Option<String>,
    /// The column of all of a row's tokens, which shows which counts include which
    #[arg(long, value_name = "COLUMN")]
    total_tokens_column: Option<String>,
    /// The column of ids by which repeated requests are left out; "" keeps them
    #[arg(long, value_name = "COLUMN")]
    request_id_column: Option<String>,
    /// The column that marks rows that were not charged, such as void ones; "" counts every row
    #[arg(long, value_name = "COLUMN")]
    status_column: Option<String>,
    /// The column that names each row's class of tokens, in a file with one row for each class
    #[arg(long, value_name = "COLUMN")]
    token_type_column: Option<String>,
    /// The column that counts those tokens, or whatever a unit price is for
    #[arg(long, value_name = "COLUMN")]
    quantity_column: Option<String>,
    /// Whether the input column counts cached tokens too
    #[arg(long, value_name = "WHERE")]
    cached_tokens: Option<CachedTokens>,
    /// Whether the output column counts reasoning tokens too
    #[arg(long, value_name = "WHERE")]
    reasoning_tokens: Option<ReasoningTokens>,
    /// The decimal mark, for numbers such as 1.234 that can be read both ways
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// How to read dates such as 01/02/2026
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The unit of the money column
    #[arg(long, value_name = "UNIT")]
    amount_unit: Option<AmountUnit>,
    /// The usage files' character encoding, such as windows-1250
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The sheets to read from a usage workbook. On the command line, repeat the flag for each
    #[arg(long, alias = "sheet", value_name = "NAME")]
    #[serde(default)]
    sheets: Vec<String>,
    /// The sheet to read from a workbook of prices
    #[arg(long, value_name = "NAME")]
    prices_sheet: Option<String>,
    /// The list price of one request, for a file that counts requests
    #[arg(long, value_name = "MONEY", allow_negative_numbers = true)]
    #[schema(minimum = 1e-15, maximum = 1e12)]
    price_per_request: Option<f64>,
    /// The price list's name for a model in the usage files; the model * is every model that has no
    /// price
    #[arg(long, alias = "model-alias", value_name = "MODEL=LISTED", value_parser = alias_from_flag)]
    #[serde(default, deserialize_with = "aliases_from_json")]
    #[schema(value_type = BTreeMap<String, String>)]
    model_aliases: Vec<(String, String)>,
    /// Each row is one request, so long-context prices can be applied to it
    #[arg(long)]
    #[serde(default)]
    rows_are_requests: bool,
    /// Leave out, and count, the rows of models that have no price
    #[arg(long)]
    #[serde(default)]
    skip_unpriced: bool,
    /// Leave out, and count, the rows that cannot be read
    #[arg(long)]
    #[serde(default)]
    skip_bad_rows: bool,
}

/// Whether the input column counts cached tokens too (`inside`) or leaves them out (`separate`).
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize, ToSchema, ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CachedTokens {
    Inside,
    Separate,
}

/// Whether the output column counts reasoning tokens too (`inside`) or not (`separate`).
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, ToSchema, ValueEnum)]
#[serde(rename_all = "snake_case")]
enum ReasoningTokens {
    Inside,
    Separate,
}

/// 1,234.5 (`point`) or 1.234,5 (`comma`).
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, ToSchema, ValueEnum)]
#[serde(rename_all = "snake_case")]
enum DecimalMark {
    Point,
    Comma,
}

/// Whether 01/02/2026 is 1 February (`day_first`) or January 2 (`month_first`).
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, ToSchema, ValueEnum)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
enum DateOrder {
    #[value(alias = "day-first")]
    DayFirst,
    #[value(alias = "month-first")]
    MonthFirst,
}

/// Dollars, euros and the like (`whole`), or hundredths of them (`cents`).
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, ToSchema, ValueEnum)]
#[serde(rename_all = "snake_case")]
enum AmountUnit {
    Whole,
    Cents,
}

fn alias_from_flag(text: &str) -> Result<(String, String), String> {
    let (model, listed) = text
        .split_once('=')
        .ok_or("give two names, such as my-model=gpt-4o")?;
    Ok((model.trim().into(), listed.trim().into()))
}

fn aliases_from_json<'de, D: Deserializer<'de>>(
    json: D,
) -> Result<Vec<(String, String)>, D::Error> {
    BTreeMap::deserialize(json).map(Vec::from_iter)
}

impl ReadOptions {
    /// The fields' names, which are also their flags' ids.
    pub(crate) fn names() -> Vec<String> {
        Self::augment_args(clap::Command::new(""))
            .get_arguments()
            .map(|flag| flag.get_id().to_string())
            .collect()
    }

    pub(crate) fn build(self) -> usage::Options {
        let columns = [
            (Role::Customer, self.customer_column),
            (Role::Model, self.model_column),
            (Role::Date, self.date_column),
            (Role::Input, self.input_column),
            (Role::CacheRead, self.cache_read_column),
            (Role::CacheWrite, self.cache_write_column),
            (Role::CacheWrite1h, self.cache_write_1h_column),
            (Role::Output, self.output_column),
            (Role::Amount, self.amount_column),
            (Role::Requests, self.requests_column),
            (Role::Currency, self.currency_column),
            (Role::ServiceTier, self.service_tier_column),
            (Role::ContextWindow, self.context_window_column),
            (Role::Plan, self.plan_column),
            (Role::Reasoning, self.reasoning_column),
            (Role::TotalTokens, self.total_tokens_column),
            (Role::RequestId, self.request_id_column),
            (Role::Status, self.status_column),
            (Role::TokenType, self.token_type_column),
            (Role::Quantity, self.quantity_column),
        ];
        let mut options = usage::Options::default();
        options.months = self.months;
        options.columns = columns
            .into_iter()
            .filter_map(|(role, column)| Some((role, column?)))
            .collect();
        options.cached_tokens = self.cached_tokens.map(|choice| match choice {
            CachedTokens::Inside => usage::CachedTokens::Inside,
            CachedTokens::Separate => usage::CachedTokens::Separate,
        });
        options.reasoning_tokens = self.reasoning_tokens.map(|choice| match choice {
            ReasoningTokens::Inside => usage::ReasoningTokens::Inside,
            ReasoningTokens::Separate => usage::ReasoningTokens::Separate,
        });
        options.decimal = self.decimal.map(|choice| match choice {
            DecimalMark::Point => usage::DecimalMark::Point,
            DecimalMark::Comma => usage::DecimalMark::Comma,
        });
        options.date_order = self.date_order.map(|choice| match choice {
            DateOrder::DayFirst => usage::DateOrder::DayFirst,
            DateOrder::MonthFirst => usage::DateOrder::MonthFirst,
        });
        options.amount_unit = self.amount_unit.map(|choice| match choice {
            AmountUnit::Whole => usage::AmountUnit::Whole,
            AmountUnit::Cents => usage::AmountUnit::Cents,
        });
        options.encoding = self.encoding;
        options.sheets = self.sheets;
        options.prices_sheet = self.prices_sheet;
        options.price_per_request = self.price_per_request;
        options.model_aliases = self.model_aliases.into_iter().collect();
        options.rows_are_requests = self.rows_are_requests;
        options.skip_unpriced = self.skip_unpriced;
        options.skip_bad_rows = self.skip_bad_rows;
        options
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_role_has_the_option_that_messages_name() {
        for role in Role::ALL {
            let options: ReadOptions =
                serde_json::from_value(serde_json::json!({role.option(): "x"})).unwrap();
            assert_eq!(
                options.build().columns.into_keys().collect::<Vec<_>>(),
                [*role]
            );
            assert!(
                ReadOptions::names()
                    .iter()
                    .any(|name| name == role.option())
            );
        }
    }
}
