//! The pages of one column, checked and decompressed under a cap on memory.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, OnceLock};

use parquet::basic::Encoding;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::data_type::ByteArray;
use parquet::errors::ParquetError;

use super::claims;
use super::codec::Codec;
use super::dictionary::Dictionary;
use super::footer::Chunk;
use super::header::{Header, Kind};
use super::levels::{Encoded, RowLengths};
use super::schema::{Leaf, Levels};
use super::thrift::Input;
use super::{ROW_VALUES, damaged, row_too_long};
use crate::table::bytes::size;
use crate::table::spool::Spool;
use crate::{Error, Result};

/// Most writers end a page at 1 MiB, but DuckDB goes on to 100 MiB.
const PAGE_BYTES: u64 = 128 << 20;
/// The most that the open pages and dictionaries of all columns may take.
const HELD_BYTES: u64 = 384 << 20;
/// The most that the decoder keeps for each value of a dictionary, and of delta-coded text.
const ENTRY_BYTES: u64 = size_of::<ByteArray>() as u64;
const LENGTHS_BYTES: u64 = 8;

/// What the pages of a file take.
#[derive(Default)]
pub(super) struct Memory {
    held: AtomicU64,
    inflated: AtomicU64,
}

impl Memory {
    /// The size of all pages so far.
    pub(super) fn inflated(&self) -> u64 {
        self.inflated.load(Relaxed)
    }
}

/// How far the pages of a column have been handed to the decoder.
#[derive(Default)]
pub(super) struct Progress {
    pub(super) values: AtomicU64,
    /// The values of the last page repeat each other's start, so each may be as large as the page.
    pub(super) shares_prefixes: AtomicBool,
    /// Set if the decoder was given places in its stead.
    pub(super) dictionary: OnceLock<Dictionary>,
}

pub(super) struct Pages {
    spool: Spool,
    position: u64,
    end: u64,
    codec: Codec,
    levels: Levels,
    value_bytes: Option<u64>,
    memory: Arc<Memory>,
    /// This column's part of what is held, and how much of that is its dictionary.
    held: u64,
    dictionary_bytes: Option<u64>,
    row_lengths: RowLengths,
    /// The decoder is to get each text's place in the dictionary, and not the text.
    pub(super) gives_places: bool,
    pub(super) progress: Arc<Progress>,
}

fn too_large(what: &str, limit: u64) -> Error {
    Error::too_large(format!(
        "{what} over {} of memory; export the Parquet file with smaller row groups, or without \
         its long text",
        size(limit)
    ))
}

fn malformed() -> Error {
    damaged("a page is malformed")
}

impl Pages {
    pub(super) fn new(
        spool: Spool,
        chunk: Chunk,
        leaf: &Leaf,
        memory: Arc<Memory>,
    ) -> Result<Self> {
        let end = chunk.start.saturating_add(chunk.stored_bytes);
        if end > spool.len() {
            return Err(damaged("a column lies outside the file"));
        }
        Ok(Self {
            spool,
            position: chunk.start,
            end,
            codec: Codec::of(chunk.codec)?,
            levels: leaf.levels,
            value_bytes: leaf.value_bytes(),
            memory,
            held: 0,
            dictionary_bytes: None,
            row_lengths: RowLengths::default(),
            gives_places: false,
            progress: Arc::default(),
        })
    }

    /// Whether the first page is a dictionary, and all the others refer to it. A writer may give
    /// its dictionary up at any page. Damage is left to be reported when the rows come to it.
    pub(super) fn all_use_dictionary(&self) -> bool {
        let mut position = self.position;
        while position < self.end {
            let Ok(header) = Header::read(&self.spool, position..self.end) else {
                return false;
            };
            let is_first = position == self.position;
            let fits = match (header.kind, header.encoding) {
                (Kind::Dictionary, Encoding::PLAIN | Encoding::PLAIN_DICTIONARY) => is_first,
                (Kind::Dictionary, _) => false,
                (_, Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY) => !is_first,
                _ => false,
            };
            if !fits {
                return false;
            }
            position += header.own_bytes + header.stored_bytes;
        }
        true
    }

