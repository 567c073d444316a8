//! The one error type: RFC 9457 problem details over HTTP, and plain text on the command line.

use std::fmt::{self, Display};

use serde::Serialize;
use utoipa::ToSchema;

use super::Status;

/// Messages quote the input, which may be megabytes long.
const LONGEST_MESSAGE: usize = 2000;
/// How long a client that finds the service busy is asked to wait.
const RETRY_SECONDS: u32 = 1;

/// Why a request got no answer (RFC 9457).
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Problem {
    /// Always `about:blank`: the status says which kind of problem this is.
    r#type: &'static str,
    /// The name of the status.
    title: &'static str,
    /// The HTTP status.
    status: u16,
    /// What went wrong, and what to do about it.
    detail: String,
    /// The places in the request that are at fault. Never empty in a 422.
    errors: Vec<FieldError>,
    #[serde(skip)]
    retry_after: Option<u32>,
}

/// One fault in a request.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct FieldError {
    /// A JSON Pointer (RFC 6901) to the value at fault. The empty string is the whole request.
    #[schema(example = "/market/models/0/cost_index")]
    pub(crate) pointer: String,
    /// What to change.
    pub(crate) detail: String,
}

impl Problem {
    pub(crate) fn new(status: Status, detail: impl Into<String>) -> Self {
        Self {
            r#type: "about:blank",
            title: status.title,
            status: status.code,
            detail: shorten(detail.into()),
            errors: Vec::new(),
            retry_after: None,
        }
    }

    /// A 422 for the value at `pointer`.
    pub(crate) fn invalid(pointer: impl Into<String>, detail: impl Into<String>) -> Self {
        let mut problem = Self::new(Status::UNPROCESSABLE_ENTITY, detail);
        problem.errors.push(FieldError {
            pointer: shorten(pointer.into()),
            detail: problem.detail.clone(),
        });
        problem
    }

    /// A 404.
    pub(crate) fn not_found(detail: impl Into<String>) -> Self {
        Self::new(Status::NOT_FOUND, detail)
    }

    /// A 413.
    pub(crate) fn too_large(detail: impl Into<String>) -> Self {
        Self::new(Status::PAYLOAD_TOO_LARGE, detail)
    }

    /// A 503 that asks the client to try again shortly.
    pub(crate) fn busy(detail: impl Into<String>) -> Self {
        Self {
            retry_after: Some(RETRY_SECONDS),
            ..Self::new(Status::SERVICE_UNAVAILABLE, detail)
        }
    }

    /// A failure that is not the input's fault, such as a port in use. It is a 500 over HTTP.
    pub(crate) fn failure(detail: impl Into<String>) -> Self {
        Self::new(Status::INTERNAL_SERVER_ERROR, detail)
    }

    /// What a client is told of a panic. The panic's own message goes only to the log.
    pub(crate) fn panicked() -> Self {
        Self::failure(
            "this is a bug in tokenmenu; please report it with the request that caused it",
        )
    }

    /// The same problem, seen from the value that holds the offending one at `prefix`.
    #[must_use]
    pub(crate) fn under(mut self, prefix: impl Display) -> Self {
        for error in &mut self.errors {
            error.pointer = format!("{prefix}{}", error.pointer);
        }
        self
    }

    pub(crate) fn status(&self) -> u16 {
        self.status
    }

    /// How many seconds to wait before trying again, if that may help.
    pub(crate) fn retry_after(&self) -> Option<u32> {
        self.retry_after
    }

    pub(crate) fn errors(&self) -> &[FieldError] {
        &self.errors
    }
}

/// Escapes a user's key, such as a model's name, for use as one step of a JSON Pointer.
pub(crate) fn pointer_step(key: &str) -> String {
    key.replace('~', "~0").replace('/', "~1")
}

/// Cuts out the middle, since the remedy comes last.
fn shorten(text: String) -> String {
    if text.len() <= LONGEST_MESSAGE {
        return text;
    }
    let head = text.floor_char_boundary(LONGEST_MESSAGE / 2);
    let tail = text.ceil_char_boundary(text.len() - LONGEST_MESSAGE / 2);
    format!("{}…{}", &text[..head], &text[tail..])
}

impl From<tokenmenu_solver::Error> for Problem {
    fn from(error: tokenmenu_solver::Error) -> Self {
        use tokenmenu_solver::Error;
        match error {
            Error::Invalid { pointer, detail } => Self::invalid(pointer, detail),
            Error::Interrupted => Self::new(Status::SERVICE_UNAVAILABLE, error.to_string()),
            other => Self::invalid("", other.to_string()),
        }
    }
}

impl From<tokenmenu_usage::Error> for Problem {
    fn from(error: tokenmenu_usage::Error) -> Self {
        use tokenmenu_usage::ErrorKind;
        match error.kind() {
            ErrorKind::TooLarge => Self::too_large(error.to_string()),
            ErrorKind::Io => Self::new(Status::BAD_REQUEST, error.to_string()),
            _ => Self::invalid(error.pointer(), error.to_string()),
        }
    }
}

impl From<tokenmenu_billing::Error> for Problem {
    fn from(error: tokenmenu_billing::Error) -> Self {
        Self::invalid(error.pointer, error.detail)
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.errors.first() {
            Some(error) if !error.pointer.is_empty() => {
                write!(f, "{}: {}", error.pointer, error.detail)
            }
            _ => f.write_str(&self.detail),
        }
    }
}

impl std::error::Error for Problem {}
