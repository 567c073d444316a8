//! Why plans cannot be exported.

/// The result of anything here that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// A value that cannot be billed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{pointer}: {detail}")]
#[non_exhaustive]
pub struct Error {
    /// A JSON Pointer that starts with the argument's name, such as `/plans/0/fee`.
    pub pointer: String,
    /// What is wrong, and what to change.
    pub detail: String,
}

impl Error {
    pub(crate) fn new(pointer: &str, detail: impl Into<String>) -> Self {
        Self {
            pointer: pointer.to_owned(),
            detail: detail.into(),
        }
    }

    /// The same error, seen from the list of plans.
    pub(crate) fn in_plan(mut self, index: usize) -> Self {
        self.pointer = format!("/plans/{index}{}", self.pointer);
        self
    }
}
