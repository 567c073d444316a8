//! The fields that are read: those that the same rows would give as JSON.

use std::ops::Range;

use parquet::basic::Type as Physical;

use super::damaged;
use super::thrift::{List, Struct};
use super::values::{CONVERTED_TYPE, LOGICAL_TYPE, Meaning};
use crate::cell::text;
use crate::error::listed;
use crate::{Error, Result};

/// Each column that is open has buffers of its own.
const MOST_FIELDS: usize = 4096;
/// Real schemas nest a few levels, and a list or a map takes two.
const DEPTH: usize = 64;
/// The bytes of a field's name that are kept.
const NAME_BYTES: usize = 200;

// The fields of SchemaElement in `parquet.thrift`, and their values.
const PHYSICAL_TYPE: i64 = 1;
const FIXED_LENGTH: i64 = 2;
const REPETITION: i64 = 3;
const OPTIONAL: u8 = 1;
const REPEATED: u8 = 2;
const NAME: i64 = 4;
const CHILDREN: i64 = 5;
const CONVERTED_MAP: u8 = 1;
const CONVERTED_MAP_ENTRY: u8 = 2;
const CONVERTED_LIST: u8 = 3;
const LOGICAL_MAP: i64 = 2;
const LOGICAL_LIST: i64 = 3;
const LOGICAL_VARIANT: i64 = 16;

/// Parquet's two numbers for a value's place in its row.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Levels {
    /// How many of the optional and repeated fields above it are there.
    pub(super) definition: i16,
    /// The depth of the list that it continues; 0 starts a row.
    pub(super) repetition: i16,
}

/// A column of plain values.
pub(super) struct Leaf {
    /// Its place among all the file's columns, read or not.
    pub(super) place: usize,
    pub(super) path: String,
    pub(super) physical: Physical,
    pub(super) fixed_length: i32,
    pub(super) meaning: Meaning,
    /// The highest that its values can have.
    pub(super) levels: Levels,
}

impl Leaf {
    /// The size of one value, unless that varies.
    pub(super) fn value_bytes(&self) -> Option<u64> {
        match self.physical {
            Physical::BOOLEAN => Some(1),
            Physical::INT32 | Physical::FLOAT => Some(4),
            Physical::INT64 | Physical::DOUBLE => Some(8),
            Physical::INT96 => Some(12),
            Physical::FIXED_LEN_BYTE_ARRAY => self.fixed_length.try_into().ok(),
            Physical::BYTE_ARRAY => None,
        }
    }
}

/// A field that is read.
pub(super) struct Node {
    pub(super) name: String,
    /// The least definition level at which it is not null.
    pub(super) present: i16,
    /// Its columns, among [`Schema::leaves`]. There is at least one.
    pub(super) leaves: Range<usize>,
    pub(super) shape: Shape,
}

pub(super) enum Shape {
    Value,
    Object(Vec<Node>),
    /// The levels are those of an item.
    List(Levels, Box<Node>),
    /// The first of its columns has the keys, and the node is a value.
    Map(Levels, Box<Node>),
}

pub(super) struct Schema {
    pub(super) root: Vec<Node>,
    pub(super) leaves: Vec<Leaf>,
    /// The fields of the type VARIANT, which is not read.
    variants: Vec<String>,
}

impl Schema {
    pub(super) fn new(elements: List) -> Result<Self> {
        if elements.count() > MOST_FIELDS {
            return Err(Error::too_large(format!(
                "the Parquet file has over {MOST_FIELDS} fields; export only those of usage"
            )));
        }
        let mut parser = Parser {
            elements,
            columns: 0,
        };
        let root = parser.element(Levels::default(), 0)?;
        let mut schema = Self {
            root: Vec::new(),
            leaves: Vec::new(),
            variants: Vec::new(),
        };
        schema.root = schema.fields(&root, "")?;
        if schema.leaves.is_empty() {
            return Err(Error::invalid(
                "the Parquet file has no column of text, numbers or dates; export it again",
            ));
        }
        Ok(schema)
    }

    pub(super) fn is_flat(&self) -> bool {
        self.leaves.iter().all(|leaf| leaf.levels.repetition == 0)
    }

    pub(super) fn warning(&self) -> Option<String> {
        (!self.variants.is_empty()).then(|| {
            format!(
                "Columns of the type VARIANT went unread: {}. If they hold usage, export them as \
                 JSON text.",
                listed(&self.variants)
            )
        })
    }

    fn fields(&mut self, group: &Element, prefix: &str) -> Result<Vec<Node>> {
        let mut fields = Vec::new();
        for child in &group.children {
            fields.extend(self.field(child, &format!("{prefix}{}", child.name))?);
        }
        Ok(fields)
    }

    /// `None` if nothing in it is read.
    fn field(&mut self, element: &Element, path: &str) -> Result<Option<Node>> {
        if !element.is_repeated {
            return self.single(element, path);
        }
        let first = self.leaves.len();
        let shape = self.list(element, element, path)?;
        Ok(shape.map(|shape| Node {
            // A field that is itself repeated can be empty, but is null only with its parent.
            present: element.levels.definition - 1,
            ..self.node(element, first, shape)
        }))
    }

