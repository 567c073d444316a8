//! The footer, which says where the columns are. Field ids are those of `parquet.thrift`.

use super::damaged;
use super::thrift::{List, Struct};
use crate::table::bytes::size;
use crate::table::spool::Spool;
use crate::{Error, Result};

/// A footer takes about 100 bytes for each column of each row group.
const FOOTER_BYTES: u64 = 32 << 20;
/// The footer's length and the format's mark, four bytes each.
const TAIL_BYTES: usize = 8;
/// Far more columns than the schema may have.
const MOST_CHUNKS: usize = 1 << 16;

// FileMetaData
const SCHEMA: i64 = 2;
const FILE_ROWS: i64 = 3;
const ROW_GROUPS: i64 = 4;
const ENCRYPTION: i64 = 8;
// RowGroup
const CHUNKS: i64 = 1;
const GROUP_ROWS: i64 = 3;
// ColumnChunk
const OTHER_FILE: i64 = 1;
const DETAILS: i64 = 3;
// ColumnMetaData
const CODEC: i64 = 4;
const INFLATED_BYTES: i64 = 6;
const STORED_BYTES: i64 = 7;
const FIRST_DATA_PAGE: i64 = 9;
const DICTIONARY_PAGE: i64 = 11;

pub(super) fn bytes(spool: &Spool) -> Result<Vec<u8>> {
    let tail = spool.tail(TAIL_BYTES)?;
    let length = match tail.split_first_chunk() {
        Some((length, b"PAR1")) => u64::from(u32::from_le_bytes(*length)),
        Some((_, b"PARE")) => return Err(encrypted()),
        _ => return Err(damaged("it has no footer")),
    };
    let start = spool.len().checked_sub(length + TAIL_BYTES as u64);
    let start = start.ok_or_else(|| damaged("its footer claims to be longer than the file"))?;
    if length > FOOTER_BYTES {
        return Err(Error::too_large(format!(
            "the footer of the Parquet file is over {}; export it with larger row groups",
            size(FOOTER_BYTES)
        )));
    }
    spool.bytes(start, length as usize)
}

fn encrypted() -> Error {
    Error::invalid("the Parquet file is encrypted; export it without encryption")
}

fn malformed() -> Error {
    damaged("its footer is malformed")
}

#[derive(Clone, Copy)]
pub(super) struct Footer<'a> {
    pub(super) schema: List<'a>,
    pub(super) rows: u64,
    row_groups: List<'a>,
}

impl<'a> Footer<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Result<Self> {
        let footer = Struct::read(bytes).ok_or_else(malformed)?;
        if footer.has(ENCRYPTION) {
            return Err(encrypted());
        }
        Ok(Self {
            schema: footer.list(SCHEMA).ok_or_else(malformed)?,
            rows: footer.number(FILE_ROWS).ok_or_else(malformed)?,
            row_groups: footer.list(ROW_GROUPS).ok_or_else(malformed)?,
        })
    }

    pub(super) fn row_groups(self) -> impl Iterator<Item = Result<RowGroup<'a>>> {
        self.row_groups.map(|group| {
            let chunks = group.list(CHUNKS).ok_or_else(malformed)?;
            Ok(RowGroup {
                rows: group.number(GROUP_ROWS).ok_or_else(malformed)?,
                chunks: chunks.take(MOST_CHUNKS).collect(),
            })
        })
    }
}

/// Some of the rows, stored column by column.
pub(super) struct RowGroup<'a> {
    pub(super) rows: u64,
    chunks: Vec<Struct<'a>>,
}

impl RowGroup<'_> {
    pub(super) fn chunk(&self, column: usize) -> Result<Chunk> {
        let chunk = self.chunks.get(column).ok_or_else(malformed)?;
        if chunk.bytes(OTHER_FILE).is_some_and(|path| !path.is_empty()) {
            return Err(Error::invalid(
                "the Parquet file only lists the rows of other files; give those files",
            ));
        }
        (chunk.inner(DETAILS).and_then(Chunk::new)).ok_or_else(malformed)
    }
}

/// One column of one row group.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub(super) codec: i32,
    pub(super) start: u64,
    pub(super) stored_bytes: u64,
    pub(super) inflated_bytes: u64,
}

impl Chunk {
    fn new(details: Struct) -> Option<Self> {
        let data: u64 = details.number(FIRST_DATA_PAGE)?;
        // Some writers give 0 for a dictionary that is absent.
        let dictionary = (details.number(DICTIONARY_PAGE)).filter(|at| (1..data).contains(at));
        Some(Self {
            codec: details.number(CODEC)?,
            start: dictionary.unwrap_or(data),
            stored_bytes: details.number(STORED_BYTES)?,
            inflated_bytes: details.number(INFLATED_BYTES)?,
        })
    }
}
