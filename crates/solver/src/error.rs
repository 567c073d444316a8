//! Why a computation gave no answer.

use std::fmt::Display;

/// The result of every fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a computation gave no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong, or breaks an assumption that the method needs.
    #[error("{detail}")]
    Invalid {
        /// A JSON Pointer to the offending value, relative to the arguments of the call that
        /// failed.
        pointer: String,
        /// What to change.
        detail: String,
    },
    /// An iteration ended short of its tolerance, or a figure left the range of `f64`.
    #[error("{0}")]
    Numerical(String),
    /// The caller raised the [`Interrupt`](crate::Interrupt).
    #[error("the computation was stopped before it finished")]
    Interrupted,
}

impl Error {
    /// An [`Error::Invalid`] at `pointer`, such as `/classes/0/cost`.
    pub fn invalid(pointer: impl Into<String>, detail: impl Into<String>) -> Self {
        Self::Invalid {
            pointer: pointer.into(),
            detail: detail.into(),
        }
    }

    pub(crate) fn overflow() -> Self {
        Self::Numerical(
            "a figure is too large for a 64-bit number; bring types and costs nearer in size, \
             lower the returns, or truncate the buyers with `max`"
                .into(),
        )
    }

    /// The same error, seen from the value that holds the offending one at `prefix`.
    #[must_use]
    pub fn under(self, prefix: impl Display) -> Self {
        match self {
            Self::Invalid { pointer, detail } => Self::Invalid {
                pointer: format!("{prefix}{pointer}"),
                detail,
            },
            other => other,
        }
    }
}
