//! Any container as a header and rows of text cells.

mod archive;
mod block;
mod bytes;
mod caller;
mod code_page;
mod delimited;
mod embedded;
mod encoding;
mod header;
mod json;
mod opened;
mod parquet;
mod search;
mod split;
mod spool;
mod whole;
mod workbook;

pub(crate) use block::{Block, Record, Span};
pub(crate) use embedded::{Embedded, embedded_paths};
use encoding_rs::Encoding;
pub(crate) use json::Page;
pub(crate) use opened::{Opened, each_file};
pub(crate) use whole::WholeTable;

use crate::Result;
pub(crate) use crate::cell::{Cell, Stored};

/// How much of a file decides its header, columns and notation. The rest must agree with it.
const SAMPLE_BYTES: usize = 2 << 20;
/// A piece of work for one thread: small enough to stay in its cache.
const PIECE_BYTES: usize = 128 << 10;
/// The longest row. Logs that keep request bodies have long ones.
const ROW_BYTES: usize = 32 << 20;
/// The most columns, which is also a spreadsheet's limit.
const COLUMNS: usize = 16_384;

/// What is known about a table before its rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Head {
    pub(crate) format: &'static str,
    pub(crate) compressed: bool,
    pub(crate) encoding: Option<&'static str>,
    pub(crate) delimiter: Option<u8>,
    pub(crate) sheet: Option<String>,
    pub(crate) header_row: Option<u64>,
    pub(crate) columns: Vec<String>,
    /// How many of the last columns appeared only after the first rows.
    pub(crate) late_columns: usize,
    /// It is a page of a report in which nothing was used, and so lacks the columns of usage.
    pub(crate) is_idle: bool,
    pub(crate) warnings: Vec<String>,
}

/// Whole rows that follow the sample.
pub(crate) enum Piece {
    /// Delimited text, left for a worker thread to split.
    Text(Vec<u8>, u8),
    Cells(Block),
}

impl Piece {
    pub(crate) fn into_block(self) -> Block {
        match self {
            Self::Text(text, delimiter) => split::all_cells(text, delimiter),
            Self::Cells(block) => block,
        }
    }
}

/// Receives the tables of a file.
pub(crate) trait Sink {
    /// A new table, with its first rows.
    fn start(&mut self, head: Head, sample: Block) -> Result<()>;
    /// The table has gained columns, as JSON can at any row.
    fn widen(&mut self, columns: &[String]) -> Result<()>;
    fn more(&mut self, piece: Piece) -> Result<()>;
    /// Some of the rows are a page of a longer reply.
    fn page(&mut self, _page: Page) {}
}

/// How well a row would serve as the header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fit {
    /// It names all that the reader needs.
    pub(crate) enough: bool,
    /// How many of its names the reader knows.
    pub(crate) known: usize,
    /// One of them is a column of figures that can make a row.
    pub(crate) figures: bool,
    /// One of them is a column of any figures.
    pub(crate) any_figure: bool,
}

/// Rows that JSON keeps under their customers' names, as in
/// `{"metrics": …, "breakdown": {"entities": {"acme": {"metrics": …}}}}`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KeyedRows {
    /// The object of breakdowns, and the one in it that has the rows. The keys of that become a
    /// column with both names, such as `breakdown.entities`.
    pub(crate) within: &'static str,
    pub(crate) rows: &'static str,
    /// The object that has the figures, both of the whole and of each row.
    pub(crate) figures: &'static str,
}

/// What the caller is looking for, and how much it will read.
pub(crate) struct Wanted<'a> {
    /// Judges a row as a header.
    pub(crate) fit: &'a dyn Fn(&[String]) -> Fit,
    pub(crate) keyed_rows: &'a [KeyedRows],
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) sheets: &'a [String],
    /// The option that chooses `sheets`; empty if there is none.
    pub(crate) sheet_option: &'static str,
    /// The most bytes, after decompression.
    pub(crate) bytes: u64,
    /// What earlier files have used of `bytes`.
    pub(crate) spent: &'a std::cell::Cell<u64>,
    pub(crate) workbook_bytes: u64,
    /// As the option of that name.
    pub(crate) threads: Option<usize>,
}
