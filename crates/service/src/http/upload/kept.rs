//! Usage that is kept between requests, so that a large file is sent and read once.
//!
//! An upload with `Keep-Usage: true` is answered with `Kept-Usage: ID`. A later request gives that
//! header in place of its `usage` parts, and is otherwise whole.

use std::sync::Arc;

use axum::http::{HeaderMap, HeaderName};

use crate::format::{Problem, Status};
use crate::http::headers::{KEEP_USAGE, KEPT_USAGE};
use crate::jobs::read::{KeptUsage, Recipe};
use crate::runtime::Shelf;

/// What a request's headers ask for.
pub(super) enum Keeping {
    Nothing,
    KeepThis,
    Use { id: String, usage: Arc<KeptUsage> },
}

impl Keeping {
    pub(super) fn asked_by(headers: &HeaderMap, shelf: &Shelf<KeptUsage>) -> Result<Self, Problem> {
        let is_to_keep = match only_value(headers, &KEEP_USAGE)?.as_deref() {
            None | Some("false") => false,
            Some("true") => true,
            Some(_) => {
                let detail = "the header Keep-Usage must be `true` or `false`";
                return Err(Problem::new(Status::BAD_REQUEST, detail));
            }
        };
        let Some(id) = only_value(headers, &KEPT_USAGE)? else {
            return Ok(if is_to_keep {
                Self::KeepThis
            } else {
                Self::Nothing
            });
        };
        let usage = shelf.get(&id).ok_or_else(|| {
            miss(
                "no usage is kept under that id: its time is up, it made room for other usage, or \
                 another process of the service kept it",
            )
        })?;
        Ok(Self::Use { id, usage })
    }
}

/// Refuses a request whose `recipe` would have read the rows in another way.
pub(super) fn check_fit(kept: &KeptUsage, recipe: &Recipe) -> Result<(), Problem> {
    match recipe.difference_from(&kept.recipe) {
        None => Ok(()),
        Some(difference) => Err(miss(&format!(
            "the kept usage was read with other {difference} than this request has"
        ))),
    }
}

/// In lower case, since some clients write `True`.
fn only_value(headers: &HeaderMap, name: &HeaderName) -> Result<Option<String>, Problem> {
    let mut values = headers.get_all(name).iter();
    let first = values.next();
    if values.next().is_some() {
        let detail = format!("the header {name} appears twice; keep one");
        return Err(Problem::new(Status::BAD_REQUEST, detail));
    }
    Ok(first.map(|value| String::from_utf8_lossy(value.as_bytes()).to_ascii_lowercase()))
}

fn miss(why: &str) -> Problem {
    let detail = format!("{why}; send the usage again, without the header Kept-Usage");
    Problem::new(Status::CONFLICT, detail)
}
