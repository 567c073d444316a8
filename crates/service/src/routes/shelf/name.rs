//! The name of a scenario or a report.

use axum::extract::{FromRequestParts, Path, RawPathParams};
use axum::http::request::Parts;
use serde::Deserialize;
use utoipa::IntoParams;

use crate::format::Problem;
use crate::http::AppState;

const LONGEST_NAME: usize = 128;

/// Extracts the name from the path.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub(crate) struct Name {
    /// The name that it is saved under: up to 128 letters, digits, dots, hyphens and underscores,
    /// led by a letter or a digit.
    #[param(example = "launch", pattern = "^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$")]
    pub(crate) name: String,
}

impl FromRequestParts<AppState> for Name {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &AppState) -> Result<Self, Problem> {
        match Path::<Self>::from_request_parts(parts, state).await {
            Ok(Path(path)) if is_name(&path.name) => Ok(path),
            _ => Err(not_a_name()),
        }
    }
}

pub(crate) fn not_a_name() -> Problem {
    let detail = format!(
        "a name is up to {LONGEST_NAME} ASCII letters, digits, dots, hyphens and underscores, and \
         starts with a letter or a digit"
    );
    Problem::invalid("", detail)
}

/// The number at the end of a path such as `…/versions/3`.
pub(crate) fn version_in(path: &RawPathParams) -> Result<i64, Problem> {
    let last = path.iter().last();
    last.and_then(|(_, version)| version.parse().ok())
        .ok_or_else(|| Problem::invalid("", "a version is a whole number, such as 1"))
}

/// Such a name is safe as it stands in a URL, a header and a file's name.
pub(crate) fn is_name(name: &str) -> bool {
    name.len() <= LONGEST_NAME
        && name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}
