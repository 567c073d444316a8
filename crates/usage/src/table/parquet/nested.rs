//! A row with maps or lists, put together as the JSON object that it stands for.

use serde_json::{Map, Number, Value};

use super::column::Column;
use super::schema::{Levels, Node, Shape};
use super::{ROW_VALUES, VALUE_BYTES, damaged, row_too_long};
use crate::Result;
use crate::cell::Stored;
use crate::table::ROW_BYTES;

pub(super) struct Row {
    pub(super) value: Value,
    /// Its size as text.
    pub(super) bytes: usize,
}

pub(super) fn row(fields: &[Node], columns: &mut [Column]) -> Result<Row> {
    let mut values = 0;
    for column in columns.iter_mut() {
        if column.levels()?.repetition != 0 {
            return Err(damaged("the columns of a list disagree"));
        }
        values += column.row_values();
        if values > ROW_VALUES {
            return Err(row_too_long());
        }
    }
    let mut assembly = Assembly {
        columns,
        bytes: 0,
        memory: 0,
    };
    let value = assembly.object(fields)?;
    let bytes = assembly.bytes;
    Ok(Row { value, bytes })
}

struct Assembly<'a> {
    columns: &'a mut [Column],
    bytes: usize,
    memory: usize,
}

impl Assembly<'_> {
    fn value(&mut self, node: &Node) -> Result<Value> {
        self.memory += VALUE_BYTES + node.name.len();
        if self.memory + self.bytes > ROW_BYTES {
            return Err(row_too_long());
        }
        let first = node.leaves.start;
        let definition = self.columns[first].levels()?.definition;
        match &node.shape {
            Shape::Value => self.plain(first),
            _ if definition < node.present => self.absent(node, Value::Null),
            Shape::Object(fields) => self.object(fields),
            Shape::List(item, _) if definition < item.definition => {
                self.absent(node, Value::Array(Vec::new()))
            }
            Shape::Map(entry, _) if definition < entry.definition => self.absent(node, Value::Null),
            Shape::List(levels, item) => self.list(*levels, item),
            Shape::Map(levels, value) => self.map(*levels, first, value),
        }
    }

    /// A field that is null or empty has one null in each of its columns.
    fn absent(&mut self, node: &Node, value: Value) -> Result<Value> {
        for column in node.leaves.clone() {
            if self.text(column, &mut String::new())?.is_some() {
                return Err(damaged("the columns of a field disagree"));
            }
        }
        Ok(value)
    }

    fn object(&mut self, fields: &[Node]) -> Result<Value> {
        let mut object = Map::with_capacity(fields.len());
        for field in fields {
            let value = self.value(field)?;
            // A group that is null must not become a column of its own.
            if !value.is_null() || matches!(field.shape, Shape::Value) {
                object.insert(field.name.clone(), value);
            }
        }
        Ok(Value::Object(object))
    }

    fn list(&mut self, levels: Levels, item: &Node) -> Result<Value> {
        let mut items = vec![self.value(item)?];
        while self.goes_on(item.leaves.start, levels) {
            items.push(self.value(item)?);
        }
        items.retain(|item| !item.is_null());
        Ok(Value::Array(items))
    }

    fn map(&mut self, levels: Levels, keys: usize, value: &Node) -> Result<Value> {
        let mut map = Map::new();
        loop {
            let mut key = String::new();
            self.text(keys, &mut key)?;
            map.insert(key, self.value(value)?);
            if !self.goes_on(keys, levels) {
                return Ok(Value::Object(map));
            }
        }
    }

    fn goes_on(&self, column: usize, list: Levels) -> bool {
        (self.columns[column].peek_in_row()).is_some_and(|next| next.repetition == list.repetition)
    }

    fn text(&mut self, column: usize, text: &mut String) -> Result<Option<Stored>> {
        let mut bytes = Vec::new();
        let stored = self.columns[column].take(&mut bytes)?;
        *text = String::from_utf8(bytes).map_err(damaged)?;
        self.bytes += text.len() + 1;
        Ok(stored)
    }

    fn plain(&mut self, column: usize) -> Result<Value> {
        let mut text = String::new();
        Ok(match self.text(column, &mut text)? {
            None => Value::Null,
            Some(Stored::Number) => match text.parse::<Number>() {
                // An integer too long for JSON stays text, since it may be an id.
                Ok(number) if !number.is_f64() || text.contains('.') => Value::Number(number),
                _ => Value::String(text),
            },
            Some(_) => Value::String(text),
        })
    }
}
