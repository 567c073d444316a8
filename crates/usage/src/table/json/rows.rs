//! JSON objects flattened into rows.

use foldhash::HashMap;
use serde_json::{Map, Value};

use crate::table::{Block, Fit, Head, PIECE_BYTES, Piece, SAMPLE_BYTES, Sink, Stored, Wanted};
use crate::{Error, Result};

/// The fields under which vendors list rows. The fields beside such a list, like a bucket's date,
/// hold for each row.
const LISTS: [&str; 2] = ["results", "data"];
/// Past this many columns only those with known names are added, since logs hold objects keyed by
/// arbitrary text.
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
    /// Which columns hold figures.
    figures: Vec<bool>,
    /// Whether the lists under each name hold rows, by the first that was seen.
    lists: HashMap<String, bool>,
    announced: usize,
    block: Block,
    count: u64,
    /// After a wrapping object, whether it said that more pages follow.
    has_more: Option<bool>,
}

/// Calls `each` with the path, the text and the kind of every plain value.
fn leaves(
    fields: &Map<String, Value>,
    path: &mut String,
    depth: usize,
    each: &mut impl FnMut(&str, &str, Stored),
) {
    let length = path.len();
    for (name, value) in fields.iter().filter(|(name, _)| name.len() <= 200) {
        path.push_str(name);
        match value {
            Value::Null => each(path, "", Stored::Text),
            Value::Bool(value) => each(path, if *value { "true" } else { "false" }, Stored::Text),
            Value::Number(value) => each(path, &value.to_string(), Stored::Number),
            Value::String(value) => each(path, value, Stored::Text),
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
        let (columns, index, figures, lists, block) = Default::default();
        Self {
            head: Some(head),
            wanted,
            sink,
            columns,
            index,
            figures,
            lists,
            announced: 0,
            block,
            count: 0,
            has_more: None,
        }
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
            let fit = self.fit(fields);
            let holds_rows = |(name, list): (&String, &Value)| {
                list.is_array()
                    && (LISTS.contains(&name.as_str())
                        || list[0].as_object().is_some_and(|row| self.fit(row).figures))
            };
            LISTS.contains(&name)
                || (fit.figures && fit.known >= 2)
                || fields.iter().any(holds_rows)
        })
    }

    fn fit(&self, fields: &Map<String, Value>) -> Fit {
        let mut names = Vec::new();
        leaves(fields, &mut String::new(), 0, &mut |path, _, _| {
            names.push(path.to_owned())
        });
        (self.wanted.fit)(&names)
    }

    /// The rows that an object holds. A list beside figures of the object's own is only a breakdown
    /// of them.
    fn inner_list<'v>(&mut self, fields: &'v Map<String, Value>) -> Option<&'v Vec<Value>> {
        fields.iter().find_map(|(name, list)| {
            let first = list[0].as_object().filter(|_| list.is_array())?;
            let holds_rows = self.lists.get(name).copied().unwrap_or_else(|| {
                let (fit, is_usual) = (self.fit(first), LISTS.contains(&name.as_str()));
                let holds_rows = if self.fit(fields).figures {
                    is_usual && fit.figures
                } else {
                    is_usual || fit.figures
                };
                if self.lists.len() < ALL_COLUMNS {
                    self.lists.insert(name.clone(), holds_rows);
                }
                holds_rows
            });
            list.as_array().filter(|_| holds_rows)
        })
    }

    pub(super) fn add(&mut self, item: &Value) -> Result<()> {
        self.expand(item, &mut Vec::new())
    }

    /// Adds a row of a wrapped list. Of the wrapper's fields only those that say whose rows they
    /// are hold for it: the rest describe the list as a whole.
    pub(super) fn add_under(&mut self, item: &Value, wrapper: &Map<String, Value>) -> Result<()> {
        let is_shared =
            |name: &str| matches!(name, "currency" | "customer" | "start_time" | "starting_at");
        let shared = wrapper
            .iter()
            .filter(|(name, _)| is_shared(name))
            .map(|(name, value)| (name.clone(), value.clone()));
        self.expand(item, &mut vec![&shared.collect()])
    }

    pub(super) fn end_page(&mut self, wrapper: &Map<String, Value>) {
        self.has_more = Some(wrapper.get("has_more") == Some(&Value::Bool(true)));
    }

    fn expand<'v>(
        &mut self,
        item: &'v Value,
        above: &mut Vec<&'v Map<String, Value>>,
    ) -> Result<()> {
        let Some(fields) = item.as_object() else {
            return Err(Error::invalid(format!(
                "row {}: a JSON object with named fields is expected, such as {{\"customer\": \"acme\", \"amount\": 12}}",
                self.count + 1
            )));
        };
        above.push(fields);
        match self.inner_list(fields) {
            Some(items) => items.iter().try_for_each(|item| self.expand(item, above))?,
            None => self.write(above)?,
        }
        above.pop();
        Ok(())
    }

    fn write(&mut self, levels: &[&Map<String, Value>]) -> Result<()> {
        for (level, fields) in levels.iter().enumerate() {
            leaves(fields, &mut String::new(), 0, &mut |path, text, stored| {
                // A figure above a list is its sum, which must not count once for each row.
                if let Some(column) = self
                    .column(path)
                    .filter(|&column| level + 1 == levels.len() || !self.figures[column])
                {
                    self.block.put(column, text, stored);
                }
            });
        }
        self.count += 1;
        self.block.end_row(self.count, None);
        let size = if self.head.is_some() {
            SAMPLE_BYTES
        } else {
            PIECE_BYTES
        };
        if self.block.size() >= size {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn column(&mut self, path: &str) -> Option<usize> {
        if let Some(&column) = self.index.get(path) {
            return Some(column);
        }
        let column = self.columns.len();
        let fit = (column < ALL_COLUMNS).then(|| (self.wanted.fit)(&[path.into()]))?;
        if column >= FREE_COLUMNS && fit.known == 0 {
            return None;
        }
        self.figures.push(fit.figures);
        self.columns.push(path.into());
        self.index.insert(path.into(), column);
        Some(column)
    }

    fn flush(&mut self) -> Result<()> {
        let block = std::mem::take(&mut self.block);
        let announced = std::mem::replace(&mut self.announced, self.columns.len());
        if let Some(head) = self.head.take() {
            return self.sink.start(
                Head {
                    columns: self.columns.clone(),
                    ..head
                },
                block,
            );
        }
        if announced < self.columns.len() {
            self.sink.widen(&self.columns)?;
        }
        self.sink.more(Piece::Cells(block))
    }

    pub(super) fn finish(mut self) -> Result<()> {
        if self.block.records().len() == 0 && self.head.is_some() {
            return Err(Error::invalid("the JSON holds no rows; export it again"));
        }
        if let (Some(head), Some(true)) = (&mut self.head, self.has_more) {
            head.warnings.push(
                "This page of results says that more follow (`has_more`). Give every page.".into(),
            );
        }
        self.flush()
    }
}
