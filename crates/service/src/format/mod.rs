//! How things are written and read: the error type, JSON, CSV, and numbers in words.

pub(crate) mod csv;
mod fingerprint;
pub(crate) mod json;
mod problem;
mod status;
pub(crate) mod words;

pub(crate) use self::fingerprint::{fingerprint, hexadecimal};
pub(crate) use self::problem::{FieldError, Problem, pointer_step};
pub(crate) use self::status::Status;
