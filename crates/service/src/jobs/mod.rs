//! What commands and routes both do. Nothing here knows HTTP or a terminal.

pub(crate) mod advice;
pub(crate) mod attachments;
pub(crate) mod audit;
mod business;
pub(crate) mod evidence;
pub(crate) mod experiment;
pub(crate) mod export;
pub(crate) mod read;
pub(crate) mod report;
