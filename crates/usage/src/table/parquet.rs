//! Parquet as a table, with nested fields as columns such as `usage.tokens`.
//!
//! The `parquet` crate decodes the values. The footer and the pages are read here, because the
//! crate reserves whatever memory they claim, inflates a page without bound and follows a schema
//! to any depth, and a failed allocation or a stack overflow would end the whole process.

mod claims;
mod codec;
mod column;
mod footer;
mod header;
mod levels;
mod meter;
mod nested;
mod pages;
mod schema;
mod thrift;
mod values;

use std::io::Read;
use std::sync::Arc;

use self::column::Column;
use self::footer::{Footer, RowGroup};
use self::meter::Meter;
use self::pages::{Memory, Pages};
use self::schema::Schema;
use super::caller::Caller;
use super::json::Rows;
use super::spool::Spool;
use super::{Block, Head, PIECE_BYTES, Piece, ROW_BYTES, SAMPLE_BYTES, Sink, Wanted, bytes};
use crate::error::quoted;
use crate::{Error, Result};

/// What a value takes in memory besides its text, and so the most values in a row.
const VALUE_BYTES: usize = 256;
const ROW_VALUES: usize = ROW_BYTES / VALUE_BYTES;

/// Whether a file that begins with `start` is Parquet, and not text such as `PARENT_ID`.
pub(super) fn is_parquet(start: &[u8]) -> bool {
    // The last is the high byte of a length in an encrypted file.
    matches!(
        start,
        [b'P', b'A', b'R', b'1', 0..=8 | 14..=31, ..] | [b'P', b'A', b'R', b'E', _, _, _, 0, ..]
    )
}

pub(super) fn read(
    source: impl Read,
    caller: &Caller,
    mut head: Head,
    wanted: &Wanted,
    sink: &mut dyn Sink,
) -> Result<()> {
    let spool = Spool::of(source)?;
    let footer = footer::bytes(&spool)?;
    let footer = Footer::new(&footer)?;
    let schema = Schema::new(footer.schema)?;
    head.warnings.extend(schema.warning());
    let mut file = File {
        meter: Meter::new(&footer, &schema, spool.len(), wanted)?,
        spool,
        footer,
        schema: &schema,
        caller,
    };
    if schema.is_flat() || file.meter.is_empty() {
        head.columns = schema.leaves.iter().map(|leaf| leaf.path.clone()).collect();
        return read_flat(&mut file, head, sink);
    }
    // Maps and lists give each row its own fields, as in JSON, so they are read as JSON is.
    let mut rows = Rows::new(head, wanted, sink);
    file.each_row(|columns| {
        let row = nested::row(&schema.root, columns)?;
        rows.add(&row.value)?;
        Ok(row.bytes)
    })?;
    rows.finish()
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!(
        "the Parquet file is damaged or cut short ({}); export it again",
        quoted(&cause.to_string())
    ))
}

fn row_too_long() -> Error {
    Error::too_large(format!(
        "a row is longer than {}; export the file without its long text and lists",
        bytes::size(ROW_BYTES as u64)
    ))
}

struct File<'a> {
    spool: Spool,
    footer: Footer<'a>,
    schema: &'a Schema,
    meter: Meter<'a>,
    caller: &'a Caller<'a>,
}

impl File<'_> {
    /// Has `take` take each row out of the columns, and say how many bytes it is as text.
    fn each_row(&mut self, mut take: impl FnMut(&mut [Column]) -> Result<usize>) -> Result<()> {
        let memory = Arc::new(Memory::default());
        let mut unchecked_bytes = 0;
        for group in self.footer.row_groups() {
            let group = group?;
            if group.rows == 0 {
                continue;
            }
            let mut columns = self.open(&group, &memory)?;
            for _ in 0..group.rows {
                let bytes = take(&mut columns)?;
                self.meter.add_row(bytes, memory.inflated())?;
                unchecked_bytes += bytes;
                if unchecked_bytes >= PIECE_BYTES {
                    unchecked_bytes = 0;
                    self.caller.check()?;
                }
            }
            for column in &mut columns {
                if column.peek()?.is_some() {
                    return Err(damaged("a column has more rows than the footer says"));
                }
            }
        }
        Ok(())
    }

    fn open(&self, group: &RowGroup, memory: &Arc<Memory>) -> Result<Vec<Column>> {
        let mut columns = Vec::new();
        for leaf in &self.schema.leaves {
            let chunk = group.chunk(leaf.place)?;
            let pages = Pages::new(self.spool.clone(), chunk, leaf, Arc::clone(memory))?;
            columns.push(Column::new(leaf, pages)?);
        }
        Ok(columns)
    }
}

/// Reads a file in which every column has one value for each row.
fn read_flat(file: &mut File, head: Head, sink: &mut dyn Sink) -> Result<()> {
    let mut blocks = Blocks {
        head: Some(head),
        sink,
        block: Block::default(),
        rows: 0,
        cell: String::new(),
    };
    file.each_row(|columns| blocks.add_row(columns))?;
    blocks.flush()
}

/// Rows on their way to the sink.
struct Blocks<'a> {
    /// `None` once the sample has been handed over.
    head: Option<Head>,
    sink: &'a mut dyn Sink,
    block: Block,
    rows: u64,
    /// The text of one cell, kept to save allocating.
    cell: String,
}

impl Blocks<'_> {
    fn add_row(&mut self, columns: &mut [Column]) -> Result<usize> {
        let mut bytes = columns.len();
        for (place, column) in columns.iter_mut().enumerate() {
            if let Some(stored) = column.take(&mut self.cell)? {
                bytes += self.cell.len();
                if bytes > ROW_BYTES {
                    return Err(row_too_long());
                }
                self.block.put(place, &self.cell, stored);
            }
        }
        self.rows += 1;
        self.block.end_row(self.rows, None);
        let full = match self.head {
            Some(_) => SAMPLE_BYTES,
            None => PIECE_BYTES,
        };
        if self.block.size() >= full {
            self.flush()?;
        }
        Ok(bytes)
    }

    fn flush(&mut self) -> Result<()> {
        let block = std::mem::replace(&mut self.block, Block::sized_for(PIECE_BYTES));
        match self.head.take() {
            Some(head) => self.sink.start(head, block),
            None => self.sink.more(Piece::Cells(block)),
        }
    }
}