    /// One value of an element, however often that repeats.
    fn single(&mut self, element: &Element, path: &str) -> Result<Option<Node>> {
        let first = self.leaves.len();
        let shape = match (element.column, element.children.as_slice()) {
            (Some(place), _) => {
                self.leaves.push(element.leaf(place, path)?);
                Some(Shape::Value)
            }
            _ if element.is_logical(LOGICAL_VARIANT) => {
                self.variants.push(path.into());
                None
            }
            (_, [entry]) if entry.is_repeated && element.is_map() => self.map(entry, path)?,
            (_, [repeated]) if repeated.is_repeated && element.is_list() => {
                self.list(repeated, repeated.item_of(element), path)?
            }
            _ => {
                let fields = self.fields(element, &format!("{path}."))?;
                (!fields.is_empty()).then_some(Shape::Object(fields))
            }
        };
        Ok(shape.map(|shape| self.node(element, first, shape)))
    }

    /// As in JSON, only a list of objects can hold anything that is read.
    fn list(&mut self, repeated: &Element, item: &Element, path: &str) -> Result<Option<Shape>> {
        if item.column.is_some() || item.is_list() {
            return Ok(None);
        }
        let item = self.single(item, path)?;
        Ok(item.map(|item| Shape::List(repeated.levels, Box::new(item))))
    }

    fn map(&mut self, entry: &Element, path: &str) -> Result<Option<Shape>> {
        let [key, value] = entry.children.as_slice() else {
            return Ok(None);
        };
        let Some(place) = key.column.filter(|_| !key.is_repeated) else {
            return Ok(None);
        };
        self.leaves.push(key.leaf(place, &format!("{path}.key"))?);
        let Some(value) = self.field(value, path)? else {
            self.leaves.pop();
            return Ok(None);
        };
        Ok(Some(Shape::Map(entry.levels, Box::new(value))))
    }

    fn node(&self, element: &Element, first_leaf: usize, shape: Shape) -> Node {
        Node {
            name: element.name.clone(),
            present: element.levels.definition,
            leaves: first_leaf..self.leaves.len(),
            shape,
        }
    }
}

fn malformed() -> Error {
    damaged("its schema is malformed")
}

/// A field as the footer declares it.
struct Element<'a> {
    declared: Struct<'a>,
    name: String,
    is_repeated: bool,
    levels: Levels,
    /// Its place among the columns, unless it is a group.
    column: Option<usize>,
    children: Vec<Element<'a>>,
}

impl Element<'_> {
    fn is_logical(&self, kind: i64) -> bool {
        (self.declared.inner(LOGICAL_TYPE)).is_some_and(|logical| logical.has(kind))
    }

    fn is_map(&self) -> bool {
        let converted = self.declared.number(CONVERTED_TYPE);
        matches!(converted, Some(CONVERTED_MAP | CONVERTED_MAP_ENTRY))
            || self.is_logical(LOGICAL_MAP)
    }

    fn is_list(&self) -> bool {
        self.declared.number(CONVERTED_TYPE) == Some(CONVERTED_LIST)
            || self.is_logical(LOGICAL_LIST)
    }

    /// The repeated field of a list wraps the item, or in older files is the item.
    fn item_of(&self, list: &Self) -> &Self {
        let is_old = self.name == "array" || self.name == format!("{}_tuple", list.name);
        match self.children.as_slice() {
            [item] if !is_old && !item.is_repeated => item,
            _ => self,
        }
    }

    fn leaf(&self, place: usize, path: &str) -> Result<Leaf> {
        let code = self.declared.number(PHYSICAL_TYPE);
        let physical = (Physical::VARIANTS.iter()).find(|&&kind| Some(kind as i32) == code);
        let physical = *physical.ok_or_else(malformed)?;
        let fixed_length = self.declared.number(FIXED_LENGTH).unwrap_or(0);
        if physical == Physical::FIXED_LEN_BYTE_ARRAY && fixed_length <= 0 {
            return Err(malformed());
        }
        Ok(Leaf {
            place,
            path: path.into(),
            physical,
            fixed_length,
            meaning: Meaning::of(self.declared).ok_or_else(malformed)?,
            levels: self.levels,
        })
    }
}

/// The footer lists each field before its children.
struct Parser<'a> {
    elements: List<'a>,
    columns: usize,
}

impl<'a> Parser<'a> {
    fn element(&mut self, above: Levels, depth: usize) -> Result<Element<'a>> {
        let declared = self.elements.next().ok_or_else(malformed)?;
        if depth > DEPTH {
            return Err(Error::too_large(format!(
                "the fields of the Parquet file nest over {DEPTH} deep; export only those of usage"
            )));
        }
        // The root's repetition means nothing, and writers differ on it.
        let repetition = declared.number(REPETITION).filter(|_| depth > 0);
        let is_repeated = repetition == Some(REPEATED);
        let levels = Levels {
            definition: above.definition + i16::from(is_repeated || repetition == Some(OPTIONAL)),
            repetition: above.repetition + i16::from(is_repeated),
        };
        let mut children = Vec::new();
        for _ in 0..declared.number::<usize>(CHILDREN).unwrap_or(0) {
            children.push(self.element(levels, depth + 1)?);
        }
        let is_column = children.is_empty() && declared.has(PHYSICAL_TYPE);
        let column = is_column.then_some(self.columns);
        self.columns += usize::from(is_column);
        let name = declared.bytes(NAME).ok_or_else(malformed)?;
        Ok(Element {
            declared,
            name: text::name(&name[..name.len().min(NAME_BYTES)]),
            is_repeated,
            levels,
            column,
            children,
        })
    }
}
