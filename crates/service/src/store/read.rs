//! Reading versions and documents.

use sqlx::any::AnyRow;
use sqlx::{FromRow, Row};

use super::connection::Statement;
use super::database::{DOCUMENT_TIME, QUERY_TIME};
use super::{Document, ScenarioVersion, Store};
use crate::format::Problem;

/// A query for [`ScenarioVersion`]s, from `v` joined to its name's row `s`.
fn versions_where(rest: &'static str) -> Statement {
    Statement::new(format!(
        "SELECT v.name, v.version, v.etag, v.saved_at, v.description \
         FROM scenarios s JOIN scenario_versions v ON v.name = s.name WHERE {rest}"
    ))
}

impl FromRow<'_, AnyRow> for ScenarioVersion {
    fn from_row(row: &AnyRow) -> sqlx::Result<Self> {
        Ok(Self {
            name: row.try_get("name")?,
            version: row.try_get("version")?,
            etag: row.try_get("etag")?,
            saved_at: row.try_get("saved_at")?,
            description: row.try_get("description")?,
        })
    }
}

impl FromRow<'_, AnyRow> for Document {
    fn from_row(row: &AnyRow) -> sqlx::Result<Self> {
        Ok(Self {
            format: row.try_get("format")?,
            text: row.try_get("document")?,
        })
    }
}

/// A query for the given version, or else the current one.
pub(super) fn find(name: &str, version: Option<i64>) -> Statement {
    match version {
        Some(version) => versions_where("s.name = $1 AND v.version = $2")
            .text(name)
            .number(version),
        None => versions_where("s.name = $1 AND v.version = s.latest AND s.deleted = 0").text(name),
    }
}

impl Store {
    /// A version's document, unless it has been purged.
    pub(crate) async fn document(
        &self,
        version: &ScenarioVersion,
    ) -> Result<Option<Document>, Problem> {
        let query = Statement::new(
            "SELECT format, document FROM scenario_versions WHERE name = $1 AND version = $2",
        );
        let query = query.text(&version.name).number(version.version);
        Ok(self.database.fetch(DOCUMENT_TIME, query).await?.pop())
    }

    /// The current versions of the first `count` scenarios whose names come after `after`.
    pub(crate) async fn list(
        &self,
        after: &str,
        count: i64,
    ) -> Result<Vec<ScenarioVersion>, Problem> {
        let query = versions_where(
            "s.name > $1 AND v.version = s.latest AND s.deleted = 0 ORDER BY s.name LIMIT $2",
        );
        let query = query.text(after).number(count);
        self.database.fetch(QUERY_TIME, query).await
    }

    /// The newest `count` versions of a scenario that are older than `before`.
    pub(crate) async fn versions(
        &self,
        name: &str,
        before: i64,
        count: i64,
    ) -> Result<Vec<ScenarioVersion>, Problem> {
        let query =
            versions_where("s.name = $1 AND v.version < $2 ORDER BY v.version DESC LIMIT $3");
        let query = query.text(name).number(before).number(count);
        self.database.fetch(QUERY_TIME, query).await
    }
}
