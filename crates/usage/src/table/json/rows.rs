//! JSON objects flattened into rows.

use foldhash::HashMap;
use serde_json::{Map, Value};

use super::flatten::leaves;
use super::page::Page;
use crate::error::quoted;
use crate::table::{Block, Fit, Head, KeyedRows, PIECE_BYTES, Piece, SAMPLE_BYTES, Sink, Wanted};
use crate::{Error, Result};

pub(super) type Fields = Map<String, Value>;

/// The fields under which vendors list rows. The fields beside such a list, like a bucket's date,
/// hold for each row.
const LISTS: [&str; 5] = ["results", "data", "resourceSpans", "scopeSpans", "spans"];
/// The fields of a wrapper that always hold for its rows. Others may describe the list as a whole.
const SHARED: [&str; 4] = ["currency", "customer", "start_time", "starting_at"];
/// Past this many columns only those with known names are added, since logs hold objects keyed by
/// arbitrary text.
const FREE_COLUMNS: usize = 256;
const ALL_COLUMNS: usize = 1024;

pub(in crate::table) struct Rows<'a> {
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
    /// How many columns the sink knows of.
    announced: usize,
    block: Block,
    count: u64,
    /// How many of the rows are only buckets with an empty list.
    idle: u64,
    /// Some object wrapped a list of rows.
    is_wrapped: bool,
}

/// What the rows so far have settled, for other threads to read more rows by.
pub(super) struct Known {
    index: HashMap<String, usize>,
    lists: HashMap<String, bool>,
    keyed_rows: Vec<KeyedRows>,
}

impl Known {
    pub(super) fn column(&self, path: &str) -> Option<usize> {
        self.index.get(path).copied()
    }

    /// Whether an object with this list may be more than one row, or a page.
    pub(super) fn may_list_rows(&self, name: &str, items: &[Value]) -> bool {
        let has_objects = items.first().is_some_and(Value::is_object);
        is_usual_list(name) || (has_objects && self.lists.get(name) != Some(&false))
    }

    pub(super) fn may_hold_keyed_rows(&self, name: &str) -> bool {
        self.keyed_rows.iter().any(|keyed| keyed.within == name)
    }
}

fn is_usual_list(name: &str) -> bool {
    LISTS.contains(&name)
}

pub(super) fn two_lists(one: &str, other: &str) -> Error {
    Error::invalid(format!(
        "both {} and {} are lists of rows, and one may repeat the other; keep one of them, or \
         join them into one list",
        quoted(one),
        quoted(other)
    ))
}

fn paths(fields: &Fields) -> Vec<String> {
    let mut paths = Vec::new();
    leaves(fields, &mut |path, _, _| paths.push(path.to_owned()));
    paths
}

impl<'a> Rows<'a> {
    pub(in crate::table) fn new(
        head: Head,
        wanted: &'a Wanted<'a>,
        sink: &'a mut dyn Sink,
    ) -> Self {
        Self {
            head: Some(head),
            wanted,
            sink,
            columns: Vec::new(),
            index: HashMap::default(),
            figures: Vec::new(),
            lists: HashMap::default(),
            announced: 0,
            block: Block::default(),
            count: 0,
            idle: 0,
            is_wrapped: false,
        }
    }

    pub(super) fn mark_as_lines(&mut self) {
        if let Some(head) = &mut self.head {
            head.format = "json_lines";
        }
    }

    pub(super) fn is_wrapped(&self) -> bool {
        self.is_wrapped
    }

    pub(super) fn is_past_sample(&self) -> bool {
        self.head.is_none()
    }

    /// Hands over the rows so far, and says what they have settled.
    pub(super) fn known(&mut self) -> Result<Known> {
        self.flush()?;
        Ok(Known {
            index: self.index.clone(),
            lists: self.lists.clone(),
            keyed_rows: self.wanted.keyed_rows.to_vec(),
        })
    }

    /// Adds `count` rows that were read by what is [`known`](Self::known), and numbered from 1.
    pub(super) fn add_block(&mut self, mut block: Block, count: u64) -> Result<()> {
        block.number_after(self.count);
        self.count += count;
        self.sink.more(Piece::Cells(block))
    }

    /// Whether `item`, the first of the list called `name`, is a row or holds rows.
    pub(super) fn is_row(&self, name: &str, item: &Value) -> bool {
        item.as_object().is_some_and(|fields| {
            let fit = self.fit(fields);
            is_usual_list(name)
                || fit.enough
                || (fit.figures && fit.known >= 2)
                || fields
                    .iter()
                    .any(|(name, list)| self.holds_rows(name, list))
        })
    }

    fn holds_rows(&self, name: &str, list: &Value) -> bool {
        let has_figures = list[0].as_object().is_some_and(|row| self.fit(row).figures);
        list.is_array() && (is_usual_list(name) || has_figures)
    }

    /// Whether an empty list is a page with no rows, and not a field of a row.
    pub(super) fn is_empty_page(&self, name: &str, wrapper: &Fields) -> bool {
        is_usual_list(name) && self.fit(wrapper).known == 0
    }

    fn fit(&self, fields: &Fields) -> Fit {
        (self.wanted.fit)(&paths(fields))
    }

    /// The fields of a wrapper that hold for its rows, of which `first` is one.
    pub(super) fn shared(&self, wrapper: &Fields, first: &Value) -> Fields {
        let mut shared = wrapper.clone();
        // Rows that name no customer are those of the one that the wrapper names.
        let needs_more = first.as_object().is_some_and(|row| {
            let own = self.fit(row);
            let together = (self.wanted.fit)(&[paths(wrapper), paths(row)].concat());
            own.figures && !own.enough && together.enough
        });
        shared.retain(|name, value| {
            !value.is_array() && (needs_more || SHARED.contains(&name.as_str()))
        });
        shared
    }

