//! What the files add up to. Money is over the whole period, not per month.

use jiff::civil::Date;

use crate::cell::currency::Currency;
use crate::{CachedTokens, Error, Result, Role};

/// The totals of one or more usage files.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Usage {
    /// Every customer, in the order of their ids. Some may have a list value of zero.
    pub customers: Vec<Customer>,
    /// The length of the period.
    pub months: f64,
    /// Where `months` comes from.
    pub months_from: MonthsFrom,
    /// The first and the last date.
    pub period: Option<Period>,
    /// The lengths in months of the earlier and the later half, which add up to `months`. The cut
    /// is near the middle.
    pub half_months: Option<[f64; 2]>,
    /// Every month from the first to the last, idle ones included. It is empty if the dates do not
    /// show months: there are none or only one, they are ambiguous or quarterly, much of the usage
    /// has none, or the `months` option contradicts them.
    pub calendar: Vec<CalendarMonth>,
    /// The names in the plan column, in order.
    pub plans: Vec<String>,
    /// What became of every row.
    pub rows: Rows,
    /// The tokens of the whole file, those of rows with no customer or no price included and
    /// those of repeats not. The classes are disjoint.
    pub tokens: ByClass<u64>,
    /// The customers' tokens with their list value and cost; `None` unless all usage was valued by
    /// a price list.
    pub classes: Option<ByClass<ClassTotal>>,
    /// The models that customers used, in the order of their names.
    pub models: Vec<ModelUse>,
    /// An ISO 4217 code, if the files name a currency.
    pub currency: Option<String>,
    /// The same as it was written, which may be a sign that several currencies share.
    pub(crate) written_currency: Option<Currency>,
    /// How each file, or each sheet of a workbook, was understood.
    pub files: Vec<FileReport>,
    /// What the user should check, in whole sentences.
    pub warnings: Vec<String>,
}

impl Usage {
    /// The customers' usage at list prices.
    pub fn list_value(&self) -> f64 {
        self.customers
            .iter()
            .map(|customer| customer.list_value)
            .fold(0.0, |sum, value| sum + value)
    }

    /// The seller's own cost of it, if the price list gives a cost for everything that was used.
    pub fn cost(&self) -> Option<f64> {
        self.customers.iter().map(|customer| customer.cost).sum()
    }

    /// Says which currency the money is in, for files that name none or only a sign such as $.
    /// Nothing is converted.
    ///
    /// # Errors
    ///
    /// If `code` is not three letters, or the files name another currency.
    pub fn set_currency(&mut self, code: &str) -> Result<()> {
        let stated = Currency::code(code)
            .ok_or_else(|| Error::option("currency", "give an ISO 4217 code, such as USD"))?;
        let mut known = self.written_currency;
        if Currency::merge(&mut known, Some(stated)).is_err() {
            let named = self.currency.as_deref().unwrap_or_default();
            let detail = format!(
                "the files' money is in {named}, and nothing is converted; give {named}, or leave \
                 the currency out"
            );
            return Err(Error::option("currency", detail));
        }
        self.currency = Some(stated.name());
        Ok(())
    }
}

/// The totals as far as they can be known, and what advice would still need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// The totals. Usage without a price has a list value of zero here.
    pub usage: Usage,
    /// The errors that [`UsageReader::finish`](crate::UsageReader::finish) would give, the first of
    /// them first.
    pub needs: Vec<Error>,
}

/// One customer's totals.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Customer {
    /// The name in the customer column.
    pub id: String,
    /// Usage at list prices less credits: finite, and never below zero.
    pub list_value: f64,
    /// The seller's own cost. Either every customer has one or none has.
    pub cost: Option<f64>,
    /// The list value in the earlier and the later half; present for all when
    /// [`Usage::half_months`] is.
    pub halves: Option<[f64; 2]>,
    /// Tokens of all classes.
    pub tokens: u64,
    /// Requests, or zero if the files do not count them.
    pub requests: f64,
    /// Each month in which it has a row, rising. They add up to its totals: a credit beyond its
    /// month's usage lowers the nearest months, and rows with no date are spread evenly. Without a
    /// calendar there is one entry, month 0, with the totals.
    pub by_month: Vec<MonthUse>,
    /// The same months by model, rising by month and then by model.
    pub by_model: Vec<ModelMonthUse>,
}

