//! The steps from a header to a [`Reading`].

use std::borrow::Cow;

use super::assign::{Assignment, assign};
use super::mapping::Mapping;
use super::names::Name;
use super::reading::Reading;
use super::survey::Survey;
use super::{checks, inner, remarks, unread, vendors};
use crate::cell::text;
use crate::table::{Block, Head};
use crate::{Column, Error, Options};

/// How many examples are shown of a column, from how many rows, and how long each may be.
const EXAMPLES: usize = 3;
const EXAMPLE_ROWS: usize = 200;
const EXAMPLE_CHARACTERS: usize = 60;

/// How a table was understood. A refused one has a report too.
pub(crate) struct Prepared {
    pub(crate) reading: Reading,
    pub(crate) columns: Vec<Column>,
    pub(crate) refusal: Option<Error>,
}

/// `priced` says that there is a price list, and `earlier` is the key of the customer column of
/// the table before.
pub(crate) fn prepare(
    head: &Head,
    sample: &Block,
    options: &Options,
    priced: bool,
    earlier: Option<&str>,
) -> Prepared {
    let mut names: Vec<_> = head.columns.iter().map(|name| Name::new(name)).collect();
    let mut layout = vendors::recognise(&names);
    let embedded = inner::find(&names, sample, options, priced);
    let mut sample = Cow::Borrowed(sample);
    if let Some(embedded) = &embedded {
        embedded.expand(sample.to_mut());
        names.extend(embedded.names().iter().map(|name| Name::new(name)));
        if layout.is_plain() {
            layout = vendors::recognise(&names);
        }
    }
    let survey = Survey {
        names: &names,
        sample: &sample,
        late: head.columns.len() - head.late_columns..head.columns.len(),
        layout,
        options,
        priced,
    };
    let Assignment {
        mapping,
        warnings,
        mut refusal,
    } = assign(&survey, earlier);
    let mut reading = Reading::new(&survey, &mapping, head);
    reading.embedded = embedded;
    reading.warnings = [head.warnings.clone(), warnings].concat();
    if head.is_idle {
        refusal = None;
    } else {
        refusal = refusal.or_else(|| checks::check(&survey, &mapping, &reading).err());
        reading
            .warnings
            .extend(remarks::remarks(&survey, &mapping, &reading));
    }
    let columns = (0..names.len()).map(|column| describe(&survey, &mapping, column));
    Prepared {
        reading,
        columns: columns.collect(),
        refusal,
    }
}

/// Whether columns that JSON has only after its first rows could change how it is read.
pub(crate) fn matters(reading: &Reading, added: &[String]) -> bool {
    let mut names = added.iter().map(|name| Name::new(name));
    names.any(|name| {
        name.meaning.is_some() || reading.layout.mentions(&name) || unread::could_change_bill(&name)
    })
}

fn describe(survey: &Survey, mapping: &Mapping, column: usize) -> Column {
    let mut examples = Vec::new();
    for cell in survey.sample.column(column).take(EXAMPLE_ROWS) {
        // No character takes more than four bytes.
        let front = &cell.bytes[..cell.bytes.len().min(4 * EXAMPLE_CHARACTERS)];
        let example: String = text::decode(front)
            .chars()
            .take(EXAMPLE_CHARACTERS)
            .collect();
        if !example.is_empty() && examples.len() < EXAMPLES && !examples.contains(&example) {
            examples.push(example);
        }
    }
    Column {
        name: survey.names[column].text.clone(),
        role: mapping.role_of(column),
        examples,
    }
}
