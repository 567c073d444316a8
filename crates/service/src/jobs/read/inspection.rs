//! How usage files were understood, as the answer of `inspect`.

use serde::Serialize;
use tokenmenu_usage::{
    self as usage, Customer, FileReport, ModelUse, Role, UsageReader, Valuation,
};
use utoipa::ToSchema;

use super::checksum::InputFile;
use super::options::CachedTokens;
use super::summary::{Input, TokenCounts};
use crate::format::FieldError;

const LARGEST_CUSTOMERS: usize = 10;

/// How usage files were understood. Money and tokens are totals of the whole period, not per month.
#[derive(Serialize, ToSchema)]
pub(crate) struct Inspection {
    /// Whether the same files and options can be advised on.
    pub(crate) ready: bool,
    /// What advice would refuse, such as a missing price. Until it is mended, that usage has a list
    /// value of 0.
    pub(crate) needs: Vec<FieldError>,
    /// One for each file, or for each sheet of a workbook.
    pub(crate) files: Vec<UsageFile>,
    pub(crate) input: Input,
    /// The models that customers used, in the order of their names.
    pub(crate) models: Vec<UsedModel>,
    /// Up to ten, by list value, or else by tokens or requests.
    pub(crate) largest_customers: Vec<LargeCustomer>,
}

/// How one file was understood.
#[derive(Serialize, ToSchema)]
pub(crate) struct UsageFile {
    pub(crate) name: String,
    /// `csv`, `json`, `json_lines`, `xlsx` or `parquet`.
    pub(crate) format: &'static str,
    /// Whether it was gzipped.
    pub(crate) compressed: bool,
    /// Null for a workbook or Parquet.
    #[schema(required)]
    pub(crate) encoding: Option<&'static str>,
    /// Null unless the format is `csv`.
    #[schema(required)]
    pub(crate) delimiter: Option<String>,
    /// Null unless it is a workbook.
    #[schema(required)]
    pub(crate) sheet: Option<String>,
    /// The row of column names, from 1; null for JSON.
    #[schema(required)]
    pub(crate) header_row: Option<u64>,
    /// `plain`, or a vendor's layout such as `openai`, `litellm` or `stripe`.
    pub(crate) layout: &'static str,
    /// Every column, in the file's order.
    pub(crate) columns: Vec<UsageColumn>,
    /// Every role that a column can play, and which column plays it.
    pub(crate) mapping: Vec<ColumnRole>,
    /// Null if the file has no cached tokens, or does not say.
    #[schema(required)]
    pub(crate) cached_tokens: Option<CachedTokens>,
    /// What gives rows their list value: `tokens` and the price list, the `amount` column, or
    /// `requests` and `price_per_request`. Null while a price is missing.
    #[schema(required)]
    pub(crate) valued_by: Option<&'static str>,
    /// Rows read; 0 for a file that was refused.
    pub(crate) rows: u64,
}

/// One column of a file.
#[derive(Serialize, ToSchema)]
pub(crate) struct UsageColumn {
    pub(crate) name: String,
    /// Null if it is not used.
    #[schema(required)]
    pub(crate) role: Option<&'static str>,
    /// Its first few distinct values, shortened.
    pub(crate) examples: Vec<String>,
}

/// One role that a column can play.
#[derive(Serialize, ToSchema)]
pub(crate) struct ColumnRole {
    /// Such as `customer` or `cache_read`.
    pub(crate) role: &'static str,
    /// The option that changes it: set it to a column's name or number, or to "" for none.
    pub(crate) option: &'static str,
    /// Null if no column plays it.
    #[schema(required)]
    pub(crate) column: Option<String>,
}

/// The customers' use of one model.
#[derive(Serialize, ToSchema)]
pub(crate) struct UsedModel {
    /// Empty for rows that name no model.
    pub(crate) name: String,
    /// The entry of the price list that priced it; null if none did.
    #[schema(required)]
    pub(crate) priced_as: Option<String>,
    /// That entry's standard prices.
    #[schema(required)]
    pub(crate) prices: Option<PricesPerMillion>,
    pub(crate) tokens: TokenCounts,
    pub(crate) list_value: f64,
}

