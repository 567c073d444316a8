//! JSON objects flattened into rows.

use foldhash::HashMap;
use serde_json::{Map, Value};

use crate::table::{Block, Head, PIECE_BYTES, Piece, SAMPLE_BYTES, Sink, Wanted};
use crate::{Error, Result};

/// The fields under which vendors list rows. The fields beside such a list, like a bucket's date, hold for each row.
const LISTS: [&str; 2] = ["results", "data"];
/// Past this many columns only those with known names are added, since logs hold objects keyed by arbitrary text.
const FREE_COLUMNS: usize = 256;
const ALL_COLUMNS: usize = 1024;
const DEPTH: usize = 5;

pub(super) struct Rows<'a> {
    /// `None` once the sample has been handed over.
    head: Option<Head>,
    wanted: &'a Wanted<'a>,
    sink: &'a mut dyn Sink,
    columns: Vec<String>,
    index: HashMap<String, usize>,
    announced: usize,
    block: Block,
    count: u64,
    /// After a wrapping object, whether it said that more pages follow.
    has_more: Option<bool>,
}

fn inner_list(fields: &Map<String, Value>) -> Option<&Vec<Value>> {
    LISTS.iter().find_map(|name| fields.get(*name)?.as_array()).filter(|items| items.iter().all(Value::is_object))
}

/// Calls `each` with the path, the text and the numberhood of every plain value.
fn leaves(fields: &Map<String, Value>, path: &mut String, depth: usize, each: &mut impl FnMut(&str, &str, bool)) {
    let length = path.len();
    for (name, value) in fields.iter().filter(|(name, _)| name.len() <= 200) {
        path.push_str(name);
        match value {
            Value::Null => each(path, "", false),
            Value::Bool(value) => each(path, if *value { "true" } else { "false" }, false),
            Value::Number(value) => each(path, &value.to_string(), true),
            Value::String(value) => each(path, value, false),
            Value::Object(inner) if depth < DEPTH => {
                path.push('.');
                leaves(inner, path, depth + 1, each);
            }
            Value::Object(_) | Value::Array(_) => {}
        }
        path.truncate(length);
    }
}

impl<'a> Rows<'a> {
    pub(super) fn new(head: Head, wanted: &'a Wanted<'a>, sink: &'a mut dyn Sink) -> Self {
        let (columns, index, block) = Default::default();
        Self { head: Some(head), wanted, sink, columns, index, announced: 0, block, count: 0, has_more: None }
    }

    pub(super) fn mark_as_lines(&mut self) {
        if let Some(head) = &mut self.head {
            head.format = "json_lines";
        }
    }

    pub(super) fn is_wrapped(&self) -> bool {
        self.has_more.is_some()
    }

    /// Whether `item`, the first of the list called `name`, is a row or holds rows.
    pub(super) fn is_row(&self, name: &str, item: &Value) -> bool {
        item.as_object().is_some_and(|fields| {
            let mut names = Vec::new();
            leaves(fields, &mut String::new(), 0, &mut |path, _, _| names.push(path.to_owned()));
            LISTS.contains(&name) || inner_list(fields).is_some() || (self.wanted.fit)(&names).known >= 2
        })
    }

    pub(super) fn add(&mut self, item: &Value) -> Result<()> {
        self.expand(item, &mut Vec::new())
    }

    /// Adds a row of a wrapped list. Of the wrapper's fields only those that say whose rows they are hold for it: the
    /// rest describe the list as a whole.
    pub(super) fn add_under(&mut self, item: &Value, wrapper: &Map<String, Value>) -> Result<()> {
        let is_shared = |name: &str| matches!(name, "currency" | "customer" | "start_time" | "starting_at");
        let shared =
            wrapper.iter().filter(|(name, _)| is_shared(name)).map(|(name, value)| (name.clone(), value.clone()));
        self.expand(item, &mut vec![&shared.collect()])
    }

    pub(super) fn end_page(&mut self, wrapper: &Map<String, Value>) {
        self.has_more = Some(wrapper.get("has_more") == Some(&Value::Bool(true)));
    }

    fn expand<'v>(&mut self, item: &'v Value, above: &mut Vec<&'v Map<String, Value>>) -> Result<()> {
        let Some(fields) = item.as_object() else {
            return Err(Error::invalid(format!(
                "row {}: a JSON object with named fields is expected, such as {{\"customer\": \"acme\", \"amount\": 12}}",
                self.count + 1
            )));
        };
        above.push(fields);
        match inner_list(fields).filter(|items| !items.is_empty()) {
            Some(items) => items.iter().try_for_each(|item| self.expand(item, above))?,
            None => self.write(above)?,
        }
        above.pop();
        Ok(())
    }

    fn write(&mut self, levels: &[&Map<String, Value>]) -> Result<()> {
        for fields in levels {
            leaves(fields, &mut String::new(), 0, &mut |path, text, typed| {
                if let Some(column) = self.column(path) {
                    self.block.put(column, text, typed);
                }
            });
        }
        self.count += 1;
        self.block.end_row(self.count, None);
        let size = if self.head.is_some() { SAMPLE_BYTES } else { PIECE_BYTES };
        if self.block.size() >= size { self.flush() } else { Ok(()) }
    }

    fn column(&mut self, path: &str) -> Option<usize> {
        if let Some(&column) = self.index.get(path) {
            return Some(column);
        }
        let column = self.columns.len();
        if column >= ALL_COLUMNS || (column >= FREE_COLUMNS && (self.wanted.fit)(&[path.into()]).known == 0) {
            return None;
        }
        self.columns.push(path.into());
        self.index.insert(path.into(), column);
        Some(column)
    }

    fn flush(&mut self) -> Result<()> {
        let block = std::mem::take(&mut self.block);
        let announced = std::mem::replace(&mut self.announced, self.columns.len());
        if let Some(head) = self.head.take() {
            return self.sink.start(Head { columns: self.columns.clone(), ..head }, block);
        }
        if announced < self.columns.len() {
            self.sink.widen(&self.columns)?;
        }
        self.sink.more(Piece::Cells(block))
    }

    pub(super) fn finish(mut self) -> Result<()> {
        if self.columns.is_empty() {
            return Err(Error::invalid("the JSON holds no rows; export it again"));
        }
        if let (Some(head), Some(true)) = (&mut self.head, self.has_more) {
            head.warnings.push("This page of results says that more follow (`has_more`). Give every page.".into());
        }
        self.flush()
    }
}