/// One month of [`Usage::calendar`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CalendarMonth {
    /// Its first day; `None` if the dates have no year. Numbered days are cut into months of 30.44.
    pub start: Option<Date>,
    /// The share of its days that the files cover: above 0, and under 1 only at either end.
    pub coverage: f64,
}

/// One customer's usage in one month.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MonthUse {
    /// The month's place in [`Usage::calendar`].
    pub month: usize,
    /// Usage at list prices less credits, never below zero.
    pub list_value: f64,
    /// The seller's own cost, if the customer has one.
    pub cost: Option<f64>,
    /// Tokens of all classes.
    pub tokens: u64,
    /// Requests, or zero if the files do not count them.
    pub requests: f64,
    /// The place in [`Usage::plans`] of the plan of the month's latest row; `None` for list prices.
    pub plan: Option<usize>,
}

/// One customer's use of one model in one month.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelMonthUse {
    /// The month's place in [`Usage::calendar`].
    pub month: usize,
    /// The model's place in [`Usage::models`].
    pub model: usize,
    /// Its share of the month's list value, never below zero.
    pub list_value: f64,
    /// The seller's own cost, if the customer has one.
    pub cost: Option<f64>,
    /// Tokens of all classes.
    pub tokens: u64,
}

/// One value for each class of token.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ByClass<T> {
    /// Input that no cache touched.
    pub input: T,
    /// Input read from a cache.
    pub cache_read: T,
    /// Input written to a cache.
    pub cache_write: T,
    /// Output, reasoning included.
    pub output: T,
}

impl<T> ByClass<T> {
    /// Each class's name and value.
    pub fn named(&self) -> [(&'static str, &T); 4] {
        [
            ("input", &self.input),
            ("cache_read", &self.cache_read),
            ("cache_write", &self.cache_write),
            ("output", &self.output),
        ]
    }

    /// The same classes with `change` applied to each value.
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> ByClass<U> {
        ByClass {
            input: change(self.input),
            cache_read: change(self.cache_read),
            cache_write: change(self.cache_write),
            output: change(self.output),
        }
    }
}

/// The customers' use of one class of token.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ClassTotal {
    /// How many tokens.
    pub tokens: u64,
    /// Their value at list prices.
    pub list_value: f64,
    /// The seller's own cost of them.
    pub cost: Option<f64>,
}

/// The customers' use of one model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelUse {
    /// Its name in the usage files; empty if they name no model.
    pub name: String,
    /// The entry of the price list that priced it.
    pub priced_as: Option<String>,
    /// That entry's standard prices, in money per million tokens. A cache price that it lacks is
    /// its input price.
    pub prices: Option<ByClass<f64>>,
    /// Its tokens.
    pub tokens: ByClass<u64>,
    /// Its usage at list prices.
    pub list_value: f64,
    /// The seller's own cost of it, if the customers have costs.
    pub cost: Option<f64>,
    /// Its requests, or zero if the files do not count them.
    pub requests: f64,
}

/// The dates that the rows span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    /// The first day.
    pub first: Date,
    /// The last day, included.
    pub last: Date,
}

/// Where the length of the period comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MonthsFrom {
    /// The `months` option.
    Option,
    /// The rows' dates.
    Dates,
    /// There are no dates, so it is one month.
    Default,
    /// The dates are ambiguous. Only an [`Inspection`] has this.
    Unknown,
}

/// What became of every row below a header. Wholly empty rows are not counted.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rows {
    /// Rows read: those used and those left out.
    pub read: u64,
    /// Rows that count towards a customer.
    pub used: u64,
    /// The others, by reason.
    pub left_out: Vec<LeftOut>,
    /// The used rows whose money is negative.
    pub credits: Credits,
}