/// Money per million tokens.
#[derive(Serialize, ToSchema)]
pub(crate) struct PricesPerMillion {
    pub(crate) input: f64,
    pub(crate) cache_read: f64,
    pub(crate) cache_write: f64,
    pub(crate) output: f64,
}

/// One of the largest customers.
#[derive(Serialize, ToSchema)]
pub(crate) struct LargeCustomer {
    pub(crate) id: String,
    pub(crate) list_value: f64,
    /// Tokens of all classes.
    pub(crate) tokens: u64,
    /// 0 if the files do not count requests.
    pub(crate) requests: f64,
    /// Its share of all list value, or else of all tokens or requests.
    pub(crate) share: f64,
}

impl From<&FileReport> for UsageFile {
    fn from(file: &FileReport) -> Self {
        let columns = file.columns.iter().map(|column| UsageColumn {
            name: column.name.clone(),
            role: column.role.map(Role::name),
            examples: column.examples.clone(),
        });
        let mapping = Role::ALL.iter().map(|&role| ColumnRole {
            role: role.name(),
            option: role.option(),
            column: file
                .columns
                .iter()
                .find(|column| column.role == Some(role))
                .map(|column| column.name.clone()),
        });
        Self {
            name: file.name.clone(),
            format: file.format,
            compressed: file.compressed,
            encoding: file.encoding,
            delimiter: file.delimiter.map(String::from),
            sheet: file.sheet.clone(),
            header_row: file.header_row,
            layout: file.layout,
            columns: columns.collect(),
            mapping: mapping.collect(),
            cached_tokens: file.cached_tokens.map(|place| match place {
                usage::CachedTokens::Inside => CachedTokens::Inside,
                usage::CachedTokens::Separate => CachedTokens::Separate,
            }),
            valued_by: file.valuation.map(|valuation| match valuation {
                Valuation::Tokens => "tokens",
                Valuation::Amount => "amount",
                Valuation::Requests => "requests",
            }),
            rows: file.rows,
        }
    }
}

impl From<&ModelUse> for UsedModel {
    fn from(model: &ModelUse) -> Self {
        Self {
            name: model.name.clone(),
            priced_as: model.priced_as.clone(),
            prices: model.prices.map(|prices| PricesPerMillion {
                input: prices.input,
                cache_read: prices.cache_read,
                cache_write: prices.cache_write,
                output: prices.output,
            }),
            tokens: model.tokens.into(),
            list_value: model.list_value,
        }
    }
}

impl Inspection {
    pub(super) fn new(inspection: &usage::Inspection, checksums: Vec<InputFile>) -> Self {
        let usage = &inspection.usage;
        let needs = inspection.needs.iter().map(|need| FieldError {
            pointer: need.pointer(),
            detail: need.to_string(),
        });
        Self {
            ready: inspection.needs.is_empty(),
            needs: needs.collect(),
            files: usage.files.iter().map(UsageFile::from).collect(),
            input: Input::new(usage, checksums),
            models: usage.models.iter().map(UsedModel::from).collect(),
            largest_customers: largest(&usage.customers),
        }
    }
}

/// How the files were understood, even if one of them was refused.
pub(crate) fn files_of(reader: &UsageReader) -> Vec<UsageFile> {
    reader.files().iter().map(UsageFile::from).collect()
}

/// The ways to tell a customer's size, best first.
const MEASURES: [fn(&Customer) -> f64; 3] = [
    |customer| customer.list_value,
    |customer| customer.tokens as f64,
    |customer| customer.requests,
];

/// The largest customers, by the first measure that the files have.
fn largest(customers: &[Customer]) -> Vec<LargeCustomer> {
    for size in MEASURES {
        let total: f64 = customers.iter().map(size).sum();
        if total > 0.0 {
            let mut ranked: Vec<_> = customers.iter().collect();
            ranked.sort_by(|a, b| size(b).total_cmp(&size(a)));
            ranked.truncate(LARGEST_CUSTOMERS);
            return ranked
                .into_iter()
                .map(|customer| LargeCustomer::new(customer, size(customer) / total))
                .collect();
        }
    }
    Vec::new()
}

impl LargeCustomer {
    fn new(customer: &Customer, share: f64) -> Self {
        Self {
            id: customer.id.clone(),
            list_value: customer.list_value,
            tokens: customer.tokens,
            requests: customer.requests,
            share,
        }
    }
}
