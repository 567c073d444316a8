//! Paged lists. A page starts from a key, so saves and deletes between pages skip and repeat
//! nothing.

use serde::Deserialize;
use utoipa::IntoParams;

use super::name::is_name;
use super::reading::missing;
use crate::format::Problem;
use crate::store::{Shelf, Store, Version};

const DEFAULT_PAGE_SIZE: i64 = 100;
const LARGEST_PAGE_SIZE: i64 = 1000;

pub(crate) struct Page<T> {
    pub(crate) entries: Vec<T>,
    /// The path of the next page.
    pub(crate) next: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct NamePaging {
    /// How many to list.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<i64>,
    /// List the names that come after this one.
    after: Option<String>,
}

impl NamePaging {
    /// Each name's current version.
    pub(crate) async fn page<T: From<Version>>(
        self,
        store: &Store,
        shelf: Shelf,
    ) -> Result<Page<T>, Problem> {
        let (limit, noun) = (page_size(self.limit)?, shelf.noun());
        let after = self.after.unwrap_or_default();
        if !after.is_empty() && !is_name(&after) {
            let detail =
                format!("`after` must be a {noun}'s name; follow `next` from the last page");
            return Err(Problem::invalid("/after", detail));
        }
        let mut versions = store.list(shelf, &after, limit + 1).await?;
        let next = last_if_more(&mut versions, limit)
            .map(|last| format!("/v1/{noun}s?limit={limit}&after={}", last.name));
        let entries = versions.into_iter().map(T::from).collect();
        Ok(Page { entries, next })
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct VersionPaging {
    /// How many to list.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<i64>,
    /// List the versions that are older than this one.
    before: Option<i64>,
}

impl VersionPaging {
    /// The versions of one name, newest first.
    pub(crate) async fn page<T: From<Version>>(
        self,
        store: &Store,
        shelf: Shelf,
        name: &str,
    ) -> Result<Page<T>, Problem> {
        let (limit, noun) = (page_size(self.limit)?, shelf.noun());
        let before = self.before.unwrap_or(i64::MAX);
        let mut versions = store.versions(shelf, name, before, limit + 1).await?;
        if versions.is_empty() && store.versions(shelf, name, i64::MAX, 1).await?.is_empty() {
            return Err(missing(shelf, name));
        }
        let next = last_if_more(&mut versions, limit).map(|last| {
            let before = last.version;
            format!("/v1/{noun}s/{name}/versions?limit={limit}&before={before}")
        });
        let entries = versions.into_iter().map(T::from).collect();
        Ok(Page { entries, next })
    }
}

fn page_size(limit: Option<i64>) -> Result<i64, Problem> {
    match limit.unwrap_or(DEFAULT_PAGE_SIZE) {
        limit @ 1..=LARGEST_PAGE_SIZE => Ok(limit),
        _ => Err(Problem::invalid(
            "/limit",
            format!("`limit` must be from 1 to {LARGEST_PAGE_SIZE}"),
        )),
    }
}

/// Drops the extra entry that shows there is a further page, and then gives the last of this one.
fn last_if_more(page: &mut Vec<Version>, limit: i64) -> Option<&Version> {
    if page.len() as i64 <= limit {
        return None;
    }
    page.pop();
    page.last()
}