    fn next_page(&mut self) -> Result<Option<Page>> {
        while self.position < self.end {
            let header = Header::read(&self.spool, self.position..self.end)?;
            let start = self.position + header.own_bytes;
            self.position = start + header.stored_bytes;
            match header.kind {
                Kind::Dictionary => return self.dictionary(&header, start).map(Some),
                // The decoder would take an empty page for the column's end.
                _ if header.values == 0 => {}
                _ => return self.data(&header, start).map(Some),
            }
        }
        Ok(None)
    }

    /// Raises what this column holds by `bytes`.
    fn hold(&mut self, bytes: u64) -> Result<()> {
        self.held += bytes;
        if self.memory.held.fetch_add(bytes, Relaxed) + bytes > HELD_BYTES {
            return Err(too_large("the pages of a row group take", HELD_BYTES));
        }
        Ok(())
    }

    fn release(&mut self, bytes: u64) {
        self.held -= bytes;
        self.memory.held.fetch_sub(bytes, Relaxed);
    }

    fn content(&mut self, header: &Header, start: u64) -> Result<Vec<u8>> {
        if header.inflated_bytes.max(header.stored_bytes) > PAGE_BYTES {
            return Err(too_large("a page takes", PAGE_BYTES));
        }
        self.hold(header.inflated_bytes)?;
        (self.memory.inflated).fetch_add(header.inflated_bytes, Relaxed);
        let stored = self.spool.bytes(start, header.stored_bytes as usize)?;
        if header.checksum.is_some_and(|sum| sum != checksum(&stored)) {
            return Err(damaged("a page does not match its checksum"));
        }
        let mut page = vec![0; header.inflated_bytes as usize];
        self.inflate(header, &stored, &mut page)
            .ok_or_else(|| damaged("a page cannot be decompressed"))?;
        Ok(page)
    }

    fn inflate(&self, header: &Header, stored: &[u8], page: &mut [u8]) -> Option<()> {
        let Kind::DataV2(apart) = header.kind else {
            return self.codec.inflate(stored, page);
        };
        let level_bytes = apart.repetition_bytes as usize + apart.definition_bytes as usize;
        let (stored_levels, stored) = stored.split_at_checked(level_bytes)?;
        let (levels, page) = page.split_at_mut_checked(level_bytes)?;
        levels.copy_from_slice(stored_levels);
        if apart.is_compressed {
            self.codec.inflate(stored, page)
        } else {
            Codec::None.inflate(stored, page)
        }
    }

    fn dictionary(&mut self, header: &Header, start: u64) -> Result<Page> {
        let values = u64::from(header.values);
        // Only a boolean takes less than a byte.
        if self.held > 0 || values > header.inflated_bytes.saturating_mul(u8::BITS.into()) {
            return Err(malformed());
        }
        self.hold(values * ENTRY_BYTES)?;
        let mut content = self.content(header, start)?;
        if self.value_bytes.is_none() {
            claims::check_plain_text(&content, values).ok_or_else(malformed)?;
        }
        if self.gives_places {
            let dictionary = Dictionary::new(content, header.values).ok_or_else(malformed)?;
            content = dictionary.page_of_places();
            (self.progress.dictionary.set(dictionary)).map_err(|_| malformed())?;
        }
        self.dictionary_bytes = Some(self.held);
        Ok(Page::DictionaryPage {
            buf: content.into(),
            num_values: header.values,
            encoding: header.encoding,
            is_sorted: false,
        })
    }