impl Rows {
    /// The rows left out for one reason.
    pub fn left_out_for(&self, reason: Reason) -> u64 {
        self.left_out
            .iter()
            .find(|left| left.reason == reason)
            .map_or(0, |left| left.rows)
    }
}

/// Negative rows, which are set against their customers' usage.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Credits {
    /// How many.
    pub rows: u64,
    /// Their sum, as a positive number.
    pub amount: f64,
    /// The part that exceeds its customer's usage, and so lowers no list value.
    pub unused: f64,
}

/// The rows left out for one reason.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LeftOut {
    /// Why.
    pub reason: Reason,
    /// How many.
    pub rows: u64,
    /// Their list value, as far as it is known.
    pub list_value: f64,
    /// Where the first of them is.
    pub first: String,
}

/// Why a row counts towards no customer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reason {
    /// Its customer cell is empty.
    NoCustomer,
    /// It has no tokens, money or requests, like an idle day.
    NoUsage,
    /// It has usage, but no figure in the money column that values the file.
    NoAmount,
    /// It has money but no tokens, in a file that is valued by its tokens.
    NoTokens,
    /// Its model has no price.
    NoPrice,
    /// It adds up other rows.
    Total,
    /// It is a note, a row of units or the header again.
    Note,
    /// It cannot be read, and `skip_bad_rows` is set.
    Unreadable,
    /// It has the request id, the customer, the model and the figures of an earlier row.
    Repeat,
    /// Its status says that nothing is owed: it is void, a draft, refunded or a failed payment.
    NotCharged,
    /// It is a tax, a purchase or another product.
    NotUsage,
}

impl Reason {
    /// A name for programs, such as `no_customer`.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// Words that follow "3 rows".
    pub fn description(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::NoCustomer => ("no_customer", "with no customer"),
            Self::NoUsage => ("no_usage", "with no usage"),
            Self::NoAmount => ("no_amount", "with no figure in the money column"),
            Self::NoTokens => ("no_tokens", "with money but no tokens to price"),
            Self::NoPrice => ("no_price", "of models with no price"),
            Self::Total => ("total", "holding a total of other rows"),
            Self::Note => ("note", "holding a note, units or the header again"),
            Self::Unreadable => ("unreadable", "that could not be read"),
            Self::Repeat => ("repeat", "repeating an earlier row's request"),
            Self::NotCharged => ("not_charged", "marked as not charged"),
            Self::NotUsage => ("not_usage", "for something other than a model's usage"),
        }
    }
}

/// How rows get their list value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Valuation {
    /// Tokens times the price list.
    Tokens,
    /// The money column.
    Amount,
    /// Requests times `price_per_request`.
    Requests,
}

/// How one file, or one sheet of a workbook, was understood.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FileReport {
    /// The name that the caller gave, followed by the path within a ZIP archive.
    pub name: String,
    /// `csv`, `json`, `json_lines`, `xlsx` or `parquet`.
    pub format: &'static str,
    /// Whether it was gzipped.
    pub compressed: bool,
    /// The character encoding of a text file.
    pub encoding: Option<&'static str>,
    /// What separates the cells of a CSV file.
    pub delimiter: Option<char>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// The row of column names, from 1. JSON has none.
    pub header_row: Option<u64>,
    /// The vendor's layout, such as `openai`, or `plain`.
    pub layout: &'static str,
    /// Every column, in the file's order.
    pub columns: Vec<Column>,
    /// Whether the input column counts cached tokens too, if the file has any.
    pub cached_tokens: Option<CachedTokens>,
    /// How rows got their list value; `None` while a price is missing.
    pub valuation: Option<Valuation>,
    /// Rows read.
    pub rows: u64,
}

/// One column of a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// Its name in the header.
    pub name: String,
    /// What it was taken to hold.
    pub role: Option<Role>,
    /// Its first few distinct values, shortened.
    pub examples: Vec<String>,
}
