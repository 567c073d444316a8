//! One column of a row group, decoded in batches and taken value by value.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use parquet::basic::Type as Physical;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{DataType, Int32Type};
use parquet::errors::ParquetError;
use parquet::schema::types::{ColumnDescriptor, ColumnPath, Type};

use super::damaged;
use super::pages::{Pages, Progress};
use super::schema::{Leaf, Levels};
use super::values::{Meaning, Value};
use crate::cell::Stored;
use crate::table::block::ColumnCells;
use crate::{Error, Result};

/// Enough to make the cost of a call to the decoder small, and few enough to stay in the cache.
const BATCH_ROWS: usize = 256;

pub(super) struct Column {
    values: Box<dyn Values>,
    batch: Batch,
    progress: Arc<Progress>,
    /// How many values, null or not, the batches so far have had.
    decoded: u64,
    highest: Levels,
    meaning: Meaning,
}

/// The levels of some rows. A list is empty if all its levels can only be 0.
#[derive(Default)]
struct Batch {
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
    length: usize,
    /// The next levels, and the next value that is not null.
    place: usize,
    value: usize,
    longest_bytes: usize,
}

pub(super) struct Ready {
    pub(super) rows: usize,
    /// Roughly, of any one value as text.
    pub(super) longest_bytes: usize,
}

/// Some rows to be written out.
struct Run {
    rows: usize,
    /// The definition level of a value that is not null.
    highest: i16,
    meaning: Meaning,
}

fn nulls_disagree() -> Error {
    damaged("a column's nulls and values disagree")
}

impl Column {
    pub(super) fn new(leaf: &Leaf, mut pages: Pages) -> Result<Self> {
        let is_text = leaf.physical == Physical::BYTE_ARRAY && leaf.meaning == Meaning::Plain;
        let by_place = is_text && pages.all_use_dictionary();
        pages.gives_places = by_place;
        let physical = if by_place {
            Physical::INT32
        } else {
            leaf.physical
        };
        let kind = Type::primitive_type_builder("", physical).with_length(leaf.fixed_length);
        let descriptor = ColumnDescriptor::new(
            Arc::new(kind.build().map_err(damaged)?),
            leaf.levels.definition,
            leaf.levels.repetition,
            ColumnPath::new(Vec::new()),
        );
        let progress = Arc::clone(&pages.progress);
        let values = match get_column_reader(Arc::new(descriptor), Box::new(pages)) {
            ColumnReader::Int32ColumnReader(reader) if by_place => Box::new(Places {
                places: Typed::new(reader),
                progress: Arc::clone(&progress),
            }),
            ColumnReader::BoolColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::Int32ColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::Int64ColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::Int96ColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::FloatColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::DoubleColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::ByteArrayColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => Typed::boxed(reader),
        };
        Ok(Self {
            values,
            batch: Batch::default(),
            progress,
            decoded: 0,
            highest: leaf.levels,
            meaning: leaf.meaning,
        })
    }

    /// The levels of the next value, unless the column has ended.
    #[inline]
    pub(super) fn peek(&mut self) -> Result<Option<Levels>> {
        if self.batch.place == self.batch.length {
            self.decode()?;
        }
        Ok(self.peek_in_row())
    }

    /// Like `peek`, but never past the batch, which ends with a row.
    #[inline]
    pub(super) fn peek_in_row(&self) -> Option<Levels> {
        let Batch { place, length, .. } = self.batch;
        (place < length).then(|| Levels {
            definition: self.batch.definitions.get(place).copied().unwrap_or(0),
            repetition: self.batch.repetitions.get(place).copied().unwrap_or(0),
        })
    }

    /// How many values the row has that was last peeked at.
    pub(super) fn row_values(&self) -> usize {
        match self.highest.repetition {
            0 => 1,
            _ => self.batch.length,
        }
    }

    /// The levels of the next value, which must be there.
    #[inline]
    pub(super) fn levels(&mut self) -> Result<Levels> {
        (self.peek()?).ok_or_else(|| damaged("a column has fewer rows than the footer says"))
    }

    /// Appends the text of the next value to `cell`. A null gives `None`.
    #[inline(always)]
    pub(super) fn take(&mut self, cell: &mut Vec<u8>) -> Result<Option<Stored>> {
        let definition = self.levels()?.definition;
        self.batch.place += 1;
        if definition < self.highest.definition {
            return Ok(None);
        }
        let stored = self.values.write(self.batch.value, &self.meaning, cell);
        self.batch.value += 1;
        match stored {
            Some(stored) if definition == self.highest.definition => Ok(Some(stored)),
            _ => Err(nulls_disagree()),
        }
    }

    /// What can be taken at once from a column that has one value for each row.
    pub(super) fn ready(&mut self) -> Result<Ready> {
        self.levels()?;
        Ok(Ready {
            rows: self.batch.length - self.batch.place,
            longest_bytes: self.batch.longest_bytes,
        })
    }

    /// Like `take`, for `rows` rows that are ready.
    pub(super) fn take_many(&mut self, rows: usize, cells: &mut ColumnCells) -> Result<()> {
        let run = Run {
            rows,
            highest: self.highest.definition,
            meaning: self.meaning,
        };
        (self.values.write_many(&run, &mut self.batch, cells)).ok_or_else(nulls_disagree)
    }

