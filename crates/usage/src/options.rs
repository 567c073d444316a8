//! What a user can say about a file that the file does not say itself.

use std::collections::BTreeMap;

use crate::error::{option, quoted};
use crate::{Error, Result};

/// How to read usage files and price lists. The default works everything out from the files.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The period that the files cover, in place of what their dates say.
    pub months: Option<f64>,
    /// The column for a role, by name or by number from 1. An empty name leaves the role without a
    /// column.
    pub columns: BTreeMap<Role, String>,
    /// Whether the input column counts cached tokens too.
    pub cached_tokens: Option<CachedTokens>,
    /// Whether the output column counts reasoning tokens too.
    pub reasoning_tokens: Option<ReasoningTokens>,
    /// The decimal mark of the usage files, and of a price list that does not show its own.
    pub decimal: Option<DecimalMark>,
    /// How to read a date such as 01/02/2026.
    pub date_order: Option<DateOrder>,
    /// The usage files' character encoding, by a label such as `windows-1250`.
    pub encoding: Option<String>,
    /// The sheets to read from a usage workbook.
    pub sheets: Vec<String>,
    /// The sheet to read from a workbook of prices.
    pub prices_sheet: Option<String>,
    /// The unit of the money column.
    pub amount_unit: Option<AmountUnit>,
    /// The list price of one request.
    pub price_per_request: Option<f64>,
    /// The price list's name for a model that the usage files call something else.
    pub model_aliases: BTreeMap<String, String>,
    /// Each row is one request, so long-context prices can be applied to it.
    pub rows_are_requests: bool,
    /// Leave out, and count, the rows of models with no price.
    pub skip_unpriced: bool,
    /// Leave out, and count, the rows that cannot be read.
    pub skip_bad_rows: bool,
    /// How much to accept.
    pub limits: Limits,
    /// The threads that parse a large file; by default one for each core, up to four.
    pub threads: Option<usize>,
}

impl Options {
    pub(crate) fn validate(&self) -> Result<()> {
        for (name, value, low, high) in [
            ("months", self.months, 1e-6, 1e4),
            ("price_per_request", self.price_per_request, 1e-15, 1e12),
        ] {
            if value.is_some_and(|value| !(low..=high).contains(&value)) {
                let detail = format!(
                    "{} must be a positive number, from {low:e} to {high:e}",
                    option(name)
                );
                return Err(Error::option(name, detail));
            }
        }
        self.text_encoding().map(drop)
    }

    pub(crate) fn text_encoding(&self) -> Result<Option<&'static encoding_rs::Encoding>> {
        let Some(label) = &self.encoding else {
            return Ok(None);
        };
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
            .map(Some)
            .ok_or_else(|| {
                let (label, name) = (quoted(label), option("encoding"));
                let detail = format!(
                    "{label} is no known encoding; set {name} to one such as utf-8 or windows-1252"
                );
                Error::option("encoding", detail)
            })
    }
}

/// How much a reader accepts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of all usage files together, after decompression.
    pub usage_bytes: u64,
    /// Bytes of one workbook, after decompression.
    pub workbook_bytes: u64,
    /// Bytes of a price list, or of a table of plans or subscribers, after decompression.
    pub prices_bytes: u64,
    /// Distinct customers.
    pub customers: usize,
    /// Distinct combinations of customer, month and model. Each takes up to 160 bytes. Where rows
    /// are weekly, weeks count in place of months.
    pub cells: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            usage_bytes: 4 << 30,
            workbook_bytes: 100 << 20,
            prices_bytes: 64 << 20,
            customers: 2_000_000,
            cells: 24_000_000,
        }
    }
}

/// Whether the input column counts cached tokens too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CachedTokens {
    /// It does, so they are taken out of it.
    Inside,
    /// It does not.
    Separate,
}

/// Whether the output column counts reasoning tokens too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReasoningTokens {
    /// It does.
    Inside,
    /// It does not, so they are added to it.
    Separate,
}

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// How to read a date such as 01/02/2026.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// 1 February.
    DayFirst,
    /// January 2.
    MonthFirst,
}

/// The unit of a money column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AmountUnit {
    /// Dollars, euros and the like.
    Whole,
    /// Hundredths of those.
    Cents,
}

/// What a column of a usage file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// Who used it.
    Customer,
    /// The model's name.
    Model,
    /// When it was used.
    Date,
    /// Input tokens.
    Input,
    /// Tokens read from a cache.
    CacheRead,
    /// Tokens written to a cache.
    CacheWrite,
    /// Tokens written to a cache that lasts an hour.
    CacheWrite1h,
    /// Output tokens.
    Output,
    /// Money at list prices.
    Amount,
    /// A count of requests.
    Requests,
    /// The currency of the money.
    Currency,
    /// Batch, flex, priority or fast service.
    ServiceTier,
    /// Whether the requests had a long context.
    ContextWindow,
    /// The plan that the customer was on.
    Plan,
    /// Reasoning or thinking tokens.
    Reasoning,
    /// All of a row's tokens.
    TotalTokens,
    /// The id by which a repeated request is known.
    RequestId,
    /// Whether the row was charged, such as paid or void.
    Status,
    /// The class of a row's tokens, in a file with one row for each class.
    TokenType,
    /// How many of the row's token type, or of what its unit price is for.
    Quantity,
}

impl Role {
    /// Every role.
    pub const ALL: &[Self] = &[
        Self::Customer,
        Self::Model,
        Self::Date,
        Self::Input,
        Self::CacheRead,
        Self::CacheWrite,
        Self::CacheWrite1h,
        Self::Output,
        Self::Amount,
        Self::Requests,
        Self::Currency,
        Self::ServiceTier,
        Self::ContextWindow,
        Self::Plan,
        Self::Reasoning,
        Self::TotalTokens,
        Self::RequestId,
        Self::Status,
        Self::TokenType,
        Self::Quantity,
    ];

    /// The option that chooses this role's column, such as `customer_column`.
    pub fn option(self) -> &'static str {
        match self {
            Self::Customer => "customer_column",
            Self::Model => "model_column",
            Self::Date => "date_column",
            Self::Input => "input_column",
            Self::CacheRead => "cache_read_column",
            Self::CacheWrite => "cache_write_column",
            Self::CacheWrite1h => "cache_write_1h_column",
            Self::Output => "output_column",
            Self::Amount => "amount_column",
            Self::Requests => "requests_column",
            Self::Currency => "currency_column",
            Self::ServiceTier => "service_tier_column",
            Self::ContextWindow => "context_window_column",
            Self::Plan => "plan_column",
            Self::Reasoning => "reasoning_column",
            Self::TotalTokens => "total_tokens_column",
            Self::RequestId => "request_id_column",
            Self::Status => "status_column",
            Self::TokenType => "token_type_column",
            Self::Quantity => "quantity_column",
        }
    }

    /// The role's name, such as `customer`.
    pub fn name(self) -> &'static str {
        self.option().trim_end_matches("_column")
    }
}
