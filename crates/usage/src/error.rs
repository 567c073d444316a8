//! Why a file was refused.

use std::fmt::Display;
use std::io;

/// The result of every fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file was refused. Its text names the place and the remedy.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{detail}")]
pub struct Error {
    kind: ErrorKind,
    subject: Subject,
    detail: String,
}

/// The sort of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The content is wrong or ambiguous.
    Invalid,
    /// There are more bytes than the [`Limits`](crate::Limits) allow.
    TooLarge,
    /// The caller's reader failed.
    Io,
}

/// What has to change for an [`Error`] to go away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// A usage file.
    Usage,
    /// The price list.
    Prices,
    /// The option of this name, such as `months`.
    Option(&'static str),
    /// The table of subscribers.
    Subscribers,
    /// A table of plans.
    Plans,
    /// The assignment of a price test.
    Assignment,
}

impl Error {
    /// The sort of error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What has to change.
    pub fn subject(&self) -> Subject {
        self.subject
    }

    /// The subject as a JSON Pointer: `/usage`, `/prices`, `/subscribers`, `/plans` or
    /// `/options/NAME`.
    pub fn pointer(&self) -> String {
        match self.subject {
            Subject::Usage => "/usage".into(),
            Subject::Prices => "/prices".into(),
            Subject::Subscribers => "/subscribers".into(),
            Subject::Plans => "/plans".into(),
            Subject::Assignment => "/assignment".into(),
            Subject::Option(name) => format!("/options/{name}"),
        }
    }

    pub(crate) fn invalid(detail: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Invalid,
            subject: Subject::Usage,
            detail: detail.into(),
        }
    }

    pub(crate) fn too_large(detail: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::TooLarge,
            ..Self::invalid(detail)
        }
    }

    pub(crate) fn io(cause: &io::Error) -> Self {
        Self {
            kind: ErrorKind::Io,
            ..Self::invalid(format!("reading stopped: {cause}"))
        }
    }

    pub(crate) fn option(name: &'static str, detail: impl Into<String>) -> Self {
        Self {
            subject: Subject::Option(name),
            ..Self::invalid(detail)
        }
    }

    /// Blames another file than the usage, unless an option is already blamed.
    pub(crate) fn about(mut self, subject: Subject) -> Self {
        if self.subject == Subject::Usage {
            self.subject = subject;
        }
        self
    }

    pub(crate) fn of_prices(self) -> Self {
        self.about(Subject::Prices)
    }

    /// Puts a place, such as a file or a row, in front of the text.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        let joint = if self.detail.starts_with("row ") || self.detail.starts_with("column ") {
            ","
        } else {
            ":"
        };
        self.detail = format!("{place}{joint} {}", self.detail);
        self
    }
}

impl From<io::Error> for Error {
    /// Our own readers wrap an `Error`, so any other failure comes from the decompressor between
    /// them.
    fn from(cause: io::Error) -> Self {
        cause.downcast().unwrap_or_else(|cause| {
            Self::invalid(format!(
                "the compressed data is damaged or cut short ({cause}); export the file again"
            ))
        })
    }
}

/// An option as both the routes and the command line spell it.
pub(crate) fn option(name: &str) -> String {
    format!("`{name}` (--{})", name.replace('_', "-"))
}

/// A file's name as messages show it.
pub(crate) fn file_name(name: &str) -> String {
    name.chars().filter(|c| !c.is_control()).take(200).collect()
}

/// A user's text in quotes, shortened, and with nothing in it that a terminal would act on.
pub(crate) fn quoted(text: &str) -> String {
    let mut shown: String = text
        .chars()
        .take(80)
        .map(|c| if c.is_control() { '\u{fffd}' } else { c })
        .collect();
    if text.chars().nth(80).is_some() {
        shown.push('…');
    }
    format!("\"{shown}\"")
}

/// The first few of `names` in quotes, and how many more there are.
pub(crate) fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<_> = names
        .by_ref()
        .take(20)
        .map(|name| quoted(name.as_ref()))
        .collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// "1 row" or "2 rows".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
