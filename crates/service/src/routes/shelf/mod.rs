//! What saved scenarios and saved reports share: names, versions, conditions, pages and formats.

mod documented;
mod format;
mod name;
mod paging;
mod reading;
mod table;
mod writing;

pub(super) use self::documented::{
    DeleteAnswers, ReadConditions, ReadRefusals, SaveRefusals, WriteConditions,
};
pub(super) use self::format::Format;
pub(super) use self::name::{Name, is_name, not_a_name, version_in};
pub(super) use self::paging::{NamePaging, VersionPaging};
pub(super) use self::reading::{
    Stored, WhichVersion, check_format, fetch, find, read, rendered, respond, tagged_by_contents,
};
pub(super) use self::table::Table;
pub(super) use self::writing::{Deletion, delete, save};