    /// The rows that an object holds. A list beside figures of the object's own is only a breakdown
    /// of them.
    fn inner_list<'v>(&mut self, fields: &'v Fields) -> Result<Option<&'v Vec<Value>>> {
        let row = self.count + 1;
        let mut lists = fields.iter().filter_map(|(name, list)| {
            let first = list.as_array()?.first()?.as_object()?;
            self.lists_rows(name, fields, first).then_some(name)
        });
        match (lists.next(), lists.next()) {
            (Some(one), Some(other)) => Err(two_lists(one, other).at(format_args!("row {row}"))),
            (only, _) => Ok(only.and_then(|name| fields[name].as_array())),
        }
    }

    fn lists_rows(&mut self, name: &str, outer: &Fields, first: &Fields) -> bool {
        if let Some(&known) = self.lists.get(name) {
            return known;
        }
        let has_figures = self.fit(first).figures;
        let lists_rows = if self.fit(outer).figures {
            is_usual_list(name) && has_figures
        } else {
            is_usual_list(name) || has_figures
        };
        if self.lists.len() < ALL_COLUMNS {
            self.lists.insert(name.into(), lists_rows);
        }
        lists_rows
    }

    /// Adds a row, or the rows in it. It may be a whole page, as in a saved list of replies.
    pub(in crate::table) fn add(&mut self, item: &Value) -> Result<()> {
        if let Some(fields) = item.as_object()
            && fields
                .iter()
                .any(|(name, list)| list.is_array() && is_usual_list(name))
            && let Some(page) = Page::of(fields)
        {
            self.sink.page(page);
        }
        self.expand(item, &mut Vec::new())
    }

    /// Adds a row of a wrapped list.
    pub(super) fn add_under(&mut self, item: &Value, shared: &Fields) -> Result<()> {
        if shared.is_empty() {
            return self.add(item);
        }
        self.expand(item, &mut vec![shared])
    }

    pub(super) fn end_wrapper(&mut self, wrapper: &Fields) {
        self.is_wrapped = true;
        if let Some(page) = Page::of(wrapper) {
            self.sink.page(page);
        }
    }

    fn expand<'v>(&mut self, item: &'v Value, above: &mut Vec<&'v Fields>) -> Result<()> {
        let Some(fields) = item.as_object() else {
            return Err(Error::invalid(format!(
                "row {}: a JSON object with named fields is expected, such as \
                 {{\"customer\": \"acme\", \"amount\": 12}}",
                self.count + 1
            )));
        };
        let keyed = (self.wanted.keyed_rows.iter())
            .find(|keyed| fields.contains_key(keyed.within) && fields.contains_key(keyed.figures));
        if let Some(keyed) = keyed {
            return self.write_keyed(*keyed, fields, above);
        }
        above.push(fields);
        if let Some(items) = self.inner_list(fields)? {
            items.iter().try_for_each(|item| self.expand(item, above))?;
        } else {
            let is_idle = (fields.iter()).any(|(name, list)| {
                list.as_array().is_some_and(Vec::is_empty) && is_usual_list(name)
            });
            self.idle += u64::from(is_idle);
            self.write(above)?;
        }
        above.pop();
        Ok(())
    }

    /// Writes one row for each key. Every other breakdown repeats the same usage, and is dropped.
    fn write_keyed(&mut self, keyed: KeyedRows, fields: &Fields, above: &[&Fields]) -> Result<()> {
        let outer = fields.iter().filter(|(name, _)| *name != keyed.within);
        let mut row: Fields = outer
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect();
        let rows = fields[keyed.within][keyed.rows].as_object();
        let Some(rows) = rows.filter(|rows| !rows.is_empty()) else {
            return self.write(&[above, &[&row]].concat());
        };
        for (key, value) in rows {
            row.insert(
                format!("{}.{}", keyed.within, keyed.rows),
                key.as_str().into(),
            );
            row.insert(keyed.figures.into(), value[keyed.figures].clone());
            self.write(&[above, &[&row]].concat())?;
        }
        Ok(())
    }

    fn write(&mut self, levels: &[&Fields]) -> Result<()> {
        for (level, fields) in levels.iter().enumerate() {
            let is_own = level + 1 == levels.len();
            leaves(fields, &mut |path, text, stored| {
                // A figure above a list is its sum, which must not count once for each row.
                if let Some(column) = self.column(path)
                    && (is_own || !self.figures[column])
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
        self.figures.push(fit.any_figure);
        self.columns.push(path.into());
        self.index.insert(path.into(), column);
        Some(column)
    }

    fn flush(&mut self) -> Result<()> {
        let block = std::mem::take(&mut self.block);
        let announced = std::mem::replace(&mut self.announced, self.columns.len());
        if let Some(mut head) = self.head.take() {
            head.columns = self.columns.clone();
            head.is_idle = self.idle == self.count && !self.figures.contains(&true);
            return self.sink.start(head, block);
        }
        if announced < self.columns.len() {
            self.sink.widen(&self.columns)?;
        }
        self.sink.more(Piece::Cells(block))
    }

    pub(in crate::table) fn finish(mut self) -> Result<()> {
        let is_page = self.is_wrapped && self.count == 0;
        if self.block.records().len() == 0 && self.head.is_some() && !is_page {
            return Err(Error::invalid("the JSON holds no rows; export it again"));
        }
        self.flush()
    }
}