    fn data(&mut self, header: &Header, start: u64) -> Result<Page> {
        let earlier = self.held - self.dictionary_bytes.unwrap_or(0);
        self.release(earlier);
        let content = self.content(header, start)?;
        let parts = self.split(header, &content).ok_or_else(malformed)?;
        let values = u64::from(header.values);
        if self.levels.repetition > 0 {
            (self.row_lengths)
                .add_page(parts.repetitions)
                .ok_or_else(malformed)?;
            if self.row_lengths.longest > ROW_VALUES as u64 {
                return Err(row_too_long());
            }
            // A row is decoded whole, so it keeps every page that it spans.
            if !self.row_lengths.page_starts_a_row {
                self.hold(earlier)?;
            }
        }
        self.hold(self.decoder_bytes(header))?;
        (self.check_values(header.encoding, &parts)).ok_or_else(malformed)?;
        let shares_prefixes = header.encoding == Encoding::DELTA_BYTE_ARRAY;
        (self.progress.shares_prefixes).store(shares_prefixes, Relaxed);
        self.progress.values.fetch_add(values, Relaxed);
        Ok(header.data_page(content))
    }

    fn split<'a>(&self, header: &Header, content: &'a [u8]) -> Option<Parts<'a>> {
        let (mut input, highest) = (Input(content), self.levels);
        let (repetitions, definitions) = match header.kind {
            Kind::Dictionary => return None,
            Kind::Data(within) => (
                take_levels(&mut input, highest.repetition, within.repetitions_are_runs)?,
                take_levels(&mut input, highest.definition, within.definitions_are_runs)?,
            ),
            Kind::DataV2(apart) => (
                input.bytes(apart.repetition_bytes.into())?,
                input.bytes(apart.definition_bytes.into())?,
            ),
        };
        let count = header.values.into();
        Some(Parts {
            repetitions: Encoded {
                bytes: repetitions,
                highest: highest.repetition,
                count,
            },
            definitions: Encoded {
                bytes: definitions,
                highest: highest.definition,
                count,
            },
            values: input.0,
        })
    }

    /// What the decoder takes for a page besides the page itself.
    fn decoder_bytes(&self, header: &Header) -> u64 {
        let lengths = u64::from(header.values) * LENGTHS_BYTES;
        match header.encoding {
            Encoding::DELTA_LENGTH_BYTE_ARRAY => lengths,
            // Each value of a row is a copy, and so is the one before it.
            Encoding::DELTA_BYTE_ARRAY => {
                lengths + (self.row_lengths.longest + 1) * header.inflated_bytes
            }
            _ => 0,
        }
    }

    fn check_values(&self, encoding: Encoding, parts: &Parts) -> Option<()> {
        let (values, definitions) = (parts.values, parts.definitions);
        match encoding {
            Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY => {
                self.dictionary_bytes.map(drop)
            }
            Encoding::PLAIN if self.value_bytes.is_none() => {
                claims::check_plain_text(values, definitions.present()?)
            }
            Encoding::DELTA_LENGTH_BYTE_ARRAY => {
                claims::check_delta_text(values, definitions.present()?)
            }
            Encoding::DELTA_BYTE_ARRAY => {
                claims::check_prefixed_text(values, definitions.present()?)
            }
            Encoding::BYTE_STREAM_SPLIT => {
                (definitions.present()? * self.value_bytes? == values.len() as u64).then_some(())
            }
            _ => Some(()),
        }
    }
}

/// The parts of a data page.
struct Parts<'a> {
    repetitions: Encoded<'a>,
    definitions: Encoded<'a>,
    values: &'a [u8],
}

/// In a page of the first version levels follow their length, and are absent if all are 0.
fn take_levels<'a>(input: &mut Input<'a>, highest: i16, are_runs: bool) -> Option<&'a [u8]> {
    if highest == 0 {
        return Some(&[]);
    }
    claims::take_sized(input).filter(|_| are_runs)
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

impl Drop for Pages {
    fn drop(&mut self) {
        self.release(self.held);
    }
}

impl Iterator for Pages {
    type Item = Result<Page, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

/// The decoder peeks and skips only to skip rows, which is never asked of it.
impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>, ParquetError> {
        (self.next_page()).map_err(|error| ParquetError::External(Box::new(error)))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>, ParquetError> {
        Err(ParquetError::NYI("peeking at a page".into()))
    }

    fn skip_next_page(&mut self) -> Result<(), ParquetError> {
        self.get_next_page().map(drop)
    }

    fn at_record_boundary(&mut self) -> Result<bool, ParquetError> {
        Ok(self.position >= self.end)
    }
}
