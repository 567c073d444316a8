//! The report as it is stored and read back.

use serde::Serialize;
use utoipa::ToSchema;

use super::version::Heading;
use crate::format::{Problem, Status, json};
use crate::jobs::report::{FORMAT, Report};
use crate::routes::shelf::{Stored, check_format};
use crate::store::{Document, Draft, Shelf, Version};

/// A saved report. It can be edited and PUT back.
#[derive(Serialize, ToSchema)]
pub(super) struct SavedReport {
    pub(super) name: String,
    pub(super) version: i64,
    /// When it was saved, in UTC.
    #[schema(format = DateTime)]
    pub(super) saved_at: String,
    /// The version of this format, which is 1.
    format_version: i64,
    #[serde(flatten)]
    #[schema(inline)]
    pub(super) report: Report,
}

/// The report as it is stored.
pub(super) fn draft(report: Report) -> Result<Draft, Problem> {
    let figures = report.figures()?;
    let heading = Heading::new(&report, figures.currency(), figures.summary());
    Ok(Draft {
        heading: Some(json::to_string(&heading)?),
        document: Document {
            format: FORMAT,
            text: json::to_string(&report)?,
        },
    })
}

impl Stored for SavedReport {
    const SHELF: Shelf = Shelf::Reports;

    fn restore(saved: &Version, document: &Document) -> Result<Self, Problem> {
        check_format(document, FORMAT)?;
        let report = serde_json::from_str(&document.text).map_err(|error| {
            let detail = format!(
                "this version cannot be read ({error}); if a later release saved it, upgrade"
            );
            Problem::new(Status::CONFLICT, detail)
        })?;
        Ok(Self {
            name: saved.name.clone(),
            version: saved.version,
            saved_at: saved.saved_at.clone(),
            format_version: FORMAT,
            report,
        })
    }
}
