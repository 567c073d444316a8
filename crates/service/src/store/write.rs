//! Saving and deleting. Each is one transaction that first locks the scenario's row, so that a condition on the ETag
//! holds until the commit, across replicas.

use sqlx::{Any, Transaction};

use super::database::DOCUMENT_TIME;
use super::{ScenarioVersion, Store, read};
use crate::format::Problem;

/// A validated scenario that is about to be saved.
pub(crate) struct Draft {
    pub(crate) description: Option<String>,
    pub(crate) format: i64,
    pub(crate) document: String,
}

impl Store {
    /// Saves a new version if `condition` accepts the current ETag. Also says whether the scenario is new.
    pub(crate) async fn save(
        &self,
        name: &str,
        draft: Draft,
        condition: impl FnOnce(Option<&str>) -> Result<(), Problem>,
    ) -> Result<(ScenarioVersion, bool), Problem> {
        let save = async {
            let _turn = self.database.writers.acquire().await;
            let (mut transaction, latest, current) = self.lock(name).await?;
            if let Err(refusal) = condition(current.as_deref()) {
                return transaction.rollback().await.map(|()| Err(refusal));
            }
            let version = latest + 1;
            let saved = ScenarioVersion {
                name: name.to_owned(),
                version,
                // Random, so that after a restore from backup no old tag can name different contents.
                etag: format!("\"{version}-{:016x}\"", crate::runtime::unique::number()),
                saved_at: format!("{:.3}", jiff::Timestamp::now()),
                description: draft.description,
            };
            let insert = sqlx::query(
                "INSERT INTO scenario_versions (name, version, etag, saved_at, description, format, document) \
                 VALUES ($1, $2, $3, $4, $5, $6, $7)",
            );
            let insert = insert
                .bind(name)
                .bind(version)
                .bind(&saved.etag)
                .bind(&saved.saved_at);
            insert
                .bind(saved.description.clone())
                .bind(draft.format)
                .bind(draft.document)
                .execute(&mut *transaction)
                .await?;
            let advance =
                sqlx::query("UPDATE scenarios SET latest = $2, deleted = 0 WHERE name = $1");
            advance
                .bind(name)
                .bind(version)
                .execute(&mut *transaction)
                .await?;
            transaction
                .commit()
                .await
                .map(|()| Ok((saved, current.is_none())))
        };
        self.database.within(DOCUMENT_TIME, save).await?
    }

    /// Takes a scenario off the list if `condition` accepts its ETag, and with `purge` erases its versions too.
    /// Says whether there was anything to delete.
    pub(crate) async fn delete(
        &self,
        name: &str,
        purge: bool,
        condition: impl FnOnce(Option<&str>) -> Result<(), Problem>,
    ) -> Result<bool, Problem> {
        let delete = async {
            let _turn = self.database.writers.acquire().await;
            let (mut transaction, _, current) = self.lock(name).await?;
            let mut found = current.is_some();
            if purge {
                let erase = sqlx::query("DELETE FROM scenario_versions WHERE name = $1").bind(name);
                found |= erase.execute(&mut *transaction).await?.rows_affected() > 0;
            }
            let verdict = if found {
                condition(current.as_deref())
            } else {
                Ok(())
            };
            if !found || verdict.is_err() {
                return transaction
                    .rollback()
                    .await
                    .map(|()| verdict.map(|()| false));
            }
            sqlx::query("UPDATE scenarios SET deleted = 1 WHERE name = $1")
                .bind(name)
                .execute(&mut *transaction)
                .await?;
            transaction.commit().await.map(|()| Ok(true))
        };
        self.database.within(DOCUMENT_TIME, delete).await?
    }

    /// Begins a transaction that holds the scenario's row, and gives its latest number and its current ETag.
    async fn lock(
        &self,
        name: &str,
    ) -> sqlx::Result<(Transaction<'static, Any>, i64, Option<String>)> {
        let mut transaction = self.database.begin().await?;
        // The update changes nothing, but takes the lock.
        let upsert = sqlx::query_scalar(
            "INSERT INTO scenarios (name, latest, deleted) VALUES ($1, 0, 1) \
             ON CONFLICT (name) DO UPDATE SET latest = scenarios.latest RETURNING latest",
        );
        let latest = upsert.bind(name).fetch_one(&mut *transaction).await?;
        let current = read::find(&mut *transaction, name, None).await?;
        Ok((transaction, latest, current.map(|version| version.etag)))
    }
}
