//! Parquet as a table, with nested fields as columns such as `usage.tokens`.
//!
//! The `parquet` crate decodes the values. The footer and the pages are read here, because the
//! crate reserves whatever memory they claim, inflates a page without bound and follows a schema
//! to any depth, and a failed allocation or a stack overflow would end the whole process.

mod claims;
mod codec;
mod column;
mod cursor;
mod dictionary;
mod flat;
mod footer;
mod header;
mod instant;
mod levels;
mod meter;
mod nested;
mod pages;
mod schema;
mod thrift;
mod values;

use std::io::Read;

use self::cursor::Cursor;
use self::footer::Footer;
use self::meter::Meter;
use self::schema::Schema;
use super::caller::Caller;
use super::json::Rows;
use super::spool::Spool;
use super::{Head, ROW_BYTES, Sink, Wanted, bytes};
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
    let mut meter = Meter::new(&footer, &schema, spool.len(), wanted, caller)?;
    let mut cursor = Cursor::new(spool, &footer, &schema);
    if schema.is_flat() || meter.is_empty() {
        head.columns = schema.leaves.iter().map(|leaf| leaf.path.clone()).collect();
        return flat::read(cursor, &mut meter, head, wanted, sink);
    }
    // Maps and lists give each row its own fields, as in JSON, so they are read as JSON is.
    let mut rows = Rows::new(head, wanted, sink);
    while let Some(columns) = cursor.next_row()? {
        let row = nested::row(&schema.root, columns)?;
        rows.add(&row.value)?;
        meter.add_rows(1, row.bytes, cursor.inflated())?;
    }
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
