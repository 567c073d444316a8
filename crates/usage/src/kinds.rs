//! Noticing files of different kinds, since an export may have a summary beside its details.

use crate::error::quoted;
use crate::{FileReport, Role};

/// What files of one kind have in common, whichever optional columns they have.
#[derive(PartialEq)]
struct Kind {
    layout: &'static str,
    has_tokens: bool,
    has_models: bool,
    has_dates: bool,
}

const TOKENS: [Role; 4] = [
    Role::Input,
    Role::Output,
    Role::TotalTokens,
    Role::TokenType,
];
const OTHER_USAGE: [Role; 3] = [Role::Amount, Role::Quantity, Role::Requests];

fn has_any(file: &FileReport, roles: &[Role]) -> bool {
    let mut found = file.columns.iter().filter_map(|column| column.role);
    found.any(|role| roles.contains(&role))
}

impl Kind {
    fn of(file: &FileReport) -> Self {
        Self {
            layout: file.layout,
            has_tokens: has_any(file, &TOKENS),
            has_models: has_any(file, &[Role::Model]),
            has_dates: has_any(file, &[Role::Date]),
        }
    }
}

/// Names the first file with usage that is unlike the ones before it.
pub(crate) fn warning(files: &[FileReport]) -> Option<String> {
    let mut used = (files.iter())
        .filter(|file| file.rows > 0 && (has_any(file, &TOKENS) || has_any(file, &OTHER_USAGE)));
    let first = used.next()?;
    let other = used.find(|file| Kind::of(file) != Kind::of(first))?;
    Some(format!(
        "The files were added up, though {} and {} are of different kinds. If one is a summary of \
         the other, its usage counts twice: give only the details.",
        quoted(&first.name),
        quoted(&other.name)
    ))
}
