//! Noticing members whose columns differ, since an export may hold a summary beside its details.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use crate::Result;
use crate::error::quoted;
use crate::table::{Block, Head, Page, Piece, Sink, Wanted};

/// A member, and what is known of the archive's first table.
#[derive(Clone, Default)]
pub(in crate::table) struct Likeness {
    name: String,
    first: Rc<OnceCell<Table>>,
}

struct Table {
    name: String,
    /// Those that the reader knows.
    columns: BTreeSet<String>,
}

impl Likeness {
    pub(in crate::table) fn of_member(&self, name: &str) -> Self {
        Self {
            name: name.into(),
            first: Rc::clone(&self.first),
        }
    }

    /// Passes everything on to `sink`, with a warning if the member is unlike the first.
    pub(in crate::table) fn watch<'a>(
        self,
        wanted: &'a Wanted,
        sink: &'a mut dyn Sink,
    ) -> impl Sink + 'a {
        Watch {
            likeness: self,
            wanted,
            sink,
        }
    }

    fn warning(&self, head: &Head, wanted: &Wanted) -> Option<String> {
        let mut columns = BTreeSet::new();
        for column in &head.columns {
            if (wanted.fit)(std::slice::from_ref(column)).known > 0 {
                columns.insert(column.to_lowercase());
            }
        }
        let first = self.first.get_or_init(|| Table {
            name: self.name.clone(),
            columns: columns.clone(),
        });
        (first.columns != columns).then(|| {
            format!(
                "The files of the ZIP archive were added up, though not all have the columns of \
                 {}. If one is a summary of another, its usage counts twice: unpack the archive \
                 and give only the details.",
                quoted(&first.name)
            )
        })
    }
}

struct Watch<'a> {
    likeness: Likeness,
    wanted: &'a Wanted<'a>,
    sink: &'a mut dyn Sink,
}

impl Sink for Watch<'_> {
    fn start(&mut self, mut head: Head, sample: Block) -> Result<()> {
        if !head.is_idle && sample.records().len() > 0 {
            let warning = self.likeness.warning(&head, self.wanted);
            head.warnings.extend(warning);
        }
        self.sink.start(head, sample)
    }

    fn widen(&mut self, columns: &[String]) -> Result<()> {
        self.sink.widen(columns)
    }

    fn more(&mut self, piece: Piece) -> Result<()> {
        self.sink.more(piece)
    }

    fn page(&mut self, page: Page) {
        self.sink.page(page);
    }
}
