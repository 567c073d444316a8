//! Saving and deleting. Each is one transaction that first locks the scenario's row, so that a
//! condition on the ETag holds until the commit, across replicas.

use super::connection::{Statement, Transaction};
use super::database::DOCUMENT_TIME;
use super::{Document, ScenarioVersion, Store, read};
use crate::format::Problem;
use crate::runtime::unique;

/// A validated scenario that is about to be saved.
pub(crate) struct Draft {
    pub(crate) description: Option<String>,
    pub(crate) document: Document,
}

pub(crate) struct Saved {
    pub(crate) version: ScenarioVersion,
    /// Whether the name had no current version before.
    pub(crate) is_new: bool,
}

impl Store {
    /// Saves a new version if `condition` accepts the current ETag.
    pub(crate) async fn save(
        &self,
        name: &str,
        draft: Draft,
        condition: impl FnOnce(Option<&str>) -> Result<(), Problem>,
    ) -> Result<Saved, Problem> {
        let save = async {
            let _turn = self.database.writers.acquire().await;
            let mut scenario = self.lock(name).await?;
            if let Err(refusal) = condition(scenario.etag.as_deref()) {
                scenario.transaction.rollback().await?;
                return Ok(Err(refusal));
            }
            let saved = Saved {
                is_new: scenario.etag.is_none(),
                version: scenario.add_version(draft).await?,
            };
            scenario.transaction.commit().await?;
            Ok(Ok(saved))
        };
        self.database.within(DOCUMENT_TIME, save).await?
    }

    /// Takes a scenario off the list if `condition` accepts its ETag, and with `purge` erases its
    /// versions too. Says whether there was anything to delete.
    pub(crate) async fn delete(
        &self,
        name: &str,
        purge: bool,
        condition: impl FnOnce(Option<&str>) -> Result<(), Problem>,
    ) -> Result<bool, Problem> {
        let delete = async {
            let _turn = self.database.writers.acquire().await;
            let mut scenario = self.lock(name).await?;
            let erased = purge && scenario.erase_versions().await?;
            if scenario.etag.is_none() && !erased {
                scenario.transaction.rollback().await?;
                return Ok(Ok(false));
            }
            if let Err(refusal) = condition(scenario.etag.as_deref()) {
                scenario.transaction.rollback().await?;
                return Ok(Err(refusal));
            }
            scenario.mark_deleted().await?;
            scenario.transaction.commit().await?;
            Ok(Ok(true))
        };
        self.database.within(DOCUMENT_TIME, delete).await?
    }

    async fn lock<'a>(&self, name: &'a str) -> sqlx::Result<LockedScenario<'a>> {
        let mut transaction = self.database.pool.begin().await?;
        // The update changes nothing, but takes the lock.
        let upsert = Statement::new(
            "INSERT INTO scenarios (name, latest, deleted) VALUES ($1, 0, 1) \
             ON CONFLICT (name) DO UPDATE SET latest = scenarios.latest RETURNING latest",
        );
        let mut rows = transaction.fetch(upsert.text(name)).await?;
        let (latest,) = rows.pop().ok_or(sqlx::Error::RowNotFound)?;
        let current = read::find(name, None);
        let current: Option<ScenarioVersion> = transaction.fetch(current).await?.pop();
        Ok(LockedScenario {
            transaction,
            name,
            latest,
            etag: current.map(|version| version.etag),
        })
    }
}

/// A transaction that holds a scenario's row.
struct LockedScenario<'a> {
    transaction: Transaction,
    name: &'a str,
    /// The highest version number that the name has had, or 0.
    latest: i64,
    /// The current version's, unless the scenario is new or deleted.
    etag: Option<String>,
}

impl LockedScenario<'_> {
    async fn add_version(&mut self, draft: Draft) -> sqlx::Result<ScenarioVersion> {
        let version = self.latest + 1;
        let saved = ScenarioVersion {
            name: self.name.to_owned(),
            version,
            // Random, so that after a restore from backup no old tag can name different contents.
            etag: format!("\"{version}-{:016x}\"", unique::number()),
            saved_at: format!("{:.3}", jiff::Timestamp::now()),
            description: draft.description,
        };
        let insert = "INSERT INTO scenario_versions \
                      (name, version, etag, saved_at, description, format, document) \
                      VALUES ($1, $2, $3, $4, $5, $6, $7)";
        let insert = Statement::new(insert)
            .text(self.name)
            .number(version)
            .text(&saved.etag)
            .text(&saved.saved_at)
            .text_or_null(saved.description.clone())
            .number(draft.document.format)
            .text(draft.document.text);
        self.transaction.execute(insert).await?;

        let update = "UPDATE scenarios SET latest = $2, deleted = 0 WHERE name = $1";
        let update = Statement::new(update).text(self.name).number(version);
        self.transaction.execute(update).await?;
        Ok(saved)
    }

    /// Says whether there were any.
    async fn erase_versions(&mut self) -> sqlx::Result<bool> {
        let erase = Statement::new("DELETE FROM scenario_versions WHERE name = $1");
        Ok(self.transaction.execute(erase.text(self.name)).await? > 0)
    }

    async fn mark_deleted(&mut self) -> sqlx::Result<()> {
        let update = Statement::new("UPDATE scenarios SET deleted = 1 WHERE name = $1");
        self.transaction.execute(update.text(self.name)).await?;
        Ok(())
    }
}
