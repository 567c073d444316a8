//! Saving and deleting. Each is one transaction that first locks the name's row, so that a
//! condition on the ETag holds until the commit, across replicas.

use super::connection::{Statement, Transaction};
use super::database::DOCUMENT_TIME;
use super::shelf::Tables;
use super::{Document, Shelf, Store, Version, read};
use crate::format::Problem;
use crate::runtime::unique;

/// A validated scenario or report that is about to be saved.
pub(crate) struct Draft {
    pub(crate) heading: Option<String>,
    pub(crate) document: Document,
}

pub(crate) struct Saved {
    pub(crate) version: Version,
    /// Whether the name had no current version before.
    pub(crate) is_new: bool,
}

impl Store {
    /// Saves a new version if `condition` accepts the current ETag.
    pub(crate) async fn save(
        &self,
        shelf: Shelf,
        name: &str,
        draft: Draft,
        condition: impl FnOnce(Option<&str>) -> Result<(), Problem>,
    ) -> Result<Saved, Problem> {
        let save = async {
            let _turn = self.database.writers.acquire().await;
            let mut locked = self.lock(shelf, name).await?;
            if let Err(refusal) = condition(locked.etag.as_deref()) {
                locked.transaction.rollback().await?;
                return Ok(Err(refusal));
            }
            let saved = Saved {
                is_new: locked.etag.is_none(),
                version: locked.add_version(draft).await?,
            };
            locked.transaction.commit().await?;
            Ok(Ok(saved))
        };
        self.database.within(DOCUMENT_TIME, save).await?
    }

    /// Takes a name off the list if `condition` accepts its ETag, and with `purge` erases its
    /// versions too. Says whether there was anything to delete.
    pub(crate) async fn delete(
        &self,
        shelf: Shelf,
        name: &str,
        purge: bool,
        condition: impl FnOnce(Option<&str>) -> Result<(), Problem>,
    ) -> Result<bool, Problem> {
        let delete = async {
            let _turn = self.database.writers.acquire().await;
            let mut locked = self.lock(shelf, name).await?;
            let erased = purge && locked.erase_versions().await?;
            if locked.etag.is_none() && !erased {
                locked.transaction.rollback().await?;
                return Ok(Ok(false));
            }
            if let Err(refusal) = condition(locked.etag.as_deref()) {
                locked.transaction.rollback().await?;
                return Ok(Err(refusal));
            }
            locked.mark_deleted().await?;
            locked.transaction.commit().await?;
            if erased {
                self.database.pool.drop_old_pages().await;
            }
            Ok(Ok(true))
        };
        self.database.within(DOCUMENT_TIME, delete).await?
    }

    async fn lock<'a>(&self, shelf: Shelf, name: &'a str) -> sqlx::Result<LockedName<'a>> {
        let mut transaction = self.database.pool.begin().await?;
        let tables = shelf.tables();
        let names = tables.names;
        // The update changes nothing, but takes the lock.
        let upsert = Statement::new(format!(
            "INSERT INTO {names} (name, latest, deleted) VALUES ($1, 0, 1) \
             ON CONFLICT (name) DO UPDATE SET latest = {names}.latest RETURNING latest"
        ));
        let mut rows = transaction.fetch(upsert.text(name)).await?;
        let (latest,) = rows.pop().ok_or(sqlx::Error::RowNotFound)?;
        let current = read::find(shelf, name, None);
        let current: Option<Version> = transaction.fetch(current).await?.pop();
        Ok(LockedName {
            transaction,
            tables,
            name,
            latest,
            etag: current.map(|version| version.etag),
        })
    }
}

/// A transaction that holds a name's row.
struct LockedName<'a> {
    transaction: Transaction,
    tables: Tables,
    name: &'a str,
    /// The highest version number that the name has had, or 0.
    latest: i64,
    /// The current version's, unless the name is new or deleted.
    etag: Option<String>,
}

impl LockedName<'_> {
    async fn add_version(&mut self, draft: Draft) -> sqlx::Result<Version> {
        let version = self.latest + 1;
        let saved = Version {
            name: self.name.to_owned(),
            version,
            // Random, so that after a restore from backup no old tag can name different contents.
            etag: format!("\"{version}-{:016x}\"", unique::number()),
            saved_at: format!("{:.3}", jiff::Timestamp::now()),
            heading: draft.heading,
        };
        let Tables {
            names,
            versions,
            heading,
        } = self.tables;
        let insert = format!(
            "INSERT INTO {versions} (name, version, etag, saved_at, {heading}, format, document) \
             VALUES ($1, $2, $3, $4, $5, $6, $7)"
        );
        let insert = Statement::new(insert)
            .text(self.name)
            .number(version)
            .text(&saved.etag)
            .text(&saved.saved_at)
            .text_or_null(saved.heading.clone())
            .number(draft.document.format)
            .text(draft.document.text);
        self.transaction.execute(insert).await?;

        let update = format!("UPDATE {names} SET latest = $2, deleted = 0 WHERE name = $1");
        let update = Statement::new(update).text(self.name).number(version);
        self.transaction.execute(update).await?;
        Ok(saved)
    }

    /// Says whether there were any.
    async fn erase_versions(&mut self) -> sqlx::Result<bool> {
        let versions = self.tables.versions;
        let erase = Statement::new(format!("DELETE FROM {versions} WHERE name = $1"));
        Ok(self.transaction.execute(erase.text(self.name)).await? > 0)
    }

    async fn mark_deleted(&mut self) -> sqlx::Result<()> {
        let names = self.tables.names;
        let update = Statement::new(format!("UPDATE {names} SET deleted = 1 WHERE name = $1"));
        self.transaction.execute(update.text(self.name)).await?;
        Ok(())
    }
}