    /// A batch stays within a page, so that it keeps no other page in memory.
    fn batch_rows(&self) -> usize {
        if self.highest.repetition > 0 || self.progress.shares_prefixes.load(Relaxed) {
            return 1;
        }
        let in_page = self.progress.values.load(Relaxed) - self.decoded;
        in_page.clamp(1, BATCH_ROWS as u64) as usize
    }

    fn decode(&mut self) -> Result<()> {
        let rows = self.batch_rows();
        let (values, batch) = (&mut self.values, &mut self.batch);
        empty(&mut batch.definitions);
        empty(&mut batch.repetitions);
        (batch.place, batch.value) = (0, 0);
        // `claims` checks what is known to make the decoder panic. This is for anything else.
        let decoded = catch_unwind(AssertUnwindSafe(|| values.decode(rows, batch)));
        batch.length = decoded
            .map_err(|_| damaged("a page is malformed"))?
            .map_err(own_error)?;
        self.decoded += batch.length as u64;
        Ok(())
    }
}

/// Also gives back the room that one long row took.
fn empty<T>(list: &mut Vec<T>) {
    list.clear();
    list.shrink_to(BATCH_ROWS);
}

/// A refusal of ours comes back from the decoder wrapped in one of its own.
fn own_error(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(damaged, |error| *error),
        other => damaged(other),
    }
}

/// The values of a batch that are not null, of whichever type.
trait Values: Send {
    /// Decodes up to `rows` rows, and says how many levels they have.
    fn decode(&mut self, rows: usize, batch: &mut Batch) -> Result<usize, ParquetError>;
    fn write(&self, place: usize, meaning: &Meaning, cell: &mut Vec<u8>) -> Option<Stored>;
    /// Writes the next rows of the batch, and moves on. `None` if it lacks their values.
    fn write_many(&self, run: &Run, batch: &mut Batch, cells: &mut ColumnCells) -> Option<()>;
}

struct Typed<T: DataType> {
    reader: ColumnReaderImpl<T>,
    values: Vec<T::T>,
}

impl<T: DataType<T: Value>> Typed<T> {
    fn new(reader: ColumnReaderImpl<T>) -> Self {
        let values = Vec::new();
        Self { reader, values }
    }

    fn boxed(reader: ColumnReaderImpl<T>) -> Box<dyn Values> {
        Box::new(Self::new(reader))
    }
}

impl<T: DataType<T: Value>> Values for Typed<T> {
    fn decode(&mut self, rows: usize, batch: &mut Batch) -> Result<usize, ParquetError> {
        empty(&mut self.values);
        let (_rows, _values, levels) = self.reader.read_records(
            rows,
            Some(&mut batch.definitions),
            Some(&mut batch.repetitions),
            &mut self.values,
        )?;
        batch.longest_bytes = self.values.iter().map(Value::text_bytes).max().unwrap_or(0);
        Ok(levels)
    }

    fn write(&self, place: usize, meaning: &Meaning, cell: &mut Vec<u8>) -> Option<Stored> {
        Some(self.values.get(place)?.write(meaning, cell))
    }

    fn write_many(&self, run: &Run, batch: &mut Batch, cells: &mut ColumnCells) -> Option<()> {
        write_run(&self.values, run, batch, cells, |value, cell| {
            value.write(&run.meaning, cell)
        })
    }
}

/// Texts, as their places in the column's dictionary.
struct Places {
    places: Typed<Int32Type>,
    progress: Arc<Progress>,
}

impl Values for Places {
    fn decode(&mut self, rows: usize, batch: &mut Batch) -> Result<usize, ParquetError> {
        let levels = self.places.decode(rows, batch)?;
        if let Some(dictionary) = self.progress.dictionary.get() {
            let places = self.places.values.iter();
            let lengths = places.map(|&place| dictionary.text_bytes(place));
            batch.longest_bytes = lengths.max().unwrap_or(0);
        }
        Ok(levels)
    }

    fn write(&self, place: usize, _: &Meaning, cell: &mut Vec<u8>) -> Option<Stored> {
        let dictionary = self.progress.dictionary.get()?;
        Some(dictionary.write(*self.places.values.get(place)?, cell))
    }

    fn write_many(&self, run: &Run, batch: &mut Batch, cells: &mut ColumnCells) -> Option<()> {
        let dictionary = self.progress.dictionary.get()?;
        write_run(&self.places.values, run, batch, cells, |&place, cell| {
            dictionary.write(place, cell)
        })
    }
}

/// [`Values::write_many`] for a batch that has `all` these values.
#[inline(always)]
fn write_run<V>(
    all: &[V],
    run: &Run,
    batch: &mut Batch,
    cells: &mut ColumnCells,
    write: impl Fn(&V, &mut Vec<u8>) -> Stored,
) -> Option<()> {
    let definitions = batch.definitions.get(batch.place..).unwrap_or_default();
    let mut values = all.get(batch.value..)?.iter();
    for row in 0..run.rows {
        let definition = definitions.get(row).copied().unwrap_or(0);
        if definition < run.highest {
            continue;
        }
        let value = values.next().filter(|_| definition == run.highest)?;
        let start = cells.text.len();
        let stored = write(value, cells.text);
        cells.set_from(row, start, stored);
    }
    batch.place += run.rows;
    batch.value = all.len() - values.len();
    Some(())
}
