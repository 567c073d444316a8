//! JSON text inside cells, as further columns.

use foldhash::HashMap;
use serde_json::{Map, Value};

use super::json::leaves;
use super::{Block, Record};
use crate::cell::{Stored, text};

/// How many of a column's cells are parsed to learn its fields, and how many fields are kept.
const SAMPLED_CELLS: usize = 2000;
const MOST_PATHS: usize = 500;

/// The fields that are taken out of a table's cells. They are numbered after its own columns.
#[derive(Debug)]
pub(crate) struct Embedded {
    own_columns: usize,
    holders: Vec<Holder>,
    names: Vec<String>,
}

/// A column of JSON text.
#[derive(Debug)]
struct Holder {
    column: usize,
    /// Each known path's place among the fields; `None` for one that is not wanted.
    places: HashMap<String, Option<usize>>,
}

/// A JSON object, or a dictionary as Python prints it.
fn parse(cell: &[u8]) -> Option<Map<String, Value>> {
    if !cell.starts_with(b"{") {
        return None;
    }
    serde_json::from_slice(cell).ok().or_else(|| {
        let mut json = text::decode(cell).into_owned();
        if json.starts_with("{'") {
            for (python, word) in [
                ("'", "\""),
                ("None", "null"),
                ("True", "true"),
                ("False", "false"),
            ] {
                json = json.replace(python, word);
            }
        }
        serde_json::from_str(&json).ok()
    })
}

/// The paths of the fields in a column's first cells, in the order of their arrival.
pub(crate) fn embedded_paths(sample: &Block, column: usize) -> Vec<String> {
    let (mut paths, mut seen) = (Vec::new(), foldhash::HashSet::default());
    let objects = sample
        .column(column)
        .filter(|cell| cell.bytes.starts_with(b"{"));
    for fields in objects
        .take(SAMPLED_CELLS)
        .filter_map(|cell| parse(cell.bytes))
    {
        leaves(&fields, &mut |path, _, _| {
            if paths.len() < MOST_PATHS && !seen.contains(path) {
                seen.insert(path.to_owned());
                paths.push(path.to_owned());
            }
        });
    }
    paths
}

fn names_cached_tokens(text: &[u8]) -> bool {
    [
        "cached_tokens",
        "cache_tokens",
        "cache_read",
        "cache_creation",
    ]
    .iter()
    .any(|word| memchr::memmem::find(text, word.as_bytes()).is_some())
}

impl Embedded {
    pub(crate) fn new(own_columns: usize) -> Self {
        Self {
            own_columns,
            holders: Vec::new(),
            names: Vec::new(),
        }
    }

    /// Takes the `wanted` fields out of a column. Each name is `holder`, a dot and a path.
    pub(crate) fn add(
        &mut self,
        column: usize,
        holder: &str,
        wanted: Vec<String>,
        unwanted: Vec<String>,
    ) {
        let mut places = HashMap::default();
        for name in unwanted {
            places.insert(name[holder.len() + 1..].to_owned(), None);
        }
        for name in wanted {
            places.insert(name[holder.len() + 1..].to_owned(), Some(self.names.len()));
            self.names.push(name);
        }
        self.holders.push(Holder { column, places });
    }

    pub(crate) fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether a row has cached tokens in broken JSON, or under a path that the first rows lack.
    pub(crate) fn hides_tokens(&self, record: Record) -> bool {
        !record.span(self.own_columns + self.names.len()).is_empty()
    }

    /// Gives every row of `block` the fields, and one more cell for `hides_tokens`.
    pub(crate) fn expand(&self, block: &mut Block) {
        let flag = self.names.len();
        block.open_inner(self.own_columns, flag + 1);
        let rows = block.records().len();
        for row in 0..rows {
            for holder in &self.holders {
                let cell = block.record(row).cell(holder.column).bytes;
                let Some(fields) = parse(cell) else {
                    if names_cached_tokens(cell) {
                        block.put_inner(row, flag, "true", Stored::Text);
                    }
                    continue;
                };
                leaves(
                    &fields,
                    &mut |path, text, stored| match holder.places.get(path) {
                        Some(&Some(place)) => block.put_inner(row, place, text, stored),
                        None if is_cached_count(path, text, stored) => {
                            block.put_inner(row, flag, "true", Stored::Text);
                        }
                        _ => {}
                    },
                );
            }
        }
    }
}

fn is_cached_count(path: &str, text: &str, stored: Stored) -> bool {
    stored == Stored::Number
        && text != "0"
        && path.ends_with("tokens")
        && names_cached_tokens(path.as_bytes())
}
