//! A result as flat rows, for dashboards and spreadsheets.

use hashlink::LinkedHashSet;
use serde_json::{Map, Value};

use crate::format::{Problem, csv, json};

/// A table repeats every column in every row, so a few long names could make it far larger than its
/// result.
const MOST_BYTES: usize = 256 << 20;
/// Roughly what a cell takes beyond its column's name.
const CELL_BYTES: usize = 8;

/// Rows of plain values. `{"tokens": {"input": 5}}` becomes the column `tokens_input`.
pub(crate) struct Table {
    columns: LinkedHashSet<String>,
    rows: Vec<Map<String, Value>>,
}

impl Table {
    pub(crate) fn new(objects: impl IntoIterator<Item = Value>) -> Result<Self, Problem> {
        let mut table = Self {
            columns: LinkedHashSet::new(),
            rows: Vec::new(),
        };
        for object in objects {
            let mut row = Map::new();
            flatten(String::new(), object, &mut row);
            for column in row.keys() {
                // Inserting a known name would move it to the end.
                if !table.columns.contains(column) {
                    table.columns.insert(column.clone());
                }
            }
            table.rows.push(row);
        }
        let row_bytes: usize = table
            .columns
            .iter()
            .map(|name| name.len() + CELL_BYTES)
            .sum();
        if row_bytes * table.rows.len() > MOST_BYTES {
            return Err(Problem::invalid(
                "/at",
                "this table is too large; ask for fewer types, or for format=json",
            ));
        }
        Ok(table)
    }

    fn cells<'a>(&'a self, row: &'a Map<String, Value>) -> impl Iterator<Item = &'a Value> {
        self.columns
            .iter()
            .map(|column| row.get(column).unwrap_or(&Value::Null))
    }

    pub(crate) fn to_csv(&self) -> Vec<u8> {
        if self.rows.is_empty() {
            return Vec::new();
        }
        let columns: Vec<_> = self.columns.iter().map(String::as_str).collect();
        csv::write(&columns, self.rows.iter().map(|row| self.cells(row)))
    }

    /// An array of objects that all have every column, since a reader may take the columns from the
    /// first.
    pub(crate) fn to_json(&self) -> Result<Vec<u8>, Problem> {
        let rows: Vec<_> = self
            .rows
            .iter()
            .map(|row| FullRow { table: self, row })
            .collect();
        json::to_vec(&rows)
    }
}

/// A row that is written with null in the columns that it lacks.
struct FullRow<'a> {
    table: &'a Table,
    row: &'a Map<String, Value>,
}

impl serde::Serialize for FullRow<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.table.columns.iter().zip(self.table.cells(self.row)))
    }
}

/// Joins names with an underscore, because Grafana would read a dot as a path.
fn flatten(name: String, value: Value, row: &mut Map<String, Value>) {
    match value {
        Value::Object(fields) => {
            for (key, value) in fields {
                let column = if name.is_empty() {
                    key
                } else {
                    format!("{name}_{key}")
                };
                flatten(column, value, row);
            }
        }
        Value::Array(_) => {
            row.insert(name, value.to_string().into());
        }
        plain => {
            row.insert(name, plain);
        }
    }
}
