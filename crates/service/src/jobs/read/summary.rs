//! The `input` object of an answer: what was read, and what became of it.

use serde::Serialize;
use tokenmenu_usage::{ByClass, MonthsFrom, Reason, Usage};
use utoipa::ToSchema;

use super::checksum::InputFile;

/// What was read. Money and tokens are totals of the whole period, not per month.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Input {
    /// Rows read below the headers: `rows_used` and those in `left_out`. Wholly empty rows are not
    /// counted.
    pub(crate) rows: u64,
    /// Rows that count towards a customer.
    pub(crate) rows_used: u64,
    /// Rows that name no customer. They are in `left_out` too.
    pub(crate) rows_without_customer: u64,
    /// The rows that count towards no customer, by reason.
    pub(crate) left_out: Vec<LeftOutRows>,
    pub(crate) credits: CreditRows,
    pub(crate) customers: usize,
    /// The length of the period.
    pub(crate) months: f64,
    pub(crate) months_from: MonthsSource,
    /// The dates that the rows span; null without dates.
    #[schema(required)]
    pub(crate) period: Option<UsagePeriod>,
    /// The tokens of the whole file, those of rows with no customer or no price included.
    pub(crate) tokens: TokenCounts,
    /// The customers' usage at list prices.
    pub(crate) list_value: f64,
    /// An ISO 4217 code; null if neither the files nor the option `currency` name one.
    #[schema(required)]
    pub(crate) currency: Option<String>,
    /// What to check before trusting the figures.
    pub(crate) warnings: Vec<String>,
    /// Every file that the answer was made from, with its checksum.
    pub(crate) files: Vec<InputFile>,
}

/// The rows left out for one reason.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct LeftOutRows {
    /// `no_customer`, `no_usage`, `no_amount`, `no_tokens`, `no_price`, `total`, `note`,
    /// `unreadable`, `repeat`, `not_charged` or `not_usage`.
    reason: &'static str,
    rows: u64,
    /// Their value at list prices, as far as it is known.
    list_value: f64,
    /// Where the first of them is.
    first: String,
}

/// Rows whose money is negative. They are set against their customers' usage.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct CreditRows {
    pub(crate) rows: u64,
    /// Their sum, as a positive number.
    pub(crate) amount: f64,
    /// The part that exceeds its customer's usage, and so lowers no list value.
    unused: f64,
}

/// What gave `months`: the `option`, the `dates`, or the `default` of 1 for a file without dates.
/// `unknown` occurs only in an inspection, when the dates are ambiguous.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum MonthsSource {
    Option,
    Dates,
    Default,
    Unknown,
}

/// The first and the last day, both included, in UTC.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct UsagePeriod {
    #[schema(format = Date)]
    pub(crate) first: String,
    #[schema(format = Date)]
    pub(crate) last: String,
}

/// Tokens by class. No token is in two classes.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub(crate) struct TokenCounts {
    /// Input that no cache touched.
    pub(crate) input: u64,
    pub(crate) cache_read: u64,
    pub(crate) cache_write: u64,
    /// Output, reasoning included.
    pub(crate) output: u64,
}

impl TokenCounts {
    /// The tokens of all classes. Each class fits a `u64`, but their sum may not.
    pub(crate) fn total(self) -> f64 {
        let classes = [self.input, self.cache_read, self.cache_write, self.output];
        classes.iter().map(|&count| count as f64).sum()
    }
}

impl From<ByClass<u64>> for TokenCounts {
    fn from(tokens: ByClass<u64>) -> Self {
        Self {
            input: tokens.input,
            cache_read: tokens.cache_read,
            cache_write: tokens.cache_write,
            output: tokens.output,
        }
    }
}

impl Input {
    pub(crate) fn new(usage: &Usage, files: Vec<InputFile>) -> Self {
        let rows = &usage.rows;
        let credits = rows.credits;
        let left_out = rows.left_out.iter().map(|left| LeftOutRows {
            reason: left.reason.name(),
            rows: left.rows,
            list_value: left.list_value,
            first: left.first.clone(),
        });
        Self {
            rows: rows.read,
            rows_used: rows.used,
            rows_without_customer: rows.left_out_for(Reason::NoCustomer),
            left_out: left_out.collect(),
            credits: CreditRows {
                rows: credits.rows,
                amount: credits.amount,
                unused: credits.unused,
            },
            customers: usage.customers.len(),
            months: usage.months,
            months_from: match usage.months_from {
                MonthsFrom::Option => MonthsSource::Option,
                MonthsFrom::Dates => MonthsSource::Dates,
                MonthsFrom::Default => MonthsSource::Default,
                MonthsFrom::Unknown => MonthsSource::Unknown,
            },
            period: usage.period.map(|days| UsagePeriod {
                first: days.first.to_string(),
                last: days.last.to_string(),
            }),
            tokens: usage.tokens.into(),
            list_value: usage.list_value(),
            currency: usage.currency.clone(),
            warnings: usage.warnings.clone(),
            files,
        }
    }
}
