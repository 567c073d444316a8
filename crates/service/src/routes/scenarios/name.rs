//! A scenario's name.

use axum::extract::{FromRequestParts, Path};
use axum::http::request::Parts;
use serde::Deserialize;
use utoipa::IntoParams;

use crate::format::Problem;
use crate::http::AppState;

const LONGEST_NAME: usize = 128;

/// Extracts the scenario's name from the path.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub(crate) struct Name {
    /// The scenario's name: up to 128 letters, digits, dots, hyphens and underscores, led by a
    /// letter or a digit.
    #[param(example = "launch", pattern = "^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$")]
    pub(super) name: String,
}

impl FromRequestParts<AppState> for Name {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &AppState) -> Result<Self, Problem> {
        match Path::<Self>::from_request_parts(parts, state).await {
            Ok(Path(path)) if is_name(&path.name) => Ok(path),
            _ => Err(Problem::invalid(
                "",
                format!(
                    "a scenario's name is up to {LONGEST_NAME} ASCII letters, digits, dots, \
                     hyphens and underscores, and starts with a letter or a digit"
                ),
            )),
        }
    }
}

/// Such a name is safe as it stands in a URL, a header and a file's name.
pub(super) fn is_name(name: &str) -> bool {
    name.len() <= LONGEST_NAME
        && name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}
