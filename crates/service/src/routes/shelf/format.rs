//! A result as JSON, as rows or as CSV.

use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::reading::respond;
use super::table::Table;
use crate::format::{Problem, json};
use crate::http::{CSV, JSON, prefers_csv};
use crate::runtime::Cached;

/// `json` is the whole answer. `rows` is its items as an array of flat objects, and `csv` the same
/// rows.
#[derive(Clone, Copy, Debug, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Format {
    Json,
    Rows,
    Csv,
}

impl Format {
    /// The one that the query asks for, or else the one that `Accept` prefers.
    pub(crate) fn chosen(asked: Option<Self>, request: &HeaderMap) -> Self {
        match asked {
            Some(format) => format,
            None if prefers_csv(request) => Self::Csv,
            None => Self::Json,
        }
    }

    pub(crate) fn write(
        self,
        whole: &impl Serialize,
        table: impl FnOnce() -> Result<Table, Problem>,
    ) -> Result<Vec<u8>, Problem> {
        match self {
            Self::Json => json::to_vec(whole),
            Self::Rows => table()?.to_json(),
            Self::Csv => Ok(table()?.to_csv()),
        }
    }

    /// The answer for a body that was written in this format.
    pub(crate) fn respond(self, request: &HeaderMap, cached: Cached) -> Result<Response, Problem> {
        let media_type = match self {
            Self::Json | Self::Rows => JSON,
            Self::Csv => CSV,
        };
        let mut response = respond(request, cached, media_type)?;
        let headers = response.headers_mut();
        headers.insert(header::VARY, HeaderValue::from_static("accept"));
        Ok(response)
    }
}
