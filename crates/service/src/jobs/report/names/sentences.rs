//! The sentences in which an answer names customers. Such a customer may be in no list of the
//! answer. A test makes each sentence from real files, so that rewording one fails there.

use std::ops::Range;

/// The words on each side of one or more names.
struct Sentence {
    before: &'static str,
    after: &'static str,
    /// What stands between two names, if there can be several.
    between: Option<&'static str>,
}

const SENTENCES: &[Sentence] = &[
    Sentence {
        before: "count as different customers: \"",
        after: "\"",
        between: Some("\", \""),
    },
    Sentence {
        before: "Customer ids such as \"",
        after: "\" were rounded",
        between: None,
    },
    Sentence {
        before: ", such as `",
        after: "`. They count as paying",
        between: Some("`, `"),
    },
    Sentence {
        before: "of the assignment, such as `",
        after: "`, are missing from the usage",
        between: None,
    },
];

/// What stands between a column's name and one of its cells.
const BEFORE_CELL: &str = "\": \"";

/// A cell with fewer digits, and no letters, gives nobody away.
const DIGITS_OF_AN_ID: usize = 5;

/// In a folder such as `customer=acme`, the words that show the value to be a customer.
const CUSTOMER_COLUMNS: [&str; 8] = [
    "customer",
    "user",
    "account",
    "org",
    "tenant",
    "client",
    "team",
    "workspace",
];

/// Where `text` names customers, by rising start.
pub(super) fn names(text: &str) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    for sentence in SENTENCES {
        found.extend(sentence.names(text).unwrap_or_default());
    }
    found.extend(folders(text));
    found.sort_by_key(|name| name.start);
    found
}

impl Sentence {
    /// It takes the widest reading, since a name may itself hold quotes or the sentence's words.
    fn names(&self, text: &str) -> Option<Vec<Range<usize>>> {
        let mut start = text.find(self.before)? + self.before.len();
        let end = start + text[start..].rfind(self.after)?;
        let mut names = Vec::new();
        while let Some(between) = self.between
            && let Some(length) = text[start..end].find(between)
        {
            names.push(start..start + length);
            start += length + between.len();
        }
        names.push(start..end);
        Some(names)
    }
}

/// The cell that made a row unreadable, if it has words or many digits. In a row whose cells have
/// slipped, it may be a customer's name.
pub(super) fn unreadable_cell(text: &str) -> Option<Range<usize>> {
    let column = text.find(", column \"")?;
    let start = column + text[column..].find(BEFORE_CELL)? + BEFORE_CELL.len();
    let end = start + text[start..].rfind("\" ")?;
    let cell = &text[start..end];
    let digits = cell.chars().filter(char::is_ascii_digit).count();
    (cell.contains(char::is_alphabetic) || digits >= DIGITS_OF_AN_ID).then_some(start..end)
}

/// The values of an archive's folders such as `customer=acme`, as in a row's place.
fn folders(text: &str) -> Vec<Range<usize>> {
    let mut values = Vec::new();
    let mut start = 0;
    for piece in text.split_inclusive(['/', '"']) {
        if let Some(folder) = piece.strip_suffix(['/', '"'])
            && let Some((before, value)) = folder.split_once('=')
        {
            let column = before.rsplit(' ').next().unwrap_or(before).to_lowercase();
            if !value.is_empty() && CUSTOMER_COLUMNS.iter().any(|word| column.contains(word)) {
                values.push(start + before.len() + 1..start + folder.len());
            }
        }
        start += piece.len();
    }
    values
}
