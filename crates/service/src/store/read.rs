//! Reading versions and documents.

use sqlx::any::AnyRow;
use sqlx::{FromRow, Row};

use super::connection::Statement;
use super::database::{DOCUMENT_TIME, QUERY_TIME};
use super::shelf::Tables;
use super::{Document, Shelf, Store, Version};
use crate::format::Problem;

/// A query for [`Version`]s, from `v` joined to its name's row `s`.
fn versions_where(shelf: Shelf, rest: &'static str) -> Statement {
    let Tables {
        names,
        versions,
        heading,
    } = shelf.tables();
    Statement::new(format!(
        "SELECT v.name, v.version, v.etag, v.saved_at, v.{heading} AS heading \
         FROM {names} s JOIN {versions} v ON v.name = s.name WHERE {rest}"
    ))
}

impl FromRow<'_, AnyRow> for Version {
    fn from_row(row: &AnyRow) -> sqlx::Result<Self> {
        Ok(Self {
            name: row.try_get("name")?,
            version: row.try_get("version")?,
            etag: row.try_get("etag")?,
            saved_at: row.try_get("saved_at")?,
            heading: row.try_get("heading")?,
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
pub(super) fn find(shelf: Shelf, name: &str, version: Option<i64>) -> Statement {
    match version {
        Some(version) => versions_where(shelf, "s.name = $1 AND v.version = $2")
            .text(name)
            .number(version),
        None => {
            let current = "s.name = $1 AND v.version = s.latest AND s.deleted = 0";
            versions_where(shelf, current).text(name)
        }
    }
}

impl Store {
    /// A version's document, unless it has been purged.
    pub(crate) async fn document(
        &self,
        shelf: Shelf,
        version: &Version,
    ) -> Result<Option<Document>, Problem> {
        let versions = shelf.tables().versions;
        let query = Statement::new(format!(
            "SELECT format, document FROM {versions} WHERE name = $1 AND version = $2"
        ));
        let query = query.text(&version.name).number(version.version);
        Ok(self.database.fetch(DOCUMENT_TIME, query).await?.pop())
    }

    /// The current versions of the first `count` names that come after `after`.
    pub(crate) async fn list(
        &self,
        shelf: Shelf,
        after: &str,
        count: i64,
    ) -> Result<Vec<Version>, Problem> {
        let rest =
            "s.name > $1 AND v.version = s.latest AND s.deleted = 0 ORDER BY s.name LIMIT $2";
        let query = versions_where(shelf, rest).text(after).number(count);
        self.database.fetch(QUERY_TIME, query).await
    }

    /// The newest `count` versions of a name that are older than `before`.
    pub(crate) async fn versions(
        &self,
        shelf: Shelf,
        name: &str,
        before: i64,
        count: i64,
    ) -> Result<Vec<Version>, Problem> {
        let rest = "s.name = $1 AND v.version < $2 ORDER BY v.version DESC LIMIT $3";
        let query = versions_where(shelf, rest);
        let query = query.text(name).number(before).number(count);
        self.database.fetch(QUERY_TIME, query).await
    }
}
