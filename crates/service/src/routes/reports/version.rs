//! A version of a report, as a save and a list report it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::jobs::report::{Report, ReportKind};
use crate::store::Version;

/// One saved version of a report, without its answer.
#[derive(Serialize, ToSchema)]
pub(super) struct ReportVersion {
    /// The report's name.
    name: String,
    /// It counts from 1, and is never used again for this name.
    version: i64,
    /// The value for `If-Match`, quotes included.
    etag: String,
    /// When it was saved, in UTC.
    #[schema(format = DateTime)]
    saved_at: String,
    #[schema(value_type = ReportKind)]
    kind: String,
    #[schema(required)]
    title: Option<String>,
    /// Whether it holds customers' names.
    keep_customers: bool,
    /// Null if the answer names none.
    #[schema(required)]
    currency: Option<String>,
    /// The answer's result in a sentence or two, cut at 1,000 characters; null if it has none.
    #[schema(required)]
    summary: Option<String>,
}

/// What is stored for lists, as JSON. A later release may add fields and kinds.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(super) struct Heading {
    kind: String,
    title: Option<String>,
    keep_customers: bool,
    currency: Option<String>,
    summary: Option<String>,
}

/// A page lists up to 1,000 headings, so each must be small.
const LONGEST_SUMMARY: usize = 1000;

impl Heading {
    pub(super) fn new(report: &Report, currency: Option<String>, summary: Option<&str>) -> Self {
        Self {
            kind: report.kind.name().to_owned(),
            title: report.title.clone(),
            keep_customers: report.keep_customers,
            currency,
            summary: summary.map(|text| text.chars().take(LONGEST_SUMMARY).collect()),
        }
    }
}

impl From<Version> for ReportVersion {
    fn from(saved: Version) -> Self {
        // One heading that cannot be read must not hide the whole list.
        let stored = saved.heading.unwrap_or_default();
        let heading: Heading = serde_json::from_str(&stored).unwrap_or_default();
        Self {
            name: saved.name,
            version: saved.version,
            etag: saved.etag,
            saved_at: saved.saved_at,
            kind: heading.kind,
            title: heading.title,
            keep_customers: heading.keep_customers,
            currency: heading.currency,
            summary: heading.summary,
        }
    }
}
