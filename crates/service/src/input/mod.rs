//! From the command line's files, or from an upload, to usage totals.

mod fetch;
mod files;
mod inspection;
mod options;
mod parts;
mod summary;
mod upload;

use axum::http::StatusCode;
use tokenmenu_usage::{Error, ErrorKind, UsageReader};

pub(crate) use self::files::UsageArgs;
pub(crate) use self::inspection::{Inspection, UsageFile};
pub(crate) use self::options::{CachedTokens, ReadOptions};
pub(crate) use self::summary::{Input, MonthsSource};
pub(crate) use self::upload::{NoOptions, Upload};
use crate::problem::Problem;

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::TooLarge => Self::too_large(error.to_string()),
            ErrorKind::Io => Self::new(StatusCode::BAD_REQUEST, error.to_string()),
            _ => Self::invalid(error.pointer(), error.to_string()),
        }
    }
}

/// The same message without its pointer, which means nothing on the command line.
pub(crate) fn for_terminal(error: Error) -> Problem {
    Problem::new(StatusCode::UNPROCESSABLE_ENTITY, error.to_string())
}

/// How the files were understood, even if one of them was refused.
pub(crate) fn files_of(reader: &UsageReader) -> Vec<UsageFile> {
    reader.files().iter().map(UsageFile::from).collect()
}
